"""An instant bound, from pooling the capacity, stops and trips of all vehicles."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from fleetx.bounds.calendar_views import View, allowed_choices
from fleetx.core.arrays import ProblemArrays
from fleetx.core.problem import LOAD_TOLERANCE


@dataclass(frozen=True, eq=False)
class Pooled:
    bound: float
    fleet: np.ndarray
    """By type: the vehicles, in fractions, that the bound uses."""
    charges: np.ndarray
    """By customer: its part of the bound."""

    def whole_fleet(self, arrays: ProblemArrays) -> np.ndarray:
        """Round the largest fractions up until no capacity is lost, and the rest down."""
        fleet = np.floor(self.fleet + 1e-9)
        for kind in np.argsort(fleet - self.fleet):
            fleet[kind] += (self.fleet - fleet) @ arrays.capacity > 1e-9 * arrays.capacity[kind]
        return np.minimum(fleet, arrays.max_count).astype(int)


def pooled_bound(arrays: ProblemArrays, view: View, weekdays: int) -> Pooled:
    """Charge each customer for its share of a vehicle and of its trips, and let it choose alone.

    A share is a mix of the customer's part of the capacity and of the stops. Under any mix the
    shares on one trip add up to at most 1, so no vehicle is charged more than it costs.
    """
    types = np.flatnonzero(arrays.max_count)
    allowed = allowed_choices(arrays, view, np.ones(len(arrays.patterns), dtype=bool))
    capacity = arrays.capacity[types, None] * (1 + LOAD_TOLERANCE)
    fill = arrays.quantity(view.deliveries)[:, None, :] / capacity
    service = arrays.inventory_cost(view.deliveries)[:, None, :]
    service = service + arrays.stop_cost[types, None] * view.deliveries
    service = np.where(allowed[:, None, :] & (fill <= 1), service, np.inf)
    routes = np.divide(1, view.coverage, out=np.zeros(len(view.coverage)), where=view.coverage > 0)
    best = Pooled(-np.inf, np.zeros(0), np.zeros(0))
    for owning, driving in product((1, 0.75, 0.5, 0), (1, 0.5, 0)):
        vehicles = (owning * fill + (1 - owning) / arrays.max_stops) * routes / weekdays
        trips = (driving * fill + (1 - driving) / arrays.max_stops) * view.deliveries
        cost = service + arrays.ownership_cost[types, None] * vehicles + arrays.trip_cost * trips
        cost = cost.reshape(len(cost), -1)
        if (bound := float(cost.min(axis=1).sum())) > best.bound:
            kind, choice = np.divmod(cost.argmin(axis=1), len(routes))
            lanes, its_fill = routes[choice] / weekdays, fill[np.arange(len(cost)), kind, choice]
            by_load, by_stops = (
                np.bincount(types[kind], lanes * share, len(arrays.capacity))
                for share in (its_fill, 1 / arrays.max_stops)
            )
            fleet = np.maximum(by_load, by_stops)
            best = Pooled(bound, fleet, cost.min(axis=1))
    return best
