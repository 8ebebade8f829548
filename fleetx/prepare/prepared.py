"""All that a method is told of a problem."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fleetx.core.costing import Evaluation, evaluate
from fleetx.core.distances import distances_of
from fleetx.core.errors import InfeasibleError
from fleetx.core.plan import Plan
from fleetx.core.problem import Problem
from fleetx.prepare.feasibility import check_feasibility
from fleetx.prepare.resources import Resources, resources_of
from fleetx.prepare.services import Services, services_of
from fleetx.prepare.travel import Travel, travel_of


@dataclass(frozen=True, eq=False)
class Prepared:
    """Arrays are in the order of the problem's customers, vehicle types and patterns."""

    problem: Problem
    """For checking and naming plans. A method reads no rule from it."""
    services: Services
    resources: Resources
    travel: Travel
    types: tuple[str, ...]
    ownership_cost: np.ndarray
    max_count: np.ndarray
    """No plan needs more vehicles than customers, so that number stands for no limit."""

    @property
    def capacity_price(self) -> np.ndarray:
        """By type: what a unit of capacity costs to own."""
        return self.ownership_cost / self.resources.capacity

    def evaluate(self, plan: Plan) -> Evaluation:
        """The check of a plan, which reads the problem and none of these arrays."""
        return evaluate(self.problem, plan, self.travel.distances)

    def fleet_limit_error(self) -> InfeasibleError:
        """For a method to raise once it has proven that there is no plan."""
        limited = [kind for kind in self.problem.vehicle_types if kind.max_count is not None]
        limits = ", ".join(f"{kind.max_count} {kind.name}" for kind in limited)
        cause = "the deliveries cannot all be fitted into the vehicles that max_count allows"
        return InfeasibleError(f"{cause} ({limits})")

    def of_customers(self, which: np.ndarray) -> Self:
        """The arrays of these customers alone, for a bound. `problem` stays the whole one."""
        services, resources = self.services.of_customers(which), self.resources.of_customers(which)
        most = np.minimum(self.max_count, len(which))
        return replace(self, services=services, resources=resources, max_count=most)


def prepare(problem: Problem) -> Prepared:
    """Raises `InfeasibleError` for the plain causes. Only `max_count` can hide a deeper one."""
    types, count = problem.vehicle_types, len(problem.customers)
    max_count = np.array([count if t.max_count is None else min(t.max_count, count) for t in types])
    services, resources = services_of(problem), resources_of(problem)
    fits = resources.fits(services.quantity)[max_count > 0].any(axis=0)
    services = replace(services, allowed=services.allowed & fits)
    check_feasibility(problem, services, resources, max_count)
    return Prepared(
        problem,
        services,
        resources,
        travel_of(problem, distances_of(problem)),
        types=tuple(kind.name for kind in types),
        ownership_cost=np.array([kind.ownership_cost for kind in types], dtype=float),
        max_count=max_count,
    )
