"""The weeks of each season, and what can be wrong with seasons as they are stated."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from fleetx.problem.calendar import WEEKS_PER_YEAR, YEAR, Calendar, Span
from fleetx.problem.records import Customer, Season
from fleetx.runtime.errors import some

MOST_SEASONS = 12


def spans_of(seasons: Sequence[Season]) -> tuple[Span, ...]:
    ordered = sorted(seasons, key=lambda season: season.first_week)
    return tuple(
        Span(own.name, own.first_week, (later.first_week - own.first_week - 1) % WEEKS_PER_YEAR + 1)
        for own, later in pairwise([*ordered, *ordered[:1]])
    ) or (YEAR,)


def season_faults(
    seasons: Sequence[Season], calendar: Calendar, customers: Sequence[Customer]
) -> Iterator[str]:
    spans, usual = spans_of(seasons), {season.name: season.demand_factor for season in seasons}
    for one, other in pairwise(spans):
        if one.first_week == other.first_week:
            both = f"the seasons {one.name} and {other.name} both start in week {one.first_week}"
            yield f"{both}: each runs until the next begins, so give each its own first_week"
    for span in (span for span in spans if not calendar.in_season(span).patterns):
        yield (
            f"season {span.name} has {span.length} of the year's weeks, too short for any "
            "interval in every_weeks: lengthen it, or offer a shorter interval"
        )
    for customer in (customer for customer in customers if seasons or customer.season_factors):
        factors = usual | dict(customer.season_factors or ())
        for name in factors.keys() - usual.keys():
            known = (
                f"the seasons are {some([*usual], MOST_SEASONS)}"
                if usual
                else "there are no seasons"
            )
            yield f"customer {customer.id}, {name}_factor names no season: {known}"
        if set(factors.values()) == {0}:
            own = f"customer {customer.id} has factors that are all zero"
            cause = own if customer.season_factors else "every season's demand_factor is zero"
            yield f"{cause}, which leaves no week for the demand"
