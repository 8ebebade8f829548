"""The working plan of the search, and the two changes from which all moves are made.

A trip is a ring of nodes: the customers `0..n-1`, and node `n + v` for the depot of vehicle `v`.
"""

import math
from typing import NamedTuple

import numpy as np

from fleetx.compiled.jit import as_int, step
from fleetx.search.instance import Instance
from fleetx.search.layout import ANYWHERE, UNSERVED, Layout

# Any overload counts as at least this share of capacity, or a tiny one would never be mended.
LEAST_OVERLOAD = 0.01


class State(NamedTuple):
    vehicle: np.ndarray
    pattern: np.ndarray
    kind: np.ndarray
    after: np.ndarray
    """`[node, day]`: the next node on the trip."""
    before: np.ndarray
    load: np.ndarray
    """`[vehicle, day]`, like `stops` and `cluster`."""
    stops: np.ndarray
    cluster: np.ndarray
    customers: np.ndarray
    """By vehicle, like the four below."""
    visits: np.ndarray
    km: np.ndarray
    other_cost: np.ndarray
    """Holding, ordering and trips: the costs that do not depend on the vehicle's type."""
    penalty: np.ndarray
    """The price of a unit of overload."""
    in_use: np.ndarray
    """By type: the vehicles that serve someone."""


def empty_state(instance: Instance, kind: np.ndarray, penalty: float) -> State:
    count, vehicles, days = len(instance.demand), len(kind), len(instance.day_count)
    rings = np.repeat(np.arange(count + vehicles, dtype=np.int32)[:, None], days, axis=1)
    return State(
        vehicle=np.full(count, UNSERVED, np.int32),
        pattern=np.zeros(count, np.int32),
        kind=kind.copy(),
        after=rings,
        before=rings.copy(),
        load=np.zeros((vehicles, days)),
        stops=np.zeros((vehicles, days), np.int32),
        cluster=np.zeros((vehicles, days), np.int32),
        customers=np.zeros(vehicles, np.int32),
        visits=np.zeros(vehicles),
        km=np.zeros(vehicles),
        other_cost=np.zeros(vehicles),
        penalty=np.full(vehicles, float(penalty)),
        in_use=np.zeros(len(instance.capacity), np.int32),
    )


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
    way = km_between(data, previous, customer) + km_between(data, customer, following)
    return way - km_between(data, previous, following)


@step
def least_detour(
    data: Instance, state: State, customer: int, vehicle: int, day: int, behind: np.ndarray
) -> float:
    """The fewest kilometres that the stop adds to this trip. Sets `behind[day]` to its place."""
    least, node = np.inf, len(data.demand) + vehicle
    for _ in range(state.stops[vehicle, day] + 1):
        following = as_int(state.after[node, day])
        km = detour(data, node, customer, following)
        if km < least:
            least, behind[day] = km, node
        node = following
    return least


@step
def inventory_cost(data: Instance, customer: int, pattern: int) -> float:
    deliveries = data.deliveries[pattern]
    holding = data.holding_cost[customer] * data.demand[customer] / (2 * deliveries)
    return holding + data.order_cost[customer] * deliveries


@step
def insert(
    data: Instance, state: State, customer: int, vehicle: int, pattern: int, behind: np.ndarray
) -> None:
    """Serve a customer, on each day straight after node `behind[day]`."""
    quantity = data.demand[customer] / data.deliveries[pattern]
    for index in range(data.days_start[pattern], data.days_start[pattern + 1]):
        day = data.days[index]
        previous = as_int(behind[day])
        following = as_int(state.after[previous, day])
        state.after[previous, day] = state.before[following, day] = customer
        state.before[customer, day], state.after[customer, day] = previous, following
        if state.stops[vehicle, day] == 0:
            state.other_cost[vehicle] += data.trip_cost * data.day_count[day]
        state.stops[vehicle, day] += 1
        state.load[vehicle, day] += quantity
        state.cluster[vehicle, day] = data.cluster[customer]
        if data.routed:
            state.km[vehicle] += data.day_count[day] * detour(data, previous, customer, following)
    state.vehicle[customer], state.pattern[customer] = vehicle, pattern
    state.other_cost[vehicle] += inventory_cost(data, customer, pattern)
    state.visits[vehicle] += data.deliveries[pattern]
    state.in_use[state.kind[vehicle]] += state.customers[vehicle] == 0
    state.customers[vehicle] += 1


