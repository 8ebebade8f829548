"""The week that rules leave open, and the other week that their writer may have meant."""

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from itertools import product

from fleetx.problem.opening_hours.dates import YEAR
from fleetx.problem.opening_hours.rules import SHORTEST_SEASON, WHOLE_DAY, Rule
from fleetx.problem.opening_hours.spans import Windows, common, merged, without
from fleetx.problem.opening_hours.words import EVERY_DAY
from fleetx.problem.times import DAY

# Up to so many days a year, other hours are an exception to the weekly ones: a quarter.
LONGEST_EXCEPTION = 92

Days = tuple[Windows, ...]
"""From Monday on, each day's windows in order. One that passes midnight ends after 24:00."""


def without_exceptions(rules: Sequence[Rule]) -> list[Rule]:
    """Those that hold all year or come round each month, and seasons if they are long in all."""
    long = [r for r in rules if len(r.dates or ()) >= SHORTEST_SEASON and not r.is_monthly]
    if len({day for rule in long for day in rule.dates or ()}) <= LONGEST_EXCEPTION:
        long = []
    return [rule for rule in rules if rule.dates is None or rule.is_monthly or rule in long]


def all_year(rules: Sequence[Rule]) -> Days:
    """The hours that every week has, but for a yearly closing. Raises `ValueError` if none do."""
    if all(rule.dates is None for rule in rules):
        return _week(rules)
    periods = Counter(
        tuple(rule for rule in rules if rule.dates is None or day in rule.dates)
        for day in range(len(YEAR))
    )
    weeks = [(_week(period), days) for period, days in periods.items()]
    shut = sum(days for week, days in weeks if not any(week))
    if shut > (0 if any(rule.is_monthly for rule in rules) else LONGEST_EXCEPTION):
        raise ValueError(
            f"it is closed for about {round(shut / 7)} weeks of the year, and a plan repeats by "
            "the week. Give the weekly hours alone, and for a closed season a factor of 0"
        )
    by_day = zip(*(week for week, _ in weeks if any(week)), strict=True)
    certain = tuple(reduce(common, windows) for windows in by_day)
    if not any(certain):
        raise ValueError(
            "no hours hold in every week, and a plan repeats by the week. Give the hours in "
            "which it takes deliveries all year"
        )
    return certain


def _week(rules: Sequence[Rule]) -> Days:
    week: list[Windows] = [()] * 7
    for rule in rules:
        for day in rule.days:
            if rule.effect == "pauses":
                # Hours pass midnight, so a pause may touch the days on each side.
                for (start, end), later in product(rule.windows, (-1, 0, 1)):
                    other = (day + later) % 7
                    offset = later * DAY
                    week[other] = without(week[other], start - offset, end - offset)
            elif rule.effect == "adds":
                week[day] = merged(week[day] + rule.windows)
            elif rule.effect != "fills" or not week[day]:
                week[day] = merged(rule.windows)
    return tuple(week)


def as_perhaps_meant(rules: Sequence[Rule]) -> list[Rule]:
    """The same rules, but that each has an effect where OpenStreetMap's syntax gives it none."""
    if not any(rule.opens for rule in rules):
        return [Rule("", "replaces", WHOLE_DAY), *rules]
    meant = list(rules)
    last = []
    for number in range(len(meant)):
        rule = meant[number]
        peers = [n for n, other in enumerate(meant) if other.dates == rule.dates]
        earlier = [meant[n] for n in peers if n < number]
        later = {n: meant[n] for n in peers if n > number}
        if rules[number].effect == "adds" and _may_replace(rule, _week(earlier)):
            meant[number] = rule._replace(effect="replaces")
        elif rule.opens and _is_replaced(rule, list(later.values())):
            for n, other in later.items():
                if other.effect == "replaces" and other.days & rule.days:
                    meant[n] = _adding_to(meant[n - 1], other)
        elif not rule.opens and _is_undone(rule, earlier, list(later.values())):
            last.append(rule)
    return meant + last


def _may_replace(rule: Rule, week: Days) -> bool:
    """As Saturday's may in `Mo-Sa 8-18, Sa 9-12`. Formal hours that add something just add."""
    adds = any(merged(week[day] + rule.windows) != week[day] for day in rule.days)
    overlaps = any(common(week[day], rule.windows) for day in rule.days)
    return overlaps and not (adds and rule.is_formal)


def _is_replaced(rule: Rule, later: Sequence[Rule]) -> bool:
    """As the morning is in `Mo-Fr 8-12; Mo-Fr 14-18`."""
    replacing = (other for other in later if other.effect in ("replaces", "closes"))
    return rule.days <= {day for other in replacing for day in other.days}


def _adding_to(before: Rule, rule: Rule) -> Rule:
    """Hours with no days, as in `Mo-Fr 8-12; 14-18`, are then for the days before them."""
    days = before.days if before.opens and not rule.names_days else rule.days
    return rule._replace(effect="adds", days=days)


def _is_undone(rule: Rule, earlier: Sequence[Rule], later: Sequence[Rule]) -> bool:
    """As the closing is in `Su off; 8-18`, and in `12-13 off; 8-18`."""
    if rule.effect == "pauses":
        return not any(other.opens and other.days & rule.days for other in earlier)
    reopened = {day for other in later if other.opens for day in other.days}
    return rule.days != EVERY_DAY and rule.days <= reopened
