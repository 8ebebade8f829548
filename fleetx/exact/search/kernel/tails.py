"""Two trips of one day trade their ends, the move known as 2-opt*.

Reinserting stops one by one seldom finds this, since each step on the way costs much.
"""

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.offers import idle_vehicle, offer_as
from fleetx.exact.search.kernel.ruin import random_day, take_out
from fleetx.exact.search.kernel.state import WHOLE, State, home_node, random_below, uniform
from fleetx.exact.search.kernel.visits import insert, part_on
from fleetx.exact.search.tuning import RUIN, TAILS
from fleetx.runtime.jit import as_int, inlined, step


@inlined
def has_tails(data: Instance) -> bool:
    """Whether places count, and each visit may change its vehicle by itself."""
    return len(data.roads.neighbours) > 0 and len(data.calendar.parts) == len(data.calendar.days)


@step
def swap_tails(data: Instance, state: State, seed: int, is_free: bool) -> None:
    """The seed goes on to a neighbour, or home. Where that cannot be, nothing changes."""
    calendar = data.calendar
    count = data.customers.size
    nodes = state.nodes
    day = random_day(data, state, seed, as_int(WHOLE))
    trip = as_int(nodes[seed, day].trip)
    given, _ = _tail(state, as_int(nodes[seed, day].after), day, seed, count)
    if uniform(state) < TAILS.cut_chance:
        other = as_int(-1)
        taken = as_int(0)
        other_trip, end = _new_trip(data, state, seed, day, is_free)
    else:
        near = data.roads.neighbours[seed]
        other = as_int(near[random_below(state, min(TAILS.neighbours, len(near)))])
        part = part_on(data, state, other, calendar.weekday[day])
        is_visited = part != WHOLE and calendar.days[calendar.parts[part].first] == day
        if not is_visited or data.customers.cluster[other] != data.customers.cluster[seed]:
            return
        other_trip = as_int(nodes[other, day].trip)
        taken, end = _tail(state, other, day, other, count)
    if other_trip < 0 or other_trip == trip or given + taken > RUIN.most_removed // 2:
        return
    stops = state.trips[trip, day].stops - given + taken
    other_stops = state.trips[other_trip, day].stops - taken + given
    if max(stops, other_stops) > data.load.most_stops:
        return
    _hand_over(data, state, as_int(nodes[seed, day].after), given, (day, other_trip, end))
    _hand_over(data, state, other, taken, (day, trip, seed))
    state.move.swapped = state.move.removed


@step
def _tail(state: State, node: int, day: int, last: int, count: int) -> tuple[int, int]:
    """The stops from this node to the end of its trip, and the last of them."""
    stops = 0
    while node < count:
        stops += 1
        last = node
        node = as_int(state.nodes[node, day].after)
    return stops, last


@step
def _new_trip(data: Instance, state: State, seed: int, day: int, is_free: bool) -> tuple[int, int]:
    """A slot straight after the seed's trip, or else on an idle vehicle; or one of -1."""
    fleet = data.fleet
    vehicle = as_int(state.nodes[seed, day].vehicle)
    if state.shifts[vehicle, day].trips < fleet.max_trips[state.vehicles[vehicle].kind]:
        for trip in range(vehicle * fleet.most_trips, (vehicle + 1) * fleet.most_trips):
            if state.trips[trip, day].stops == 0:
                return trip, seed
    vehicle = idle_vehicle(state) if is_free else -1
    if offer_as(data, state, vehicle, random_below(state, len(fleet.max_count))):
        return vehicle * fleet.most_trips, home_node(state, vehicle)
    return -1, -1


@step
def _hand_over(
    data: Instance, state: State, node: int, stops: int, slot: tuple[int, int, int]
) -> None:
    """So many stops from this node on go into the day's slot, in their order."""
    day, trip, gap = slot
    for _ in range(stops):
        following = as_int(state.nodes[node, day].after)
        removal = state.removals[state.move.removed]
        take_out(data, state, node, data.calendar.weekday[day])
        state.slots[day, 0] = trip
        state.slots[day, 1] = gap
        insert(data, state, node, removal.pattern, removal.part, state.slots)
        gap = node
        node = following
