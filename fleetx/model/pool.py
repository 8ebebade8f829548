"""The vehicles that the model may choose from: few, but never too few for the optimum."""

import numpy as np

from fleetx.core.arrays import ProblemArrays
from fleetx.core.calendar import day_classes
from fleetx.model.costs import Costs

PRICE_STEPS = np.linspace(0, 1, 21)


def pool_size(arrays: ProblemArrays, known_cost: float | None) -> np.ndarray:
    """For each type, the most vehicles that a plan of at most `known_cost` can own.

    Put a price on capacity that leaves no vehicle worth more than it costs. A plan then costs at
    least its customers' cheapest priced service, plus what each vehicle costs over its worth. That
    excess must fit under the known cost.
    """
    most = arrays.max_count.astype(float)
    if known_cost is None:
        return arrays.max_count.copy()
    load = peak_load(arrays)
    service = arrays.inventory_cost(arrays.deliveries) + arrays.stop_cost.min() * arrays.deliveries
    for price in PRICE_STEPS * (arrays.ownership_cost / arrays.capacity).min():
        floor = np.where(arrays.allowed, service + price * load, np.inf).min(axis=1).sum()
        excess = arrays.ownership_cost - price * arrays.capacity
        costly = excess > 1e-6 * arrays.ownership_cost
        room = known_cost * (1 + 1e-6) - floor
        most[costly] = np.minimum(most[costly], room // excess[costly])
    return most.astype(int)


def fleet_bounds(
    arrays: ProblemArrays, costs: Costs, pool: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The pool's fleets that might do, and for each a bound from pricing its pooled capacity."""
    fleets = np.argwhere(np.ones(pool + 1))
    load = np.where(arrays.allowed, peak_load(arrays), np.inf)
    room = fleets @ arrays.capacity * (1 + 1e-6)
    enough = (room >= load.min(axis=1).sum()) & (fleets.sum(axis=1) >= fewest_vehicles(arrays))
    fleets, room = fleets[enough], room[enough]
    service = costs.holding[:, None] * arrays.quantity(arrays.deliveries) / 2 + costs.ordering
    prices = np.geomspace(1e-3, 3, 40) * service.mean() / peak_load(arrays).mean()
    priced = np.where(arrays.allowed, service + prices[:, None, None] * peak_load(arrays), np.inf)
    by_type = np.array(
        [(priced + r * arrays.deliveries).min(axis=2).sum(axis=1) for r in costs.stop]
    )
    cheapest_stops = np.where(fleets > 0, costs.stop, np.inf).argmin(axis=1)
    serving = (by_type[cheapest_stops] - room[:, None] * prices).max(axis=1)
    trips = arrays.demand.sum() / np.where(fleets > 0, arrays.capacity, 0).max(axis=1)
    return fleets, np.maximum(serving, 0) + fleets @ costs.ownership + costs.trip * trips


def fewest_vehicles(arrays: ProblemArrays) -> int:
    """A number of vehicles that no plan can go below."""
    load = np.where(arrays.allowed, peak_load(arrays), np.inf).min(axis=1).sum()
    stops = np.where(arrays.allowed, _peak_share(arrays), np.inf).min(axis=1).sum()
    largest = arrays.capacity[arrays.max_count > 0].max()
    return max(1, int(np.ceil(max(load / largest, stops / arrays.max_stops) - 1e-6)))


def peak_load(arrays: ProblemArrays) -> np.ndarray:
    """`[customer, pattern]`: the load that it adds to a vehicle's average peak day."""
    return arrays.quantity(arrays.deliveries) * _peak_share(arrays)


def _peak_share(arrays: ProblemArrays) -> np.ndarray:
    classes = day_classes(arrays.patterns)
    return classes.delivers[:, classes.is_peak].mean(axis=1)
