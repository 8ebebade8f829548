"""How a plan changes the service that customers had."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from fleetx.problem.calendar import WEEKDAYS, WEEKS_PER_YEAR, Pattern
from fleetx.problem.orders import working_days
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem

DAYS_PER_YEAR = WEEKS_PER_YEAR * len(WEEKDAYS)


class Service(NamedTuple):
    """The history is taken to have delivered each order on its date."""

    past_visits: float
    """A year, over all customers, like `planned_visits`."""
    planned_visits: int
    mean_wait: float
    """The calendar days from a unit's order to its next delivery day, like `longest_wait`."""
    longest_wait: int


def service_of(problem: Problem, plan: Plan) -> Service:
    orders = problem.orders
    assert orders
    weekdays = problem.calendar.weekdays
    years = working_days(orders.first, orders.last, weekdays) / (WEEKS_PER_YEAR * len(weekdays))
    is_order = orders.quantity > 0
    customer = orders.customer[is_order]

    # The parts and consignments of a customer share each of its orders.
    wholes = np.unique([c.part_of or c.id for c in problem.customers], return_inverse=True)[1]
    past_visits = len(np.unique(wholes[customer] * orders.length + orders.day[is_order]))

    patterns: dict[str, list[Pattern]] = defaultdict(list)
    for line in plan.assignments:
        patterns[line.customer].append(line.pattern)
    years_of = [tuple(patterns[c.id]) for c in problem.customers]
    row_of = {year: row for row, year in enumerate(dict.fromkeys(years_of))}
    table = np.array([_waits(year) for year in row_of])
    rows = np.array([row_of[year] for year in years_of])
    waits = table[rows[customer], orders.day_numbers[orders.day[is_order]]]
    return Service(
        past_visits=past_visits / years if years else 0,
        planned_visits=sum(line.pattern.deliveries for line in plan.assignments),
        mean_wait=float(np.average(waits, weights=orders.quantity[is_order])) if len(waits) else 0,
        longest_wait=int(waits.max(initial=0)),
    )


def _waits(patterns: tuple[Pattern, ...]) -> np.ndarray:
    """By `Day.number`: the days until the next delivery, round the year."""
    deliveries = sorted(day.number for pattern in patterns for day in pattern.days)
    if not deliveries:
        return np.zeros(DAYS_PER_YEAR, int)
    days = np.arange(DAYS_PER_YEAR)
    following = np.array([*deliveries, deliveries[0] + DAYS_PER_YEAR])
    return np.asarray(following[np.searchsorted(following, days)] - days)
