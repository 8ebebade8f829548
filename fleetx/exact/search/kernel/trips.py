"""The working plan where a vehicle's day is one trip, and only sums over its stops are limited."""

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.plan_arrays import PlanArrays
from fleetx.exact.search.kernel.state import State, count_aboard, excess, use_of
from fleetx.exact.search.kernel.travel import detour, km_between, stored_place
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_int, step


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
    count_aboard(data, state, customer, vehicle, as_int(1))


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
    count_aboard(data, state, customer, vehicle, as_int(-1))


@step
def _draw_on(
    data: Instance, state: State, customer: int, vehicle: int, pattern: int, sign: float
) -> None:
    """Take a service's resources, or give them back. An empty trip drops any rounding."""
    if len(data.minutes):
        state.minutes[vehicle] += sign * data.minutes[customer, data.column[pattern]]
    days = data.days[data.days_start[pattern] : data.days_start[pattern + 1]]
    stops = state.stops[vehicle]
    for resource in range(len(data.limit)):
        use, used = sign * use_of(data, resource, customer, pattern), state.used[resource, vehicle]
        for day in days:
            used[day] = used[day] + use if stops[day] else 0.0


@step
def carrier(data: Instance, state: State, customer: int, day: int) -> int:
    return as_int(state.vehicle[customer])


@step
def from_depot(data: Instance, customer: int) -> float:
    return km_between(data, len(data.demand), customer)


@step
def driving_cost(data: Instance, state: State, vehicle: int, kind: int) -> float:
    return data.km_cost[kind] * state.km[vehicle] + data.minute_cost[kind] * state.minutes[vehicle]


@step
def fault(data: Instance, state: State, vehicle: int, kind: int) -> float:
    """The mean excess on the vehicle's peak days."""
    total, weight = 0.0, data.peak_weight
    for resource in range(len(data.limit)):
        used, limit = state.used[resource, vehicle], data.limit[resource, kind]
        for day in range(len(weight)):
            if used[day] > limit:
                total += weight[day] * excess(used[day], limit)
    return total


@step
def is_broken(data: Instance, state: State, vehicle: int, day: int) -> bool:
    is_over = False
    for resource in range(len(data.limit)):
        is_over |= state.used[resource, vehicle, day] > data.limit[resource, state.kind[vehicle]]
    return is_over


@step
def restore(
    data: Instance, state: State, arrays: PlanArrays, customer: int, behind: np.ndarray
) -> None:
    vehicle, pattern = as_int(arrays.vehicle[customer, 0]), as_int(arrays.pattern[customer])
    if vehicle != UNSERVED:
        for index in range(data.days_start[pattern], data.days_start[pattern + 1]):
            day = as_int(data.days[index])
            behind[day] = stored_place(data, state.after, arrays.position, customer, vehicle, day)
        insert(data, state, customer, vehicle, pattern, behind)
