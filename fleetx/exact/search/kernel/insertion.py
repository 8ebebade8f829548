"""What the visit at hand would add to a vehicle's days, and where on each it adds least."""

from math import inf, sqrt
from typing import Any

from fleetx.exact.search.kernel.doors import is_unsure, shortest_day, with_breaks, within
from fleetx.exact.search.kernel.instance import NEVER, Instance
from fleetx.exact.search.kernel.roads import km_between, minutes_between
from fleetx.exact.search.kernel.segments import HEAD, TAIL, end_of, joined, stored
from fleetx.exact.search.kernel.shifts import (
    day_fault,
    excess,
    loading,
    place_of,
    stop_at,
    sum_up,
)
from fleetx.exact.search.kernel.state import ANY_CLUSTER, State, home_node, uniform
from fleetx.exact.search.kernel.visits import spread_of, stay_of, tangle_of, use_of
from fleetx.exact.search.tuning import RECREATE
from fleetx.prepare.doors import Doors
from fleetx.problem.times import TIME_TOLERANCE
from fleetx.runtime.jit import as_int, inlined, step

# Where the limits are a rule, this is the penalty.
FORBIDDING = 1e100
# Of gaps that cost the same, the one with the shortest detour leaves most room.
TIE_BREAK = 1e-9


@inlined
def set_prices(data: Instance, state: State, customer: int, vehicle: int, strict: bool) -> None:
    """A vehicle's, for this customer. They begin a new round of quotes."""
    own, kind = state.vehicles[vehicle], state.vehicles[vehicle].kind
    state.move.customer, state.move.askers = customer, state.move.askers + len(data.column)
    own.stop = data.stop_cost[kind] + tangle_of(data, state, customer, vehicle)
    own.fault = FORBIDDING if strict else own.penalty
    # The time at the stop is paid for on every day, unless it may take the place of waiting.
    own.minute, own.trip = 0.0 if data.has_windows else data.minute_cost[kind], data.trip_cost
    if data.is_ordered:
        there = km_between(data.roads, data.home[kind], customer + 1)
        own.trip += data.km_cost[kind] * there * (1 + data.roads.is_symmetric)


@inlined
def set_visit(data: Instance, state: State, pattern: int) -> None:
    visit, customer, column = state.move, state.move.customer, data.column[pattern]
    visit.quantity = data.quantity[customer, column]
    visit.spread = spread_of(data, customer, pattern)
    visit.stay = stay_of(data, customer, visit.quantity)
    visit.asker = visit.askers + column * (data.unit_minutes[customer] > 0)


@inlined
def least_cost(data: Instance, state: State, vehicle: int, part: Any, cutoff: float) -> float:
    """A quick lower bound on `added_cost`, from the room that the shifts have."""
    own, visit, cluster = state.vehicles[vehicle], state.move, data.cluster[state.move.customer]
    total = (own.stop + own.minute * visit.stay) * part.days
    for index in range(part.first, part.end):
        if total >= cutoff:
            break
        day = data.days[index]
        room, penalty = state.room[vehicle, day], own.fault * data.weight[day]
        cost = room.start + own.trip * data.day_count[day]
        if room.cluster == cluster or room.cluster == ANY_CLUSTER:
            cost = min(cost, penalty * max(visit.quantity - room.load, 0.0))
        total += cost + penalty * data.load_per_minute * max(visit.stay - room.minutes, 0.0)
    return total


@step
def added_cost(data: Instance, state: State, vehicle: int, part: Any, cutoff: float) -> float:
    """For these days of a pattern, with their best slots in the state's. It ends at the cutoff."""
    own, first = state.vehicles[vehicle], vehicle * data.most_trips
    total = (own.stop + own.minute * state.move.stay) * part.days
    for index in range(part.first, part.end):
        day = as_int(data.days[index])
        shift = state.shifts[vehicle, day]
        least, may_start = inf, shift.trips < data.max_trips[own.kind]
        for trip in range(first, first + min(shift.tried + 1, data.most_trips)):
            is_new = state.trips[trip, day].stops == 0
            if may_start if is_new else has_room(data, state, state.move.customer, trip, day):
                cost, gap = _trip_cost(data, state, vehicle, trip, day, min(least, cutoff - total))
                may_start &= not is_new
                if cost < least:
                    least, state.slots[day, 0], state.slots[day, 1] = cost, trip, gap
        total += least
        if total >= cutoff:
            return inf
    return total


@inlined
def has_room(data: Instance, state: State, customer: int, trip: int, day: int) -> bool:
    """By the two rules that no trip ever breaks."""
    its = state.trips[trip, day]
    return its.stops == 0 or (its.stops < data.most_stops and its.cluster == data.cluster[customer])


