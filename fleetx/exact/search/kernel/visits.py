"""The ways to change the working plan: to serve a customer or not to, and to retype a vehicle."""

from math import sqrt

import numpy as np

from fleetx.exact.search.kernel.data.load import Load
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.rings import link, unlink
from fleetx.exact.search.kernel.state import OFF_TRIP, WHOLE, State
from fleetx.exact.search.tuning import ANNEALING
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_int, inlined, step


@inlined
def use_of(load: Load, resource: int, customer: int, quantity: float) -> float:
    return load.per_unit[resource, customer] * quantity + load.per_stop[resource, customer]


@inlined
def spread_of(data: Instance, customer: int, pattern: int) -> float:
    spread = data.load.spread
    return spread[customer, data.choices.column[pattern]] if len(spread) else 0.0


@inlined
def stay_of(data: Instance, customer: int, quantity: float) -> float:
    return data.time.stop_minutes[customer] + data.time.unit_minutes[customer] * quantity


@inlined
def change_cost_of(data: Instance, state: State, customer: int, vehicle: int) -> float:
    """For a year. A name counts only on a vehicle of its own type."""
    usual = data.fleet.usual
    if not len(usual.change_cost):
        return 0.0
    van = state.vehicles[vehicle]
    cost = usual.change_cost[customer]
    if van.name >= 0 and usual.kind[van.name] == van.kind:
        for column in range(usual.names.shape[1]):
            if usual.names[customer, column] == van.name:
                cost -= usual.rebate[customer, column]
    return cost


@inlined
def keeps_kind(state: State, vehicle: int) -> bool:
    """Whether it must, since customers know it as a vehicle of that type."""
    van = state.vehicles[vehicle]
    return van.name >= 0 and van.visits > 0


@inlined
def span_of(data: Instance, pattern: int, part: int) -> tuple[int, int]:
    """Where in the calendar's `days` the part's days are, or all of the pattern's."""
    calendar = data.calendar
    if part == WHOLE:
        return calendar.days_start[pattern], calendar.days_start[pattern + 1]
    return calendar.parts[part].first, calendar.parts[part].end


@inlined
def part_on(data: Instance, state: State, customer: int, weekday: int) -> int:
    """The part of its pattern that has just this weekday, if any; or else `WHOLE`."""
    calendar = data.calendar
    pattern = state.customers[customer].pattern
    for part in range(calendar.parts_start[max(pattern, 0)], calendar.parts_start[pattern + 1]):
        if calendar.parts[part].weekday == weekday:
            return as_int(part)
    return as_int(WHOLE)


@inlined
def tangle_of(data: Instance, state: State, customer: int, vehicle: int) -> float:
    """The charge on a delivery, for the nearest neighbours who are in other territories."""
    strangers = 0
    if state.move.cohesion:
        for other in data.roads.neighbours[customer, 1 : 1 + ANNEALING.near]:
            strangers += state.customers[other].territory != vehicle
    return state.move.cohesion * strangers * data.customers.loyalty[customer]


