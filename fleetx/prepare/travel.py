"""What a day's stops cost, in the order in which they are driven."""

from dataclasses import dataclass

import numpy as np

from fleetx.core.distances import Distances
from fleetx.core.problem import Problem


@dataclass(frozen=True, eq=False)
class Travel:
    trip_cost: float
    stop_cost: np.ndarray
    """By type, like `km_cost`."""
    km_cost: np.ndarray
    routed: bool
    """Whether the order of the stops changes the cost."""
    distances: Distances | None
    """None where the problem has no places."""


def travel_of(problem: Problem, distances: Distances | None) -> Travel:
    return Travel(
        trip_cost=float(problem.trip_cost),
        stop_cost=np.array([kind.stop_cost or 0 for kind in problem.vehicle_types], dtype=float),
        km_cost=np.array([kind.km_cost or 0 for kind in problem.vehicle_types], dtype=float),
        routed=problem.priced_by_km,
        distances=distances,
    )
