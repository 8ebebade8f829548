"""The weeks of each season, and what can be wrong with seasons as they are stated."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from fleetx.problem.calendar import WEEKS_PER_YEAR, YEAR, Calendar, Span
from fleetx.problem.records import Customer, Season
from fleetx.runtime.errors import some

MOST_SEASONS = 12


def spans_of(seasons: Sequence[Season]) -> tuple[Span, ...]:
    if not seasons:
        return (YEAR,)
    ordered = sorted(seasons, key=lambda season: season.first_week)
    spans = []
    for season, following in pairwise([*ordered, ordered[0]]):
        length = (following.first_week - season.first_week - 1) % WEEKS_PER_YEAR + 1
        spans.append(Span(season.name, season.first_week, length))
    return tuple(spans)


def season_faults(
    seasons: Sequence[Season], calendar: Calendar, customers: Sequence[Customer]
) -> Iterator[str]:
    spans = spans_of(seasons)
    usual = {season.name: season.demand_factor for season in seasons}
    for one, other in pairwise(spans):
        if one.first_week == other.first_week:
            both = f"the seasons {one.name} and {other.name} both start in week {one.first_week}"
            yield f"{both}: each runs until the next begins, so give each its own first_week"
    for span in spans:
        if not calendar.in_season(span).patterns:
            yield (
                f"season {span.name} has {span.length} of the year's weeks, too short for any "
                "interval in every_weeks: lengthen it, or offer a shorter interval"
            )
    names = some(list(usual), MOST_SEASONS)
    known = f"the seasons are {names}" if seasons else "there are no seasons"
    no_week = "which leaves no week for the demand"
    for customer in customers:
        factors = usual | dict(customer.season_factors or ())
        for name in factors.keys() - usual.keys():
            yield f"customer {customer.id}, {name}_factor names no season: {known}"
        is_all_zero = set(factors.values()) == {0}
        if is_all_zero and customer.season_factors:
            yield f"customer {customer.id} has factors that are all zero, {no_week}"
        elif is_all_zero:
            yield f"every season's demand_factor is zero, {no_week}"
