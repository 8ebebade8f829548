"""The working plan of the search, and the two changes from which all moves are made."""

from typing import NamedTuple

import numpy as np

from fleetx.compiled.jit import as_int, step
from fleetx.core.plan import UNSERVED
from fleetx.search.instance import Instance
from fleetx.search.layout import Layout
from fleetx.search.travel import detour, stored_place
from fleetx.search.tuning import ANNEALING


class State(NamedTuple):
    vehicle: np.ndarray
    pattern: np.ndarray
    kind: np.ndarray
    after: np.ndarray
    """`[node, day]`: the next node on the trip."""
    before: np.ndarray
    used: np.ndarray
    """`[resource, vehicle, day]`."""
    stops: np.ndarray
    """`[vehicle, day]`, like `cluster`."""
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
        used=np.zeros((len(instance.limit), vehicles, days)),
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
def use_of(data: Instance, resource: int, customer: int, pattern: int) -> float:
    quantity = data.quantity[customer, data.column[pattern]]
    return data.per_unit[resource, customer] * quantity + data.per_stop[resource, customer]


@step
def insert(
    data: Instance, state: State, customer: int, vehicle: int, pattern: int, behind: np.ndarray
) -> None:
    """Serve a customer, on each day straight after node `behind[day]`."""
    for day in data.days[data.days_start[pattern] : data.days_start[pattern + 1]]:
        previous = as_int(behind[day])
        following = as_int(state.after[previous, day])
        state.after[previous, day] = state.before[following, day] = customer
        state.before[customer, day], state.after[customer, day] = previous, following
        if state.stops[vehicle, day] == 0:
            state.other_cost[vehicle] += data.trip_cost * data.day_count[day]
        state.stops[vehicle, day] += 1
        state.cluster[vehicle, day] = data.cluster[customer]
        state.km[vehicle] += data.day_count[day] * detour(data, previous, customer, following)
    _draw_on(data, state, customer, vehicle, pattern, 1.0)
    state.vehicle[customer], state.pattern[customer] = vehicle, pattern
    state.other_cost[vehicle] += data.service_cost[customer, data.column[pattern]]
    state.visits[vehicle] += data.deliveries[pattern]
    state.in_use[state.kind[vehicle]] += state.customers[vehicle] == 0
    state.customers[vehicle] += 1


@step
def remove(data: Instance, state: State, customer: int, behind: np.ndarray) -> None:
    """Leave a customer unserved, noting in `behind` where `insert` would put it back."""
    vehicle, pattern = as_int(state.vehicle[customer]), as_int(state.pattern[customer])
    for day in data.days[data.days_start[pattern] : data.days_start[pattern + 1]]:
        previous = as_int(state.before[customer, day])
        following = as_int(state.after[customer, day])
        state.after[previous, day], state.before[following, day] = following, previous
        behind[day] = previous
        state.stops[vehicle, day] -= 1
        if state.stops[vehicle, day] == 0:
            state.other_cost[vehicle] -= data.trip_cost * data.day_count[day]
        state.km[vehicle] -= data.day_count[day] * detour(data, previous, customer, following)
    _draw_on(data, state, customer, vehicle, pattern, -1.0)
    state.vehicle[customer] = UNSERVED
    state.other_cost[vehicle] -= data.service_cost[customer, data.column[pattern]]
    state.visits[vehicle] -= data.deliveries[pattern]
    state.customers[vehicle] -= 1
    if state.customers[vehicle] == 0:
        state.in_use[state.kind[vehicle]] -= 1
        state.km[vehicle] = state.other_cost[vehicle] = 0


@step
def _draw_on(
    data: Instance, state: State, customer: int, vehicle: int, pattern: int, sign: float
) -> None:
    """Take a service's resources, or give them back. An empty trip drops any rounding."""
    days = data.days[data.days_start[pattern] : data.days_start[pattern + 1]]
    stops = state.stops[vehicle]
    for resource in range(len(data.limit)):
        use, used = sign * use_of(data, resource, customer, pattern), state.used[resource, vehicle]
        for day in days:
            used[day] = used[day] + use if stops[day] else 0.0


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
def excess(used: float, limit: float) -> float:
    return used - limit + ANNEALING.least_overload * limit if used > limit else 0.0


@step
def overload(data: Instance, state: State, vehicle: int, kind: int) -> float:
    """The mean excess on the vehicle's peak days, were it of this type."""
    total, weight = 0.0, data.peak_weight
    for resource in range(len(data.limit)):
        used, limit = state.used[resource, vehicle], data.limit[resource, kind]
        for day in range(len(weight)):
            if used[day] > limit:
                total += weight[day] * excess(used[day], limit)
    return total


@step
def save(data: Instance, state: State, layout: Layout) -> None:
    count = len(data.demand)
    for customer in range(count):
        layout.vehicle[customer] = state.vehicle[customer]
        layout.pattern[customer] = state.pattern[customer]
    for vehicle in range(len(state.kind)):
        layout.kind[vehicle] = state.kind[vehicle]
        for day in range(layout.position.shape[1]):
            node = count + vehicle
            for position in range(state.stops[vehicle, day]):
                node = state.after[node, day]
                layout.position[node, day] = position


@step
def restore(data: Instance, state: State, layout: Layout, behind: np.ndarray) -> None:
    """Fill an empty state from a layout."""
    for customer in range(len(data.demand)):
        vehicle, pattern = as_int(layout.vehicle[customer]), as_int(layout.pattern[customer])
        if vehicle == UNSERVED:
            continue
        for index in range(data.days_start[pattern], data.days_start[pattern + 1]):
            day = as_int(data.days[index])
            behind[day] = stored_place(data, state.after, layout.position, customer, vehicle, day)
        insert(data, state, customer, vehicle, pattern, behind)
