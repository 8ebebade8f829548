"""Quick proofs that a problem has no plan, each with its reason."""

from collections.abc import Iterator

import numpy as np

from fleetx.core.arrays import ProblemArrays, suits_timing
from fleetx.core.calendar import WEEKS_PER_YEAR
from fleetx.core.errors import InfeasibleError
from fleetx.core.problem import LOAD_TOLERANCE, Problem


def check_feasibility(problem: Problem) -> None:
    """Raise `InfeasibleError` for the plain causes. Only `max_count` can hide a deeper one."""
    arrays = ProblemArrays.of(problem)
    if not arrays.max_count.any():
        raise InfeasibleError("no vehicle can be used: every type has max_count 0")
    if causes := list(_unservable_customers(problem, arrays)) or list(_shortages(problem, arrays)):
        raise InfeasibleError(*causes)


def fleet_limit_error(problem: Problem) -> InfeasibleError:
    """The error for a problem that passed `check_feasibility` and that a solver proved empty."""
    limits = ", ".join(
        f"{kind.max_count} {kind.name}"
        for kind in problem.vehicle_types
        if kind.max_count is not None
    )
    return InfeasibleError(
        f"the deliveries cannot all be fitted into the vehicles that max_count allows ({limits})"
    )


def _unservable_customers(problem: Problem, arrays: ProblemArrays) -> Iterator[str]:
    largest = arrays.capacity[arrays.max_count > 0].max()
    in_time = suits_timing(problem)
    for index in np.flatnonzero(~arrays.allowed.any(axis=1)):
        customer = problem.customers[index]
        if not in_time[index].any():
            rules = [f"weekdays {'+'.join(customer.weekdays)}"] if customer.weekdays else []
            rules += [f"max_weeks {customer.max_weeks}"] if customer.max_weeks else []
            yield f"no pattern of the calendar suits {customer.id}, with {' and '.join(rules)}"
            continue
        smallest = customer.annual_demand / arrays.deliveries[in_time[index]].max()
        limit = (
            f"its max_quantity is {customer.max_quantity:.8g}"
            if customer.max_quantity and customer.max_quantity < largest
            else f"the largest vehicle carries {largest:.8g}"
        )
        yield f"the smallest delivery to {customer.id} is {smallest:.8g}, and {limit}"


def _shortages(problem: Problem, arrays: ProblemArrays) -> Iterator[str]:
    days = WEEKS_PER_YEAR * len(problem.calendar.weekdays)
    room, demand = days * (arrays.capacity @ arrays.max_count), arrays.demand.sum()
    if demand > room * (1 + LOAD_TOLERANCE):
        yield (
            f"the customers need {demand:,.10g} units a year, and the vehicles that max_count "
            f"allows carry at most {room:,.10g}"
        )
    stops = days * arrays.max_stops * int(arrays.max_count.sum())
    needed = int(np.where(arrays.allowed, arrays.deliveries, days).min(axis=1).sum())
    if needed > stops:
        yield (
            f"the customers need at least {needed:,} stops a year, and max_stops and max_count "
            f"allow {stops:,}"
        )
