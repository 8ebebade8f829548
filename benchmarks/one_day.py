"""One day's deliveries, routed by PyVRP."""

from dataclasses import dataclass

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from fleetx.problem.distances import Distances
from fleetx.problem.problem import Problem

# PyVRP takes whole numbers, and its penalties suit costs and loads of moderate size.
UNITS_PER_KM = 100
LOWEST_KM_COST = 100
LARGEST_LOAD = 100_000


@dataclass(frozen=True)
class Tour:
    kind: int
    customers: list[int]


def route_day(
    problem: Problem,
    customers: np.ndarray,
    quantity: np.ndarray,
    available: np.ndarray,
    fixed_cost: np.ndarray,
    seconds: float,
    seed: int,
) -> list[Tour] | None:
    """The tours of least cost for these customers; None if PyVRP found no feasible ones.

    `available` and `fixed_cost`, which is for this day, are by vehicle type.
    """
    types = np.flatnonzero(available)
    km_cost = np.array([kind.km_cost or 0 for kind in problem.vehicle_types])
    capacity = np.array([kind.capacity for kind in problem.vehicle_types])
    per_money = LOWEST_KM_COST / km_cost[km_cost > 0].min()
    # A whole factor keeps whole quantities exact. Others are rounded up, to stay feasible.
    per_unit = max(LARGEST_LOAD // capacity.max(), 1)
    stop = LARGEST_LOAD // (problem.max_stops or 1)
    dimensions = 2 if problem.max_stops else 1
    places = np.concatenate([[0], customers + 1])
    legs = np.rint(Distances(problem).between(places[:, None], places) * UNITS_PER_KM).astype(
        np.int64
    )
    loads = np.ceil(quantity * per_unit - 1e-6).astype(int)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in places],
        clients=[pyvrp.Client(n, [load, stop][:dimensions]) for n, load in enumerate(loads, 1)],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[
            pyvrp.VehicleType(
                num_available=int(available[t]),
                capacity=[int(capacity[t] * per_unit), stop * (problem.max_stops or 1)][
                    :dimensions
                ],
                fixed_cost=round(fixed_cost[t] * per_money * UNITS_PER_KM),
                unit_distance_cost=round(km_cost[t] * per_money),
            )
            for t in types
        ],
        distance_matrices=[legs],
        duration_matrices=[0 * legs],
    )
    best = pyvrp.solve(data, MaxRuntime(max(seconds, 0.01)), seed, collect_stats=False).best
    if not best.is_feasible():
        return None
    return [
        Tour(
            int(types[route.vehicle_type()]),
            [int(customers[v.idx]) for v in route if v.is_client()],
        )
        for route in best.routes()
    ]
