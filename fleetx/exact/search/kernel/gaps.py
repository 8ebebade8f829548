"""Where in a trip the visit at hand is tried. A *gap* is the node that it would follow."""

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.state import State, home_node
from fleetx.exact.search.tuning import GAPS
from fleetx.runtime.jit import as_int, inlined


@inlined
def list_gaps(data: Instance, state: State, vehicle: int, trip: int, day: int) -> int:
    """Into the state's `gaps`. Returns how many."""
    stops = state.trips[trip, day].stops
    if stops == 0:
        return _at_the_depot(data, state, vehicle, day)
    if state.move.is_local and stops > GAPS.long_trip:
        return _beside_neighbours(data, state, vehicle, trip, day)
    node = data.customers.size + trip
    for index in range(stops + 1):
        state.gaps[index] = node
        node = as_int(state.nodes[node, day].after)
    return stops + 1


@inlined
def _at_the_depot(data: Instance, state: State, vehicle: int, day: int) -> int:
    """A new trip may start before each of the others, or last."""
    found = 0
    first = vehicle * data.fleet.most_trips
    for trip in range(first, first + state.shifts[vehicle, day].tried):
        if state.trips[trip, day].stops:
            state.gaps[found] = state.nodes[data.customers.size + trip, day].before
            found += 1
    state.gaps[found] = state.nodes[home_node(state, vehicle), day].before
    return found + 1


@inlined
def _beside_neighbours(data: Instance, state: State, vehicle: int, trip: int, day: int) -> int:
    """And at the trip's two ends, whose legs pass many customers."""
    nodes = state.nodes
    gaps = state.gaps
    loading = data.customers.size + trip
    found = 0
    # Without a branch, since no processor could foresee it.
    for other in data.roads.neighbours[state.move.customer, : GAPS.neighbours]:
        gaps[found + 1] = other
        found += 2 * (nodes[other, day].trip == trip)
    found = min(found, 2 * GAPS.most_found)
    for index in range(0, found, 2):
        gaps[index] = nodes[gaps[index + 1], day].before
    gaps[found] = loading
    gaps[found + 1] = _last_stop(data, state, vehicle, trip, day)
    return found + 2


@inlined
def _last_stop(data: Instance, state: State, vehicle: int, trip: int, day: int) -> int:
    last = as_int(state.nodes[home_node(state, vehicle), day].before)
    while state.nodes[last, day].trip != trip:
        loading = data.customers.size + as_int(state.nodes[last, day].trip)
        last = as_int(state.nodes[loading, day].before)
    return last
