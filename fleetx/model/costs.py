"""The cost data of the objective, apart from the rules, so that a method can vary it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetx.core.arrays import ProblemArrays


@dataclass(frozen=True, eq=False)
class Costs:
    ownership: np.ndarray
    """`a`, by vehicle type."""
    stop: np.ndarray
    """`r`, by vehicle type."""
    ordering: np.ndarray
    """`k_if`: a year's order cost, `[customer, pattern]`."""
    holding: np.ndarray
    """`h`, by customer."""
    trip: float
    """`g`."""

    @classmethod
    def of(cls, arrays: ProblemArrays) -> Self:
        return cls(
            ownership=arrays.ownership_cost,
            stop=arrays.stop_cost,
            ordering=np.outer(arrays.order_cost, arrays.deliveries),
            holding=arrays.holding_cost,
            trip=arrays.trip_cost,
        )
