"""The wait between a customer's last delivery of one season and its first of the next."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from fleetx.problem.calendar import WEEKDAYS, WEEKS_PER_YEAR, Pattern, Span
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.problem.seasons import season_demand


class Bridge(NamedTuple):
    """The stock that a customer needs at a changeover, beyond what its last delivery brings."""

    customer: str
    before: str
    after: str
    days: int
    """Since the last delivery; or since the season began, if the one before has none."""
    stock: float


def changeovers(problem: Problem) -> list[tuple[int, int]]:
    """Pairs of positions in `spans`."""
    count = len(problem.spans)
    return list(pairwise([*range(count), 0])) if count > 1 else []


def overlong_waits(problem: Problem, plan: Plan) -> Iterator[str]:
    spans = problem.spans
    patterns = [plan.in_season(span).patterns for span in spans]
    for before, after in changeovers(problem):
        for customer in problem.customers:
            last = patterns[before].get(customer.id)
            first = patterns[after].get(customer.id)
            max_weeks = problem.shelf_life(customer)
            if not (max_weeks and last and first):
                continue
            wait = (first.weeks[0] - last.weeks[-1] - 1) % WEEKS_PER_YEAR + 1
            if wait > max_weeks:
                yield (
                    f"customer {customer.id}: waits {wait} weeks from {spans[before].name} to "
                    f"{spans[after].name}, and max_weeks is {max_weeks}"
                )


def bridges(problem: Problem, plan: Plan) -> list[Bridge]:
    """Of a feasible plan, the largest first. Demand is taken as even over a season's days."""
    spans = problem.spans
    demand = season_demand(problem)
    found = []
    patterns = [plan.in_season(span).patterns for span in spans]
    for before, after in changeovers(problem):
        for customer, units in zip(problem.customers, demand.tolist(), strict=True):
            if first := patterns[after].get(customer.id):
                days = _day_of(first, min)
                stock = days * units[after] / _days_in(spans[after])
                if last := patterns[before].get(customer.id):
                    left = _days_in(spans[before]) - _day_of(last, max)
                    stock += units[before] * (left / _days_in(spans[before]) - 1 / last.deliveries)
                    days += left
                if stock > 1e-9 * sum(units):
                    found.append(
                        Bridge(customer.id, spans[before].name, spans[after].name, days, stock)
                    )
    return sorted(found, key=lambda bridge: -bridge.stock)


def _days_in(span: Span) -> int:
    return len(WEEKDAYS) * span.length


def _day_of(pattern: Pattern, which: Callable[[Iterable[int]], int]) -> int:
    """The first or last delivery, in days since the span began."""
    week = which(map(pattern.span.offset, pattern.weeks))
    return len(WEEKDAYS) * week + which(map(WEEKDAYS.index, pattern.weekdays))
