"""The lanes to which a move's customers may go. A *lane* is one weekday of one vehicle."""

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.state import State, random_below
from fleetx.exact.search.kernel.visits import set_kind
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_int, inlined, step


@inlined
def offer(data: Instance, state: State, vehicle: int, weekday: int) -> None:
    for row in (weekday, data.weekdays):
        if not state.is_offered[row, vehicle]:
            state.is_offered[row, vehicle] = True
            state.offers[row, 0] += 1
            state.offers[row, state.offers[row, 0]] = vehicle


@step
def offer_as(data: Instance, state: State, vehicle: int, kind: int) -> bool:
    """Offer the whole vehicle with this type, even if it is idle. Returns whether it can be had."""
    if vehicle < 0 or state.in_use[kind] >= data.max_count[kind]:
        return False
    set_kind(state, vehicle, kind)
    offer_vehicle(data, state, vehicle)
    return True


@step
def offer_vehicle(data: Instance, state: State, vehicle: int) -> None:
    for weekday in range(data.weekdays * (vehicle >= 0)):
        offer(data, state, vehicle, weekday)


@step
def offer_near(data: Instance, state: State, customer: int, neighbours: int, mates: int) -> None:
    """Those of its neighbours, and of some in its cluster: a lane for each part of a pattern."""
    near, count = data.roads.neighbours, min(neighbours, data.roads.neighbours.shape[1])
    for rank in range(count + mates * (len(data.members_start) > 2)):
        other = as_int(near[customer, rank]) if rank < count else mate_of(data, state, customer)
        pattern = state.customers[other].pattern
        if pattern != UNSERVED:
            for part in data.parts[data.parts_start[pattern] : data.parts_start[pattern + 1]]:
                day = data.days[part.first + random_below(state, as_int(part.end - part.first))]
                offer(data, state, as_int(state.nodes[other, day].vehicle), data.weekday[day])


@step
def offer_any(data: Instance, state: State, few: int, some: int) -> None:
    """All if there are only so few, and otherwise some at random."""
    lanes = len(state.vehicles) * data.weekdays
    for lane in range(lanes if lanes <= few else some):
        chosen = lane if lanes <= few else random_below(state, lanes)
        offer(data, state, chosen // data.weekdays, chosen % data.weekdays)
        if len(data.parts) > len(data.column):
            offer_vehicle(data, state, chosen // data.weekdays)


@step
def mate_of(data: Instance, state: State, customer: int) -> int:
    """Any customer of the same cluster."""
    first = data.members_start[data.cluster[customer]]
    count = data.members_start[data.cluster[customer] + 1] - first
    return data.members[first + random_below(state, as_int(count))]


@step
def idle_vehicle(state: State) -> int:
    for vehicle in range(len(state.vehicles) - 1, -1, -1):
        if state.vehicles[vehicle].visits == 0:
            return vehicle
    return -1
