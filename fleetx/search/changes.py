"""The two changes from which all moves are made, and what a vehicle then costs."""

import numpy as np

from fleetx.compiled.jit import as_int, step
from fleetx.core.plan import UNSERVED
from fleetx.search.instance import Instance
from fleetx.search.layout import Layout
from fleetx.search.shifts.data import FAULT
from fleetx.search.shifts.summing import shifts_cost, shifts_fault, sum_up
from fleetx.search.shifts.visits import add_visits, drop_visits, restore_visits
from fleetx.search.state import State, carrier, count_aboard, excess, use_of
from fleetx.search.travel import detour, stored_place
from fleetx.search.tuning import ANNEALING


@step
def insert(
    data: Instance, state: State, customer: int, vehicle: int, pattern: int, behind: np.ndarray
) -> None:
    """Serve a customer, on each day straight after node `behind[day]`."""
    if data.has_shifts:
        add_visits(data, state, customer, pattern, behind)
        return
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
    count_aboard(data, state, customer, vehicle, as_int(1))


@step
def remove(data: Instance, state: State, customer: int, behind: np.ndarray) -> None:
    """Leave a customer unserved, noting in `behind` where `insert` would put it back."""
    if data.has_shifts:
        drop_visits(data, state, customer, behind)
        return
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
    count_aboard(data, state, customer, vehicle, as_int(-1))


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
    for day in range(state.shifts.is_stale.shape[1] if kind != state.kind[vehicle] else 0):
        state.shifts.is_stale[vehicle, day] = True
    state.kind[vehicle] = kind


@step
def vehicle_cost(data: Instance, state: State, vehicle: int, kind: int) -> float:
    """The annual cost of a vehicle and its customers, were it of this type.

    With shifts, that must be its present type, here and in `overload`.
    """
    if state.customers[vehicle] == 0:
        return 0.0
    travel = data.stop_cost[kind] * state.visits[vehicle] + data.km_cost[kind] * state.km[vehicle]
    if data.has_shifts:
        travel += shifts_cost(data, state, vehicle)
    return data.ownership_cost[kind] + travel + state.other_cost[vehicle]


@step
def overload(data: Instance, state: State, vehicle: int, kind: int) -> float:
    """The mean excess on the vehicle's peak days, were it of this type."""
    total, weight = 0.0, data.peak_weight
    if data.barred.shape[1]:
        total = ANNEALING.barred_as_load * data.largest * state.barring[vehicle, kind]
    if data.has_shifts:
        return total + shifts_fault(data, state, vehicle)
    for resource in range(len(data.limit)):
        used, limit = state.used[resource, vehicle], data.limit[resource, kind]
        for day in range(len(weight)):
            if used[day] > limit:
                total += weight[day] * excess(used[day], limit)
    return total


@step
def overloads(data: Instance, state: State, customer: int) -> bool:
    """Whether the customer rides on a day that breaks a rule."""
    pattern = state.pattern[customer]
    if state.vehicle[customer] == UNSERVED:
        return False
    for index in range(data.days_start[pattern], data.days_start[pattern + 1]):
        day = as_int(data.days[index])
        vehicle = carrier(data, state, customer, day)
        kind = state.kind[vehicle]
        if data.barred.shape[1] and data.barred[customer, kind]:
            return True
        if data.has_shifts:
            sum_up(data, state, vehicle, day)
            if state.shifts.totals[vehicle, day, FAULT] > 0:
                return True
        for resource in range(len(data.limit)):
            if state.used[resource, vehicle, day] > data.limit[resource, kind]:
                return True
    return False


@step
def save(data: Instance, state: State, layout: Layout) -> None:
    count = len(data.demand)
    for customer in range(count):
        layout.pattern[customer] = state.pattern[customer]
        for weekday in range(layout.vehicle.shape[1]):
            layout.vehicle[customer, weekday] = UNSERVED
        if not data.has_shifts:
            layout.vehicle[customer, 0] = state.vehicle[customer]
    for vehicle in range(len(state.kind)):
        layout.kind[vehicle] = state.kind[vehicle]
        for day in range(layout.position.shape[1]):
            node = count + vehicle
            for position in range(state.stops[vehicle, day]):
                node = state.after[node, day]
                layout.position[node, day] = position
                if data.has_shifts:
                    layout.reloads[node, day] = state.shifts.reloads[day, node] and position > 0
                    layout.vehicle[node, data.weekday[day] % layout.vehicle.shape[1]] = vehicle


@step
def restore(data: Instance, state: State, layout: Layout, behind: np.ndarray) -> None:
    """Fill an empty state from a layout."""
    for customer in range(len(data.demand)):
        if data.has_shifts:
            restore_visits(data, state, layout, customer, behind)
            continue
        vehicle, pattern = as_int(layout.vehicle[customer, 0]), as_int(layout.pattern[customer])
        if vehicle == UNSERVED:
            continue
        for index in range(data.days_start[pattern], data.days_start[pattern + 1]):
            day = as_int(data.days[index])
            behind[day] = stored_place(data, state.after, layout.position, customer, vehicle, day)
        insert(data, state, customer, vehicle, pattern, behind)
