"""The SD of each delivery, from `demand_cv` or else from the orders."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from fleetx.problem.calendar import WEEKDAYS, WEEKS_PER_YEAR, Pattern
from fleetx.problem.orders import Orders
from fleetx.problem.problem import Problem
from fleetx.problem.seasons import season_demand, span_of_weeks
from fleetx.problem.swings.estimator import WEEK, Aim, Estimator

# A customer that is planned at this multiple of its mean orders started late.
LATE_START = 1.1


def variation(problem: Problem, patterns: Sequence[Pattern]) -> np.ndarray:
    """`[customer, pattern]`: a delivery's SD over its mean."""
    stated = np.array(problem.each("demand_cv"), float)[:, None]
    found = stated * np.sqrt([pattern.deliveries / pattern.span.length for pattern in patterns])
    year = problem.whole_year
    if year.orders and np.isnan(stated).any() and patterns:
        rows = _rows(year, (customer.id for customer in problem.customers))
        by_pattern = _estimates(year, year.orders, patterns)
        estimated = np.column_stack([estimate[rows] for estimate in by_pattern])
        return np.where(np.isnan(stated), estimated, found)
    return np.nan_to_num(found)


def keep_estimates(problem: Problem, kept: Sequence[tuple[str, Pattern, float]]) -> None:
    """A stored plan is checked with the variation that it was made for, not with a new estimate."""
    if problem.orders and problem.demand_cv is None:
        names, patterns, values = zip(*kept, strict=True)
        estimates = _estimates(problem, problem.orders, patterns)
        for estimate, row, value in zip(estimates, _rows(problem, names), values, strict=True):
            estimate[row] = value


def _rows(problem: Problem, names: Iterable[str]) -> list[int]:
    index = {customer.id: n for n, customer in enumerate(problem.customers)}
    return [index[name] for name in names]


def _estimates(problem: Problem, orders: Orders, patterns: Sequence[Pattern]) -> list[np.ndarray]:
    """The orders keep each estimator, under all else that it depends on."""
    start = (orders.last.weekday() + 1) % WEEK

    def numbered(weekdays: Iterable[str]) -> list[int]:
        return [(WEEKDAYS.index(day) - start) % WEEK for day in weekdays]

    demand = tuple((c.annual_demand, c.season_factors) for c in problem.customers)
    aims = _aims(problem)
    working = problem.calendar.weekdays
    key = aims, working, problem.seasons, demand
    if key not in orders.estimators:
        orders.estimators[key] = Estimator(_daily(problem, orders), numbered(working), aims)
    estimator = orders.estimators[key]
    return [estimator.variation(numbered(p.weekdays), p.every_weeks) for p in patterns]


def _aims(problem: Problem) -> tuple[Aim, ...]:
    aims = [Aim(problem.in_stock_level, math.inf, 1)] if problem.in_stock_level else []
    if problem.service_level:
        types = problem.vehicle_types
        stay = float(np.mean(problem.each("service_minutes")))
        capacity = problem.max_fill * float(np.mean([kind.capacity for kind in types]))
        minutes = 60 * max(kind.max_hours or math.inf for kind in types)
        stops = min(problem.max_stops or math.inf, minutes / stay if stay else math.inf)
        aims.append(Aim(problem.service_level, capacity / problem.demand_scale, stops))
    return tuple(aims)


def _daily(problem: Problem, orders: Orders) -> np.ndarray:
    """`[customer, week, day]`: the last whole weeks, up to a year, with the seasons taken out."""
    # A table that runs from a Monday to a Friday lacks only the weekend before it.
    ahead = (orders.first.weekday() - np.arange(1, 1 + -orders.length % WEEK)) % WEEK
    is_whole = not any(WEEKDAYS[day] in problem.calendar.weekdays for day in ahead)
    weeks = math.ceil(orders.length / WEEK) if is_whole else orders.length // WEEK
    count = len(problem.customers)
    days = WEEK * min(weeks, WEEKS_PER_YEAR)
    daily = np.zeros((count, days), np.float32)
    day = orders.day - (orders.length - days)
    daily[orders.customer[day >= 0], day[day >= 0]] = orders.quantity[day >= 0]
    annual = np.array([customer.annual_demand for customer in problem.customers])
    units = np.bincount(orders.customer, orders.quantity, count)
    is_late = annual * orders.length > LATE_START * units * WEEK * WEEKS_PER_YEAR
    daily[is_late[:, None] & (np.arange(days) < (daily > 0).argmax(axis=1)[:, None])] = np.nan
    if problem.seasons:
        weekly = season_demand(problem) / [span.length for span in problem.spans]
        factor = weekly * WEEKS_PER_YEAR / problem.demand_scale / annual[:, None]
        numbers = np.pad(orders.day_numbers, (WEEK, 0), "edge")[-days:]
        season = span_of_weeks(problem.spans)[numbers // WEEK]
        daily /= np.where(factor > 0, factor, np.nan)[:, season]
    return daily.reshape(count, -1, WEEK)
