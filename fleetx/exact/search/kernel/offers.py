"""The lanes to which a move's customers may go. A *lane* is one weekday of one vehicle."""

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.state import State, random_below
from fleetx.exact.search.kernel.visits import keeps_kind, set_kind
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_int, inlined, step


@inlined
def offer(data: Instance, state: State, vehicle: int, weekday: int) -> None:
    for row in (weekday, data.calendar.weekdays):
        if not state.is_offered[row, vehicle]:
            state.is_offered[row, vehicle] = True
            state.offers[row, 0] += 1
            state.offers[row, state.offers[row, 0]] = vehicle


@step
def offer_as(data: Instance, state: State, vehicle: int, kind: int) -> bool:
    """Offer the whole vehicle with this type, even if it is idle. Returns whether it can be had."""
    if vehicle < 0 or state.in_use[kind] >= data.fleet.max_count[kind]:
        return False
    if keeps_kind(state, vehicle) and state.vehicles[vehicle].kind != kind:
        return False
    set_kind(state, vehicle, kind)
    offer_vehicle(data, state, vehicle)
    return True


@step
def offer_vehicle(data: Instance, state: State, vehicle: int) -> None:
    """All of its weekdays. -1 stands for no vehicle."""
    if vehicle >= 0:
        for weekday in range(data.calendar.weekdays):
            offer(data, state, vehicle, weekday)


@step
def offer_near(data: Instance, state: State, customer: int, neighbours: int, mates: int) -> None:
    """Its usual vehicles, and a lane for each part of the patterns of its neighbours and mates."""
    calendar = data.calendar
    usual = data.fleet.usual.names
    for column in range(usual.shape[1]):
        if usual[customer, column] >= 0:
            offer_vehicle(data, state, state.bearers[usual[customer, column]])
    near = data.roads.neighbours
    count = min(neighbours, near.shape[1])
    for rank in range(count + mates if data.customers.has_clusters else count):
        other = as_int(near[customer, rank]) if rank < count else mate_of(data, state, customer)
        pattern = state.customers[other].pattern
        if pattern != UNSERVED:
            first = calendar.parts_start[pattern]
            for part in calendar.parts[first : calendar.parts_start[pattern + 1]]:
                day = calendar.days[part.first + random_below(state, as_int(part.end - part.first))]
                offer(data, state, as_int(state.nodes[other, day].vehicle), calendar.weekday[day])


@step
def offer_any(data: Instance, state: State, few: int, some: int) -> None:
    """All if there are only so few, and otherwise some at random."""
    weekdays = data.calendar.weekdays
    lanes = len(state.vehicles) * weekdays
    for lane in range(lanes if lanes <= few else some):
        chosen = lane if lanes <= few else random_below(state, lanes)
        offer(data, state, chosen // weekdays, chosen % weekdays)
        if data.calendar.is_split:
            offer_vehicle(data, state, chosen // weekdays)


@step
def mate_of(data: Instance, state: State, customer: int) -> int:
    """Any customer of the same cluster."""
    customers = data.customers
    cluster = customers.cluster[customer]
    first = customers.members_start[cluster]
    count = customers.members_start[cluster + 1] - first
    return customers.members[first + random_below(state, as_int(count))]


@step
def idle_vehicle(state: State) -> int:
    for vehicle in range(len(state.vehicles) - 1, -1, -1):
        if state.vehicles[vehicle].visits == 0:
            return vehicle
    return -1