@step
def insert(
    data: Instance, state: State, customer: int, pattern: int, part: int, slots: np.ndarray
) -> None:
    """`slots` are by day. An empty trip starts behind the node of its slot."""
    first, end = span_of(data, pattern, part)
    for day in data.calendar.days[first:end]:
        trip = slots[day, 0]
        gap = slots[day, 1]
        vehicle = as_int(np.uint32(trip) // np.uint32(data.fleet.most_trips))
        if state.trips[trip, day].stops == 0:
            loading = data.customers.size + trip
            link(data, state, vehicle, as_int(day), loading, gap)
            gap = loading
        link(data, state, vehicle, as_int(day), customer, gap)
        state.nodes[customer, day].trip = trip
        state.nodes[customer, day].vehicle = vehicle
    state.customers[customer].pattern = state.customers[customer].last = pattern
    _count(data, state, customer, part, as_int(1))


@step
def remove(data: Instance, state: State, customer: int, part: int, slots: np.ndarray) -> None:
    """Notes in `slots` where `insert` would put the customer back."""
    _count(data, state, customer, part, as_int(-1))
    status = state.customers[customer]
    first, end = span_of(data, status.pattern, part)
    status.pattern = UNSERVED
    for day in data.calendar.days[first:end]:
        node = state.nodes[customer, day]
        vehicle = as_int(node.vehicle)
        trip = slots[day, 0] = as_int(node.trip)
        node.trip = OFF_TRIP
        slots[day, 1] = unlink(data, state, vehicle, as_int(day), customer)
        if state.trips[trip, day].stops == 0:
            slots[day, 1] = unlink(data, state, vehicle, as_int(day), data.customers.size + trip)


@step
def set_kind(state: State, vehicle: int, kind: int) -> None:
    van = state.vehicles[vehicle]
    if van.visits > 0:
        state.in_use[van.kind] -= 1
        state.in_use[kind] += 1
    van.kind = kind
    for day in range(state.shifts.shape[1]):
        _touch(state, vehicle, day)
        state.shifts[vehicle, day].trust = 0


@step
def _count(data: Instance, state: State, customer: int, part: int, change: int) -> None:
    """Add a customer to the sums of its trips and shifts, or take it off. Emptiness ends drift."""
    load = data.load
    pattern = state.customers[customer].pattern
    quantity = load.quantity[customer, data.choices.column[pattern]]
    spread = spread_of(data, customer, pattern)
    stay = state.customers[customer].stay = stay_of(data, customer, quantity)
    first, end = span_of(data, pattern, part)
    for day in data.calendar.days[first:end]:
        node = state.nodes[customer, day]
        trip = state.trips[node.trip, day]
        used = state.used[node.trip, day]
        van = state.vehicles[node.vehicle]
        shift = state.shifts[node.vehicle, day]
        _touch(state, as_int(node.vehicle), as_int(day))
        tangle = tangle_of(data, state, customer, as_int(node.vehicle))
        state.move.tangle += change * tangle * data.calendar.day_count[day]

        # A first stop starts a trip and puts a vehicle to use, and the last one ends that.
        shift.trips += change * (trip.stops == 0 or trip.stops + change == 0)
        shift.tried = max(shift.tried, node.trip - node.vehicle * data.fleet.most_trips + 1)
        state.in_use[van.kind] += change * (van.visits == 0 or van.visits + change == 0)
        trip.stops += change
        trip.cluster = data.customers.cluster[customer]
        shift.stops += change
        van.visits += change
        shift.stay = shift.stay + change * stay if shift.stops else 0.0
        if data.fleet.barred.shape[1]:
            shift.barred += change * data.fleet.barred[customer, van.kind]

        for resource in range(len(used)):
            use = change * use_of(load, resource, customer, quantity)
            used[resource] = used[resource] + use if trip.stops else 0.0
        for resource in range(len(used) if len(state.squares) else 0):
            before = state.squares[node.trip, day, resource]
            after = max(before + change * (load.per_spread[resource, customer] * spread) ** 2, 0.0)
            state.squares[node.trip, day, resource] = after if trip.stops else 0.0
            used[resource] += sqrt(after) - sqrt(before) if trip.stops else 0.0

    # A customer is charged once, however many of its days have another vehicle.
    if len(data.fleet.usual.change_cost):
        cost = 0.0
        first, end = span_of(data, pattern, as_int(WHOLE))
        for day in data.calendar.days[first : end if change > 0 else first]:
            vehicle = as_int(state.nodes[customer, day].vehicle)
            cost = max(cost, change_cost_of(data, state, customer, vehicle))
        state.move.changes += cost - state.customers[customer].change_cost
        state.customers[customer].change_cost = cost


@inlined
def _touch(state: State, vehicle: int, day: int) -> None:
    shift = state.shifts[vehicle, day]
    if not shift.is_touched:
        row = state.move.touched
        state.touched[row, 0] = vehicle
        state.touched[row, 1] = day
        state.move.touched = row + 1
    shift.is_stale = shift.is_touched = state.vehicles[vehicle].is_touched = True
