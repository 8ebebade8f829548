"""The cost data of the objective, apart from the rules, so that a method can vary it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetx.prepare.prepared import Prepared
from fleetx.prepare.services import Services


@dataclass(frozen=True, eq=False)
class Costs:
    ownership: np.ndarray
    """`a`, by vehicle type."""
    stop: np.ndarray
    """`r`, by vehicle type."""
    ordering: np.ndarray
    """`k_if`: a year's order cost with any cost of change, `[customer, pattern]`."""
    holding: np.ndarray
    """`h`, by customer."""
    trip: float
    """`g`."""
    minute: np.ndarray
    """Of the time at stops, by vehicle type."""

    def serving(self, services: Services) -> np.ndarray:
        """`[customer, pattern]`: what a year of each service costs, on any vehicle."""
        return self.holding[:, None] * services.stock + self.ordering

    @classmethod
    def of(cls, prepared: Prepared) -> Self:
        return cls(
            ownership=prepared.ownership_cost,
            stop=prepared.travel.stop_cost,
            ordering=prepared.services.fixed_cost,
            holding=prepared.services.holding_cost,
            trip=prepared.travel.trip_cost,
            minute=prepared.travel.minute_cost,
        )
