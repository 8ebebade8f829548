"""What the search does differently where kilometres count.

A trip is a ring of nodes: the customers `0..n-1`, and node `n + v` for the depot of vehicle `v`.
`after[node, day]` is the next one.
"""

import math

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.plan_arrays import ANYWHERE
from fleetx.exact.search.tuning import RUIN, RUIN_BY_KM, Ruin
from fleetx.runtime.jit import as_int, step


@step
def ruin_tuning(data: Instance) -> Ruin:
    return RUIN_BY_KM if data.routed else RUIN


@step
def km_between(data: Instance, origin: int, destination: int) -> float:
    count = len(data.demand)
    a, b = origin + 1 if origin < count else 0, destination + 1 if destination < count else 0
    if len(data.table):
        return data.table[a, b]
    x = data.points[a, 0] - data.points[b, 0]
    y = data.points[a, 1] - data.points[b, 1]
    z = data.points[a, 2] - data.points[b, 2]
    return math.sqrt(x * x + y * y + z * z)


@step
def detour(data: Instance, previous: int, customer: int, following: int) -> float:
    """Small enough to be inlined, so that travel by the stop pays for no call."""
    return _added_km(data, previous, customer, following) if data.routed else 0.0


@step
def _added_km(data: Instance, previous: int, customer: int, following: int) -> float:
    way = km_between(data, previous, customer) + km_between(data, customer, following)
    return way - km_between(data, previous, following)


@step
def best_place(
    data: Instance, after: np.ndarray, customer: int, vehicle: int, day: int
) -> tuple[int, float]:
    """The node of this trip behind which the stop adds the fewest kilometres, and those."""
    depot = len(data.demand) + vehicle
    node, best, least = depot, depot, np.inf if data.routed else 0.0
    while data.routed:
        following = as_int(after[node, day])
        km = _added_km(data, node, customer, following)
        if km < least:
            best, least = node, km
        node = following
        if node == depot:
            break
    return best, least


@step
def stored_place(
    data: Instance, after: np.ndarray, position: np.ndarray, customer: int, vehicle: int, day: int
) -> int:
    """The node behind which a plan's `position` puts the stop."""
    if not data.routed or position[customer, day] == ANYWHERE:
        return best_place(data, after, customer, vehicle, day)[0]
    return stated_place(data, after, position, customer, vehicle, day)


@step
def stated_place(
    data: Instance, after: np.ndarray, position: np.ndarray, customer: int, vehicle: int, day: int
) -> int:
    count, node = len(data.demand), len(data.demand) + vehicle
    while after[node, day] < count and position[after[node, day], day] <= position[customer, day]:
        node = after[node, day]
    return node
