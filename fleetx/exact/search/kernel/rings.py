"""Putting a node into a shift's ring and taking it out, in a time that no trip's length adds to."""

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.roads import km_between, minutes_between
from fleetx.exact.search.kernel.state import State, home_node, place_of
from fleetx.exact.search.kernel.timing import forget_around, forget_at, set_ends
from fleetx.exact.search.tuning import RECREATE
from fleetx.runtime.jit import as_int, inlined, step


@inlined
def link(data: Instance, state: State, vehicle: int, day: int, node: int, previous: int) -> None:
    nodes = state.nodes
    following = as_int(nodes[previous, day].after)
    nodes[previous, day].after = nodes[following, day].before = node
    nodes[node, day].before = previous
    nodes[node, day].after = following
    if data.is_ordered:
        nodes[node, day].leg = nodes[node, day].way = 0.0
        _measure_leg(data, state, vehicle, day, node)
        if data.time.has_windows:
            forget_at(state, day, node)
        _close_up(data, state, vehicle, day, previous, following)


@inlined
def unlink(data: Instance, state: State, vehicle: int, day: int, node: int) -> int:
    """Returns the node that it followed."""
    nodes = state.nodes
    previous = as_int(nodes[node, day].before)
    following = as_int(nodes[node, day].after)
    nodes[previous, day].after = following
    nodes[following, day].before = previous
    if data.is_ordered:
        shift = state.shifts[vehicle, day]
        shift.km -= nodes[node, day].leg
        shift.driving -= nodes[node, day].way
        _close_up(data, state, vehicle, day, previous, following)
    return previous


@step
def measure_anew(data: Instance, state: State, vehicle: int, day: int) -> None:
    """For a vehicle of another type, and to end the drift of the running sums."""
    shift = state.shifts[vehicle, day]
    kind = state.vehicles[vehicle].kind
    node = shift.changed = home_node(state, vehicle)
    shift.trust = RECREATE.trusted_changes
    shift.km = shift.driving = 0.0
    shift.barred = 0
    for _ in range(shift.stops + shift.trips + 1):
        node = as_int(state.nodes[node, day].after)
        state.nodes[node, day].leg = state.nodes[node, day].way = 0.0
        if data.is_ordered:
            _measure_leg(data, state, vehicle, day, node)
        if data.time.has_windows:
            forget_at(state, day, node)
        if data.fleet.barred.shape[1] and node < data.customers.size:
            shift.barred += data.fleet.barred[node, kind]
    if data.time.has_windows:
        set_ends(data, state, vehicle, day)


@inlined
def _close_up(
    data: Instance, state: State, vehicle: int, day: int, previous: int, following: int
) -> None:
    """After a change between these two nodes."""
    shift = state.shifts[vehicle, day]
    shift.trust -= 1
    shift.changed = previous
    _measure_leg(data, state, vehicle, day, following)
    if data.time.has_windows:
        forget_around(state, day, previous, following, home_node(state, vehicle))


@inlined
def _measure_leg(data: Instance, state: State, vehicle: int, day: int, node: int) -> None:
    """The one that leads to this node."""
    shift = state.shifts[vehicle, day]
    stop = state.nodes[node, day]
    home = data.fleet.home[state.vehicles[vehicle].kind]
    origin = place_of(data, as_int(stop.before), home)
    place = place_of(data, node, home)
    leg = km_between(data.roads, origin, place)
    way = minutes_between(data.doors, data.roads, origin, place, leg)
    shift.km += leg - stop.leg
    shift.driving += way - stop.way
    stop.leg = leg
    stop.way = way
