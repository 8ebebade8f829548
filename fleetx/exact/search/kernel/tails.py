"""Two trips of one day trade their ends, the move known as 2-opt*.

Reinserting stops one by one seldom finds this, since each step on the way costs much.
"""

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.offers import idle_vehicle, offer_as
from fleetx.exact.search.kernel.roads import km_between, minutes_between
from fleetx.exact.search.kernel.ruin import random_day, take_out
from fleetx.exact.search.kernel.segments import joined
from fleetx.exact.search.kernel.shifts import day_fault
from fleetx.exact.search.kernel.state import (
    OFF_TRIP,
    WHOLE,
    State,
    home_node,
    place_of,
    random_below,
    uniform,
)
from fleetx.exact.search.kernel.timing import head_of, tail_of
from fleetx.exact.search.kernel.visits import insert
from fleetx.exact.search.tuning import TAILS
from fleetx.runtime.jit import as_int, inlined, step

NOBODY = -1


@inlined
def has_tails(data: Instance) -> bool:
    """Whether places count, and each visit may change its vehicle by itself."""
    return len(data.roads.neighbours) > 0 and len(data.calendar.parts) == len(data.calendar.days)


@step
def swap_tails(data: Instance, state: State, seed: int, is_free: bool, allowance: float) -> None:
    """The seed goes on to a neighbour, or home. Where that cannot be, nothing changes.

    A local move does not try what seems to add more than the `allowance`.
    """
    count = data.customers.size
    nodes = state.nodes
    day = random_day(data, state, seed, as_int(WHOLE))
    trip = as_int(nodes[seed, day].trip)
    if uniform(state) < TAILS.cut_chance:
        other = as_int(NOBODY)
        taken = as_int(0)
        if not _is_promising(data, state, day, seed, other, allowance):
            return
        other_trip, end = _new_trip(data, state, seed, day, is_free)
    else:
        other = _partner(data, state, day, seed, allowance)
        if other == NOBODY:
            return
        other_trip = as_int(nodes[other, day].trip)
        taken, end = _tail(state, other, day, other, count)
    given, _ = _tail(state, as_int(nodes[seed, day].after), day, seed, count)
    if other_trip < 0 or given + taken > TAILS.most_moved:
        return
    stops = state.trips[trip, day].stops - given + taken
    other_stops = state.trips[other_trip, day].stops - taken + given
    if max(stops, other_stops) > data.load.most_stops:
        return
    _hand_over(data, state, as_int(nodes[seed, day].after), given, (day, other_trip, end))
    _hand_over(data, state, other, taken, (day, trip, seed))
    state.move.swapped = state.move.removed


@step
def _partner(data: Instance, state: State, day: int, seed: int, allowance: float) -> int:
    """A neighbour on another of the day's trips, or `NOBODY`."""
    near = data.roads.neighbours[seed]
    is_local = state.move.is_local
    among = min(TAILS.sifted if is_local else TAILS.neighbours, len(near))
    first = random_below(state, among)
    for turn in range(among if is_local else 1):
        other = as_int(near[(first + turn) % among])
        trip = state.nodes[other, day].trip
        is_apart = trip != OFF_TRIP and trip != state.nodes[seed, day].trip
        is_mate = data.customers.cluster[other] == data.customers.cluster[seed]
        if is_apart and is_mate and _is_promising(data, state, day, seed, other, allowance):
            return other
    return as_int(NOBODY)


@step
def _is_promising(
    data: Instance, state: State, day: int, seed: int, other: int, allowance: float
) -> bool:
    """By the two new legs alone, as if both trips were on vehicles like the seed's."""
    if not state.move.is_local:
        return True
    nodes = state.nodes
    vehicle = as_int(nodes[seed, day].vehicle)
    following = as_int(nodes[seed, day].after)
    previous = target = home_node(state, vehicle)
    km = nodes[following, day].leg
    fault = state.shifts[vehicle, day].kept_fault
    if other != NOBODY:
        target = other
        previous = as_int(nodes[other, day].before)
        km += nodes[other, day].leg
        fault += state.shifts[nodes[other, day].vehicle, day].kept_fault
    van = state.vehicles[vehicle]
    per_km = data.fleet.km_cost[van.kind] * data.calendar.day_count[day]
    spare = allowance + per_km * km + van.penalty * fault
    for ends in ((seed, target), (previous, following)):
        spare -= _leg_cost(data, state, vehicle, day, ends, spare)
    return spare >= 0


@inlined
def _leg_cost(
    data: Instance, state: State, vehicle: int, day: int, ends: tuple[int, int], cutoff: float
) -> float:
    """With the lateness of a day that joins this head to this tail, unless past the cutoff."""
    van = state.vehicles[vehicle]
    start, end = ends
    origin = place_of(data, start, data.fleet.home[van.kind])
    target = place_of(data, end, data.fleet.home[van.kind])
    km = km_between(data.roads, origin, target)
    cost = data.fleet.km_cost[van.kind] * data.calendar.day_count[day] * km
    if cost <= cutoff and data.time.has_windows:
        way = minutes_between(data.doors, data.roads, origin, target, km)
        head = head_of(data, state, day, start)
        late = joined(head, way, tail_of(data, state, day, end)).late
        cost += van.penalty * data.calendar.weight[day] * day_fault(data, van.kind, 0.0, 0.0, late)
    return cost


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
