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
    carrier: float
    """A factor on the carrier's charges, or 0 if there is none."""

    def serving(self, services: Services) -> np.ndarray:
        """`[customer, pattern]`: what a year of each service costs, on any vehicle."""
        return self.holding[:, None] * services.stock + self.ordering

    def by_carrier(self, services: Services) -> np.ndarray:
        """Likewise, the whole cost if the carrier delivers it; or else infinite."""
        charge = np.inf if services.carrying is None else self.carrier * services.carrying
        return np.where(services.allowed, self.serving(services) + charge, np.inf)

    @classmethod
    def of(cls, prepared: Prepared) -> Self:
        return cls(
            ownership=prepared.ownership_cost,
            stop=prepared.travel.stop_cost,
            ordering=prepared.services.fixed_cost,
            holding=prepared.services.holding_cost,
            trip=prepared.travel.trip_cost,
            minute=prepared.travel.minute_cost,
            carrier=float(prepared.services.carrying is not None),
        )
