"""Each node's *head*, the day up to its end, and its *tail*, the day from its start on.

A change makes the heads behind it unknown, and the tails before it. They are worked out only when
they are asked for, and only so far. The changes of one move lie close together, so that is not far.
"""

from fleetx.exact.search.kernel.data.time import NEVER
from fleetx.exact.search.kernel.doors import within
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.segments import (
    HEAD,
    TAIL,
    Segment,
    end_of,
    forget,
    is_known,
    joined,
    store,
    stored,
)
from fleetx.exact.search.kernel.state import State, home_node
from fleetx.prepare.doors import Doors
from fleetx.runtime.jit import as_int, inlined, step


@inlined
def stop_at(data: Instance, place: int, minutes: float) -> Segment:
    window = data.time.window
    return Segment(minutes, 0.0, window[place, 0], window[place, 1])


@inlined
def loading(data: Instance, kind: int) -> Segment:
    """A day starts with this time in hand, since its first loading takes none."""
    depot = stop_at(data, data.fleet.home[kind], data.time.reload_minutes[kind])
    return Segment(depot.minutes, 0.0, depot.earliest - depot.minutes, depot.latest)


@inlined
def set_ends(data: Instance, state: State, vehicle: int, day: int) -> None:
    """Those of the vehicle's home, which are always known."""
    kind = state.vehicles[vehicle].kind
    home = data.fleet.home[kind]
    cells = state.segments[home_node(state, vehicle), day]
    store(cells, as_int(HEAD), stop_at(data, home, -data.time.reload_minutes[kind]))
    store(cells, as_int(TAIL), stop_at(data, home, 0.0))


@inlined
def forget_at(state: State, day: int, node: int) -> None:
    forget(state.segments[node, day], as_int(HEAD))
    forget(state.segments[node, day], as_int(TAIL))


@step
def forget_around(state: State, day: int, previous: int, following: int, home: int) -> None:
    """Past a segment that is unknown already, all others are too."""
    while following != home and is_known(state.segments[following, day], as_int(HEAD)):
        forget(state.segments[following, day], as_int(HEAD))
        following = as_int(state.nodes[following, day].after)
    while previous != home and is_known(state.segments[previous, day], as_int(TAIL)):
        forget(state.segments[previous, day], as_int(TAIL))
        previous = as_int(state.nodes[previous, day].before)


@inlined
def head_of(data: Instance, state: State, day: int, node: int) -> Segment:
    if not is_known(state.segments[node, day], as_int(HEAD)):
        _work_out_heads(data.doors, data, state, day, node)
    return stored(state.segments[node, day], as_int(HEAD))


@inlined
def tail_of(data: Instance, state: State, day: int, node: int) -> Segment:
    if not is_known(state.segments[node, day], as_int(TAIL)):
        _work_out_tails(data.doors, data, state, day, node)
    return stored(state.segments[node, day], as_int(TAIL))


@step
def _work_out_heads(doors: Doors | None, data: Instance, state: State, day: int, last: int) -> None:
    nodes = state.nodes
    node = last
    while not is_known(state.segments[node, day], as_int(HEAD)):
        node = as_int(nodes[node, day].before)
    head = stored(state.segments[node, day], as_int(HEAD))
    while node != last:
        node = as_int(nodes[node, day].after)
        way = nodes[node, day].way
        stop = _stop_of(data, state, node)
        if doors is not None and node < data.customers.size:
            windows = doors.windows[node + 1, data.calendar.weekday[day]]
            stop = within(windows, stop.minutes, end_of(head) + way, NEVER)
        head = joined(head, way, stop)
        store(state.segments[node, day], as_int(HEAD), head)


@step
def _work_out_tails(
    doors: Doors | None, data: Instance, state: State, day: int, first: int
) -> None:
    nodes = state.nodes
    node = first
    while not is_known(state.segments[node, day], as_int(TAIL)):
        node = as_int(nodes[node, day].after)
    tail = stored(state.segments[node, day], as_int(TAIL))
    while node != first:
        way = nodes[node, day].way
        node = as_int(nodes[node, day].before)
        stop = _stop_of(data, state, node)
        if doors is not None and node < data.customers.size:
            windows = doors.windows[node + 1, data.calendar.weekday[day]]
            stop = within(windows, stop.minutes, 0.0, tail.latest - way - stop.minutes)
        tail = joined(stop, way, tail)
        store(state.segments[node, day], as_int(TAIL), tail)


@inlined
def _stop_of(data: Instance, state: State, node: int) -> Segment:
    if node < data.customers.size:
        return stop_at(data, node + 1, state.customers[node].stay)
    vehicle = (node - data.customers.size) // data.fleet.most_trips
    return loading(data, state.vehicles[vehicle].kind)
