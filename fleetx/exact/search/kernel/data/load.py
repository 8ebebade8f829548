"""What a delivery uses on a trip, and how much a trip has room for.

Each resource is scaled to the size of a load, so that one penalty serves them all.
"""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.kernel.data.choices import Columns
from fleetx.exact.search.tuning import ANNEALING
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.resources import LOAD, STOPS


class Load(NamedTuple):
    quantity: np.ndarray
    """`[customer, column]`: what one delivery brings."""
    spread: np.ndarray
    """`[customer, column]`: the room for a delivery's swing. Empty if trips leave none."""
    scarce_use: np.ndarray
    """`[customer, column]`: what a delivery uses of the resource that sizes the fleet."""
    per_unit: np.ndarray
    """`[resource, customer]`: the use of each unit delivered."""
    per_stop: np.ndarray
    """`[resource, customer]`: the use of the stop itself."""
    per_spread: np.ndarray
    """`[resource, customer]`: the use of each unit of `spread`. Spreads add up as squares."""
    limit: np.ndarray
    """`[resource, type]`: the most that a trip may use."""
    largest: float
    """The largest of those limits."""
    most_stops: int
    """On a trip. Stops are not among the resources: a trip counts them, and never has too many."""
    convexity: float
    """How much faster than an overload its charge grows."""


def load_of(prepared: Prepared, columns: Columns) -> Load:
    services = prepared.services
    resources = prepared.resources
    quantity = services.quantity.take(columns.patterns, axis=1)
    spread = services.promised_spread
    if spread is None:
        spread = services.quantity[:0]
    scarce_use = _scarce_use(prepared).take(columns.patterns, axis=1)
    if np.array_equal(scarce_use, quantity):
        scarce_use = quantity  # One array for both spares the cache.

    # With shifts, the limits on a whole day are kept by `Time`.
    has_shifts = prepared.travel.has_shifts
    is_counted = np.array([resource.per_trip or not has_shifts for resource in resources.stated])
    is_counted[STOPS] = False
    scale = resources.capacity.max() / resources.limit.max(axis=1, keepdims=True)

    def as_load(by_resource: np.ndarray) -> np.ndarray:
        return (scale * by_resource)[is_counted]

    # Half of each tolerance, so that rounding in running sums cannot take a sum past it.
    limit = as_load((resources.limit + resources.room) / 2)
    return Load(
        quantity=quantity,
        spread=spread.take(columns.patterns, axis=1),
        scarce_use=scarce_use,
        per_unit=as_load(resources.per_unit),
        per_stop=as_load(resources.per_stop),
        per_spread=as_load(resources.per_spread),
        limit=limit,
        largest=float(limit.max()),
        most_stops=resources.most_stops,
        convexity=ANNEALING.convexity if prepared.travel.routed else 0.0,
    )


def _scarce_use(prepared: Prepared) -> np.ndarray:
    """Of load, unless another amount fills more vehicles when each customer has its own way."""
    services = prepared.services
    resources = prepared.resources
    limit = resources.per_day(prepared.travel.days.max_trips).max(axis=1)
    use = resources.use(services.quantity) * (limit[LOAD] / limit)[:, None, None]
    cheapest = np.where(services.allowed, services.cost, np.inf).argmin(axis=1)
    needed = use[:, np.arange(len(services)), cheapest] @ services.deliveries[cheapest]
    needed[STOPS] = 0
    return use[needed.argmax()]
