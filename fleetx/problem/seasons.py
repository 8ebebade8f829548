"""A year of seasons as one steady problem for each. Only the fleet and shelf life tie them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from fleetx.problem.calendar import WEEKDAYS, WEEKS_PER_YEAR, Span
from fleetx.problem.orders import Orders
from fleetx.problem.plan import Assignment, Plan
from fleetx.problem.problem import Problem
from fleetx.problem.records import VehicleType


def season_problems(problem: Problem) -> list[Problem]:
    """By span: the deliveries of those weeks, with any vehicle that can be had then for free.

    In each, `annual_demand` and `holding_cost` are those of the span, which stands for its year.
    """
    if not problem.is_seasonal:
        return [problem]
    demand = season_demand(problem)
    problem = problem.with_holding_on_customers()
    return [_during(problem, span, demand[:, n]) for n, span in enumerate(problem.spans)]


def season_demand(problem: Problem) -> np.ndarray:
    """`[customer, span]`. The factors give the year's shape, and not its total."""
    spans = problem.spans
    given = {s.name: s.demand_factor for s in problem.seasons or ()}
    column = {span.name: n for n, span in enumerate(spans)}
    factors = factors_from_orders(problem)
    if factors is None:
        factors = np.ones((len(problem.customers), len(spans)))
    for name, factor in given.items():
        if factor is not None:
            factors[:, column[name]] = factor
    for n, customer in enumerate(problem.customers):
        for name, factor in customer.season_factors or ():
            factors[n, column[name]] = factor
    lengths = np.array([span.length for span in spans])
    # Where a customer ordered only in seasons that are given as 0, the others share its demand.
    for n in np.flatnonzero(~factors.any(axis=1)).tolist():
        stated = given | dict(problem.customers[n].season_factors or ())
        factors[n] = [stated.get(span.name) is None for span in spans]
    annual = np.array([problem.demand_of(customer) for customer in problem.customers])
    return annual[:, None] * (factors * lengths / (factors @ lengths)[:, None])


def covers_a_year(orders: Orders) -> bool:
    return len(np.unique(orders.day_numbers // len(WEEKDAYS))) == WEEKS_PER_YEAR


def span_of_weeks(spans: Iterable[Span]) -> np.ndarray:
    """For each week of the year, from 0: a position among the spans."""
    span_of = np.zeros(WEEKS_PER_YEAR, int)
    for n, span in enumerate(spans):
        span_of[np.array(span.weeks) - 1] = n
    return span_of


def working_days_by_span(problem: Problem, orders: Orders) -> np.ndarray:
    """How many of the history's working days fall in each."""
    week, weekday = np.divmod(orders.day_numbers, len(WEEKDAYS))
    is_working = np.isin(weekday, [*map(WEEKDAYS.index, problem.calendar.weekdays)])
    return np.bincount(span_of_weeks(problem.spans)[week], is_working, len(problem.spans))


def factors_from_orders(problem: Problem) -> np.ndarray | None:
    """`[customer, span]`: orders a working day, over the customer's mean. It takes a year."""
    if not (orders := problem.orders) or not problem.seasons or not covers_a_year(orders):
        return None
    spans = problem.spans
    week = orders.day_numbers // len(WEEKDAYS)
    span_of = span_of_weeks(spans)
    days = np.maximum(working_days_by_span(problem, orders), 1)
    units = np.zeros((len(problem.customers), len(spans)))
    np.add.at(units, (orders.customer, span_of[week[orders.day]]), orders.quantity)
    units = np.maximum(units, 0)
    mean = units.sum(axis=1, keepdims=True) / days.sum()
    return units / days / np.where(mean > 0, mean, np.inf)


def in_seasons(problem: Problem, plan: Plan) -> Plan:
    """The lines that know no seasons are kept up in each one in which the customer orders."""
    steady = [line for line in plan.assignments if not line.pattern.season]
    if not problem.seasons or not steady:
        return plan
    seasonal = (line for line in plan.assignments if line.pattern.season)
    return replace(plan, assignments=(*seasonal, *_through_the_seasons(problem, steady)))


def _through_the_seasons(problem: Problem, lines: Iterable[Assignment]) -> Iterator[Assignment]:
    ids = [customer.id for customer in problem.customers]
    has_demand = dict(zip(ids, (season_demand(problem) > 0).tolist(), strict=True))
    for (n, span), line in product(enumerate(problem.spans), lines):
        pattern = problem.calendar.in_season(span).kept_up(line.pattern)
        if pattern and (line.customer not in has_demand or has_demand[line.customer][n]):
            yield replace(line, pattern=pattern)


def _during(problem: Problem, span: Span, demand: np.ndarray) -> Problem:
    share = span.length / WEEKS_PER_YEAR
    served = np.flatnonzero(demand)
    customers = []
    for number in served:
        customer = problem.customers[number]
        in_season = {
            "annual_demand": float(demand[number]),
            "holding_cost": share * problem.value_for(customer, "holding_cost"),
            "season_factors": None,
        }
        customers.append(customer.model_copy(update=in_season))
    changes = {
        "customers": tuple(customers),
        "vehicle_types": tuple(map(_on_hand, problem.vehicle_types)),
        "calendar": problem.calendar.in_season(span),
        "seasons": None,
        "orders": None,
        "demand_scale": 1,
    }
    if len(served) < len(demand):
        changes |= problem.tables_of(served)
    return problem.season(**changes)


def _on_hand(kind: VehicleType) -> VehicleType:
    limits = kind.max_count, 0 if kind.rental_cost is None else kind.max_rented
    most = None if None in limits else sum(filter(None, limits))
    free = {"ownership_cost": 0, "rental_cost": None, "max_rented": None, "max_count": most}
    return kind.model_copy(update=free)