@inlined
def _trip_cost(
    data: Instance, state: State, vehicle: int, trip: int, day: int, cutoff: float
) -> tuple[float, int]:
    """With the gap to take. The loads come first, and only a trip that passes is searched."""
    own, its, visit, cost = state.vehicles[vehicle], state.trips[trip, day], state.move, 0.0
    for resource in range(len(data.limit)):
        used, limit = state.used[trip, day, resource], data.limit[resource, own.kind]
        more = used + use_of(data, resource, visit.customer, visit.quantity)
        if len(state.squares):
            spread = data.per_spread[resource, visit.customer] * visit.spread
            squares = state.squares[trip, day, resource]
            more += sqrt(squares + spread * spread) - sqrt(squares)
        cost += (
            own.fault * data.weight[day] * (excess(data, more, limit) - excess(data, used, limit))
        )
    starts = 0.0 if its.stops else data.day_count[day]
    if cost + own.trip * starts >= cutoff or not data.is_ordered:
        anywhere = len(data.demand) + trip if its.stops else home_node(state, vehicle)
        return cost + own.trip * starts, anywhere
    cost += data.trip_cost * starts
    if its.asker != visit.asker or (its.quote == inf and cutoff - cost > its.cutoff):
        its.asker, its.quote, its.cutoff = visit.asker, inf, cutoff - cost
        _quote(data, state, vehicle, trip, day)
    return cost + its.quote, its.gap


@step
def _quote(data: Instance, state: State, vehicle: int, trip: int, day: int) -> None:
    """Try each gap of a trip. An empty one may start whenever the vehicle is at its depot."""
    sum_up(data, state, vehicle, day)
    its, shift, nodes = state.trips[trip, day], state.shifts[vehicle, day], state.nodes
    kind, count, roads = state.vehicles[vehicle].kind, len(data.demand), data.roads
    place, home, is_new = state.move.customer + 1, data.home[kind], its.stops == 0
    per_km, least, shortest = data.km_cost[kind] * data.day_count[day] + TIE_BREAK, its.cutoff, inf
    following = home_node(state, vehicle) if is_new else count + trip
    onward = km_between(roads, place, home)
    for _ in range(shift.stops + shift.trips + 1 if is_new else its.stops + 1):
        node, following = following, as_int(nodes[following, day].after)
        if is_new and following < count:
            continue
        origin = home if is_new else place_of(data, node, home)
        there = onward if roads.is_symmetric else km_between(roads, origin, place)
        onward = km_between(roads, place, place_of(data, following, home))
        km = there + onward - (0.0 if is_new else nodes[following, day].leg)
        cost = per_km * km if km < shortest else inf
        if cost < least and data.has_shifts:
            detour = node, is_new, there, onward, km, least - cost
            cost += _time_cost(data.doors, data, state, vehicle, day, detour)
        if cost < least and (its.quote == inf or uniform(state) >= RECREATE.blink):
            least = its.quote = cost
            its.gap, shortest = node, km if data.prefers_short else inf


@inlined
def _time_cost(
    doors: Doors | None, data: Instance, state: State, vehicle: int, day: int, detour: Any
) -> float:
    """The wages and the faults that the stop adds behind a node, or that its new trip does."""
    node, is_new, there, onward, km, cutoff = detour
    own, shift, visit = state.vehicles[vehicle], state.shifts[vehicle, day], state.move
    following, home = as_int(state.nodes[node, day].after), data.home[own.kind]
    origin, target = place_of(data, node, home), place_of(data, following, home)
    place = visit.customer + 1
    direct = minutes_between(doors, data.roads, origin, target, state.nodes[following, day].leg)
    there = minutes_between(doors, data.roads, home if is_new else origin, place, there)
    onward = minutes_between(doors, data.roads, place, target, onward)
    between = data.reload_minutes[own.kind] * (shift.trips > 0) if is_new else -direct
    minutes = work = shift.work + there + visit.stay + onward + between
    late = 0.0
    if data.has_windows:
        head = stored(state.segments[node, day], as_int(HEAD))
        head = joined(head, direct, loading(data, own.kind)) if is_new else head
        stop = stop_at(data, place, visit.stay)
        if doors is not None:
            windows = doors.windows[place, data.weekday[day]]
            stop = within(windows, visit.stay, end_of(head) + there, NEVER)
        tail = stored(state.segments[following, day], as_int(TAIL))
        minutes, late, _, _ = joined(joined(head, there, stop), onward, tail)
    if doors is not None:
        minutes = max(minutes, with_breaks(doors, own.kind, work))
        longest = max(shift.longest + max(there + onward + between, 0.0), visit.stay)
        is_due = late <= TIME_TOLERANCE / 2 and is_unsure(doors, data, own.kind, work, longest)
        if is_due and _change(data, state, vehicle, day, (km, minutes, late)) < cutoff:
            exact, late = shortest_day(doors, data, state, (vehicle, day, work), node, 1 + is_new)
            minutes = max(minutes, exact)
    return _change(data, state, vehicle, day, (km, minutes, late))


@inlined
def _change(data: Instance, state: State, vehicle: int, day: int, after: Any) -> float:
    """For so many more kilometres, and this length and lateness of the day."""
    (km, minutes, late), own, shift = after, state.vehicles[vehicle], state.shifts[vehicle, day]
    wages = data.minute_cost[own.kind] * (minutes - shift.minutes) - own.minute * state.move.stay
    fault = day_fault(data, own.kind, shift.km + km, minutes, late)
    fault -= day_fault(data, own.kind, shift.km, shift.minutes, shift.late)
    return data.day_count[day] * wages + own.fault * data.weight[day] * fault
