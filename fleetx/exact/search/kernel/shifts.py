"""What a shift costs, and how far it breaks the rules. A changed one is summed up when needed."""

import math

from fleetx.exact.search.kernel.doors import is_unsure, shortest_day, with_breaks, within
from fleetx.exact.search.kernel.instance import NEVER, Instance
from fleetx.exact.search.kernel.roads import km_between, minutes_between
from fleetx.exact.search.kernel.segments import HEAD, TAIL, Segment, end_of, joined, store
from fleetx.exact.search.kernel.state import ANY_CLUSTER, NO_TRIP, State, home_node
from fleetx.exact.search.tuning import ANNEALING
from fleetx.prepare.doors import Doors
from fleetx.prepare.resources import LOAD
from fleetx.problem.times import TIME_TOLERANCE
from fleetx.runtime.jit import as_int, inlined, step


@inlined
def excess(data: Instance, used: float, limit: float) -> float:
    """It is convex, or all overload would gather on the vehicle with the lowest penalty."""
    over = used - limit
    charged = over * (1 + data.convexity * over / limit) + ANNEALING.least_overload * limit
    return charged if over > 0 else 0.0


@inlined
def day_fault(data: Instance, kind: int, km: float, minutes: float, late: float) -> float:
    """How far a day passes its limits and windows, as load."""
    over = max(minutes - data.max_minutes[kind], 0.0) + (late if late > TIME_TOLERANCE / 2 else 0.0)
    over = over * data.load_per_minute + max(km - data.max_km[kind], 0.0) * data.load_per_km
    return over + ANNEALING.least_late * data.largest if over > 0 else 0.0


@step
def priced(data: Instance, state: State, vehicle: int, day: int, kind: int) -> tuple[float, float]:
    """The shift's annual cost and its fault. For another type than its own, they are a guess."""
    sum_up(data, state, vehicle, day)
    shift = state.shifts[vehicle, day]
    cost = data.stop_cost[kind] * shift.stops + data.trip_cost * shift.trips
    cost += data.km_cost[kind] * shift.km + data.minute_cost[kind] * shift.minutes
    fault = ANNEALING.barred_as_load * data.largest * shift.barred
    if data.has_shifts:
        fault += day_fault(data, kind, shift.km, shift.minutes, shift.late)
        fault += data.largest * max(shift.trips - data.max_trips[kind], 0)
    for trip in range(vehicle * data.most_trips, vehicle * data.most_trips + shift.tried):
        for resource in range(len(data.limit)):
            fault += excess(data, state.used[trip, day, resource], data.limit[resource, kind])
    return data.day_count[day] * cost, data.weight[day] * fault


@step
def sum_up_touched(data: Instance, state: State) -> None:
    for row in range(state.move.touched):
        sum_up(data, state, state.touched[row, 0], state.touched[row, 1])


@inlined
def sum_up(data: Instance, state: State, vehicle: int, day: int) -> None:
    if state.shifts[vehicle, day].is_stale:
        _sum_up(data.doors, data, state, vehicle, day, state.vehicles[vehicle].kind)


@inlined
def place_of(data: Instance, node: int, home: int) -> int:
    return node + 1 if node < len(data.demand) else home


@inlined
def stop_at(data: Instance, place: int, minutes: float) -> Segment:
    return Segment(minutes, 0.0, data.window[place, 0], data.window[place, 1])


@inlined
def loading(data: Instance, kind: int) -> Segment:
    """A day starts with this time in hand, since its first loading takes none."""
    depot = stop_at(data, data.home[kind], data.reload_minutes[kind])
    return Segment(depot.minutes, 0.0, depot.earliest - depot.minutes, depot.latest)


