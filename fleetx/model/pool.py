"""The vehicles that the model may choose from: few, but never too few for the optimum."""

import numpy as np

from fleetx.core.arrays import ProblemArrays
from fleetx.core.calendar import day_classes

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