@step
def remove(data: Instance, state: State, customer: int, behind: np.ndarray) -> None:
    """Leave a customer unserved, noting in `behind` where `insert` would put it back."""
    vehicle, pattern = state.vehicle[customer], as_int(state.pattern[customer])
    quantity = data.demand[customer] / data.deliveries[pattern]
    for index in range(data.days_start[pattern], data.days_start[pattern + 1]):
        day = data.days[index]
        previous = as_int(state.before[customer, day])
        following = as_int(state.after[customer, day])
        state.after[previous, day], state.before[following, day] = following, previous
        behind[day] = previous
        state.stops[vehicle, day] -= 1
        state.load[vehicle, day] -= quantity
        if state.stops[vehicle, day] == 0:
            state.other_cost[vehicle] -= data.trip_cost * data.day_count[day]
            state.load[vehicle, day] = 0
        if data.routed:
            state.km[vehicle] -= data.day_count[day] * detour(data, previous, customer, following)
    state.vehicle[customer] = UNSERVED
    state.other_cost[vehicle] -= inventory_cost(data, customer, pattern)
    state.visits[vehicle] -= data.deliveries[pattern]
    state.customers[vehicle] -= 1
    if state.customers[vehicle] == 0:
        state.in_use[state.kind[vehicle]] -= 1
        state.km[vehicle] = state.other_cost[vehicle] = 0


@step
def set_kind(state: State, vehicle: int, kind: int) -> None:
    if state.customers[vehicle]:
        state.in_use[state.kind[vehicle]] -= 1
        state.in_use[kind] += 1
    state.kind[vehicle] = kind


@step
def vehicle_cost(data: Instance, state: State, vehicle: int, kind: int) -> float:
    """The annual cost of a vehicle and its customers, were it of this type."""
    if state.customers[vehicle] == 0:
        return 0.0
    travel = data.stop_cost[kind] * state.visits[vehicle] + data.km_cost[kind] * state.km[vehicle]
    return data.ownership_cost[kind] + travel + state.other_cost[vehicle]


@step
def excess(load: float, capacity: float) -> float:
    return load - capacity + LEAST_OVERLOAD * capacity if load > capacity else 0.0


@step
def overload(data: Instance, state: State, vehicle: int, kind: int) -> float:
    """The mean excess load on the vehicle's peak days, were it of this type."""
    total, capacity = 0.0, data.capacity[kind]
    for day in range(len(data.peak_weight)):
        total += data.peak_weight[day] * excess(state.load[vehicle, day], capacity)
    return total


@step
def save(data: Instance, state: State, layout: Layout) -> None:
    count = len(data.demand)
    for customer in range(count):
        layout.vehicle[customer] = state.vehicle[customer]
        layout.pattern[customer] = state.pattern[customer]
    for vehicle in range(len(state.kind)):
        layout.kind[vehicle] = state.kind[vehicle]
        for day in range(len(data.day_count) if data.routed else 0):
            node = count + vehicle
            for position in range(state.stops[vehicle, day]):
                node = state.after[node, day]
                layout.position[node, day] = position


@step
def restore(data: Instance, state: State, layout: Layout, behind: np.ndarray) -> None:
    """Fill an empty state from a layout."""
    count = len(data.demand)
    for customer in range(count):
        vehicle, pattern = as_int(layout.vehicle[customer]), as_int(layout.pattern[customer])
        if vehicle == UNSERVED:
            continue
        for index in range(data.days_start[pattern], data.days_start[pattern + 1]):
            day, node = data.days[index], count + vehicle
            while data.routed and state.after[node, day] < count:
                if layout.position[state.after[node, day], day] > layout.position[customer, day]:
                    break
                node = state.after[node, day]
            behind[day] = node
            if data.routed and layout.position[customer, day] == ANYWHERE:
                least_detour(data, state, customer, vehicle, as_int(day), behind)
        insert(data, state, customer, vehicle, pattern, behind)