@step
def _sum_up(
    doors: Doors | None, data: Instance, state: State, vehicle: int, day: int, kind: int
) -> None:
    shift, room = state.shifts[vehicle, day], state.room[vehicle, day]
    shift.is_stale, shift.minutes = False, shift.stay
    if data.is_ordered or data.barred.shape[1]:
        _drive(doors, data, state, vehicle, day, kind)
    busy = shift.work = shift.minutes
    if data.has_windows:
        _keep_time(doors, data, state, vehicle, day, kind)
    if doors is not None:
        busy = with_breaks(doors, kind, shift.work)
        shift.minutes, shift.late = max(shift.minutes, busy), shift.late * data.has_windows
        is_due = shift.stops and shift.late <= TIME_TOLERANCE / 2
        if is_due and is_unsure(doors, data, kind, shift.work, shift.longest):
            its = vehicle, day, shift.work
            minutes, shift.late = shortest_day(doors, data, state, its, as_int(-1), as_int(0))
            shift.minutes = max(shift.minutes, minutes)
    room.load, room.minutes = 0.0, max(data.max_minutes[kind], shift.minutes) - busy
    room.cluster, room.start = NO_TRIP, 0.0 if shift.trips < data.max_trips[kind] else math.inf
    for trip in range(vehicle * data.most_trips, vehicle * data.most_trips + shift.tried):
        if 0 < state.trips[trip, day].stops < data.most_stops:
            load = state.used[trip, day, LOAD]
            room.load = max(room.load, data.limit[LOAD, kind] - load)
            room.cluster = state.trips[trip, day].cluster if shift.trips == 1 else ANY_CLUSTER


@step
def _drive(
    doors: Doors | None, data: Instance, state: State, vehicle: int, day: int, kind: int
) -> None:
    shift, nodes, count = state.shifts[vehicle, day], state.nodes, len(data.demand)
    node, km, minutes, barred = home_node(state, vehicle), 0.0, 0.0, 0
    home = place = data.home[kind]
    reload = longest = 0.0
    for _ in range(shift.stops + shift.trips + 1):
        node, origin = as_int(nodes[node, day].after), place
        place = place_of(data, node, home)
        leg = nodes[node, day].leg = km_between(data.roads, origin, place)
        way = minutes_between(doors, data.roads, origin, place, leg)
        km, minutes = km + leg, minutes + way
        if doors is not None:
            stay = state.customers[node].stay if node < count else 0.0
            longest = max(longest, reload + way, stay)
            # No break parts a reload from the drive that follows it.
            reload = data.reload_minutes[kind] if place == home and origin != home else 0.0
        if data.barred.shape[1] and node < count:
            barred += data.barred[node, kind]
    shift.minutes += minutes + data.reload_minutes[kind] * max(shift.trips - 1, 0)
    shift.km, shift.barred, shift.longest = km, barred, longest * (1 + 1e-6)


@step
def _keep_time(
    doors: Doors | None, data: Instance, state: State, vehicle: int, day: int, kind: int
) -> None:
    """Store each node's head and tail, walking round from home in both directions at once."""
    shift, nodes, count = state.shifts[vehicle, day], state.nodes, len(data.demand)
    origin = target = home = data.home[kind]
    early = late = home_node(state, vehicle)
    load = loading(data, kind)
    head = whole = stop_at(data, home, -load.minutes)
    tail = end = stop_at(data, home, 0.0)
    for _ in range(shift.stops + shift.trips + 1):
        store(state.segments[early, day], as_int(HEAD), head)
        store(state.segments[late, day], as_int(TAIL), tail)
        early, leg = as_int(nodes[early, day].after), nodes[late, day].leg
        late, place = as_int(nodes[late, day].before), place_of(data, early, home)
        stop = stop_at(data, place, state.customers[early].stay) if early < count else load
        drive = minutes_between(doors, data.roads, origin, place, nodes[early, day].leg)
        if doors is not None and early < count:
            windows = doors.windows[place, data.weekday[day]]
            stop = within(windows, stop.minutes, end_of(head) + drive, NEVER)
        whole, head = joined(head, drive, end), joined(head, drive, stop)
        origin, place = place, place_of(data, late, home)
        stop = stop_at(data, place, state.customers[late].stay) if late < count else load
        drive = minutes_between(doors, data.roads, place, target, leg)
        if doors is not None and late < count:
            windows = doors.windows[place, data.weekday[day]]
            stop = within(windows, stop.minutes, 0.0, tail.latest - drive - stop.minutes)
        tail, target = joined(stop, drive, tail), place
    shift.minutes, shift.late = max(whole.minutes, 0.0), whole.late
