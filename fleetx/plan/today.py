"""Whose delivery days differ from today's, and whose vehicles do."""

from collections import defaultdict
from functools import lru_cache

from fleetx.problem.calendar import WEEKDAYS, YEAR, Pattern, Span
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem


@lru_cache(maxsize=10_000)
def day_bits(pattern: Pattern) -> int:
    """Its delivery days, as a bit for each day of the year."""
    return sum(1 << day.number for day in {*pattern.days})


def days_within(plan: Plan, span: Span) -> dict[str, int]:
    """The `day_bits` of each customer for whom the plan covers some of these weeks."""
    whole = _every_day(span)
    days = defaultdict[str, int](int)
    for line in plan.assignments:
        if _every_day(line.pattern.span) & whole:
            days[line.customer] |= day_bits(line.pattern) & whole
    return dict(days)


def moved(today: Plan, plan: Plan) -> list[tuple[str, str]]:
    """Each customer and season with other days than today's. A new customer is no change."""
    found = []
    for span in dict.fromkeys(line.pattern.span for line in plan.assignments):
        old = days_within(today, span)
        new = days_within(plan.in_season(span), span)
        found += [(name, span.name) for name, days in new.items() if old.get(name, days) != days]
    return found


def moved_customers(problem: Problem, plan: Plan) -> tuple[str, ...]:
    """Each once, though it may move in several seasons."""
    pairs = moved(problem.today, plan) if problem.today else ()
    return tuple(dict.fromkeys(name for name, _ in pairs))


def vehicles_within(plan: Plan, span: Span) -> dict[str, frozenset[str]]:
    """Those of each customer for whom the plan covers some of these weeks. The carrier is one."""
    whole = _every_day(span)
    vehicles = defaultdict[str, frozenset[str]](frozenset)
    for line in plan.assignments:
        if _every_day(line.pattern.span) & whole:
            vehicles[line.customer] |= {line.vehicle}
    return dict(vehicles)


def reassigned(today: Plan, plan: Plan) -> list[tuple[str, str]]:
    """Each customer and season with a vehicle that the customer has in none of today's seasons."""
    old = vehicles_within(today, YEAR)
    found = (
        (line.customer, line.pattern.season)
        for line in plan.assignments
        if line.customer in old and line.vehicle not in old[line.customer]
    )
    return list(dict.fromkeys(found))


def reassigned_customers(today: Plan | None, plan: Plan) -> tuple[str, ...]:
    """Each once."""
    pairs = reassigned(today, plan) if today else ()
    return tuple(dict.fromkeys(name for name, _ in pairs))


@lru_cache(maxsize=256)
def _every_day(span: Span) -> int:
    return day_bits(Pattern(WEEKDAYS, 1, span.first_week, span))
