"""What a shift costs, and how far it breaks the rules. A changed one is summed up when needed."""

import math

from fleetx.exact.search.kernel.data.load import Load
from fleetx.exact.search.kernel.data.time import NEVER
from fleetx.exact.search.kernel.doors import is_unsure, shortest_day, with_breaks, within
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.roads import km_between, minutes_between
from fleetx.exact.search.kernel.segments import HEAD, TAIL, Segment, end_of, joined, store
from fleetx.exact.search.kernel.state import ANY_CLUSTER, NO_TRIP, State, home_node
from fleetx.exact.search.tuning import ANNEALING
from fleetx.prepare.doors import Doors
from fleetx.prepare.resources import LOAD
from fleetx.problem.times import TIME_TOLERANCE
from fleetx.runtime.jit import as_int, inlined, step


@inlined
def excess(load: Load, used: float, limit: float) -> float:
    """It is convex, or all overload would gather on the vehicle with the lowest penalty."""
    over = used - limit
    charged = over * (1 + load.convexity * over / limit) + ANNEALING.least_overload * limit
    return charged if over > 0 else 0.0


@inlined
def day_fault(data: Instance, kind: int, km: float, minutes: float, late: float) -> float:
    """How far a day passes its limits and windows, as load."""
    time = data.time
    overtime = max(minutes - time.max_minutes[kind], 0.0)
    overtime += late if late > TIME_TOLERANCE / 2 else 0.0
    over = overtime * time.load_per_minute + max(km - time.max_km[kind], 0.0) * time.load_per_km
    return over + ANNEALING.least_late * data.load.largest if over > 0 else 0.0


@step
def priced(data: Instance, state: State, vehicle: int, day: int, kind: int) -> tuple[float, float]:
    """The shift's annual cost and its fault. For another type than its own, they are a guess."""
    sum_up(data, state, vehicle, day)
    fleet = data.fleet
    load = data.load
    shift = state.shifts[vehicle, day]
    cost = fleet.stop_cost[kind] * shift.stops + fleet.trip_cost * shift.trips
    cost += fleet.km_cost[kind] * shift.km + fleet.minute_cost[kind] * shift.minutes
    fault = ANNEALING.barred_as_load * load.largest * shift.barred
    if data.time.has_shifts:
        fault += day_fault(data, kind, shift.km, shift.minutes, shift.late)
        fault += load.largest * max(shift.trips - fleet.max_trips[kind], 0)
    first = vehicle * fleet.most_trips
    for trip in range(first, first + shift.tried):
        for resource in range(len(load.limit)):
            fault += excess(load, state.used[trip, day, resource], load.limit[resource, kind])
    return data.calendar.day_count[day] * cost, data.calendar.weight[day] * fault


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
    return node + 1 if node < data.customers.size else home


@inlined
def stop_at(data: Instance, place: int, minutes: float) -> Segment:
    window = data.time.window
    return Segment(minutes, 0.0, window[place, 0], window[place, 1])


@inlined
def loading(data: Instance, kind: int) -> Segment:
    """A day starts with this time in hand, since its first loading takes none."""
    depot = stop_at(data, data.fleet.home[kind], data.time.reload_minutes[kind])
    return Segment(depot.minutes, 0.0, depot.earliest - depot.minutes, depot.latest)


@step
def _sum_up(
    doors: Doors | None, data: Instance, state: State, vehicle: int, day: int, kind: int
) -> None:
    fleet = data.fleet
    shift = state.shifts[vehicle, day]
    shift.is_stale = False
    shift.minutes = shift.stay
    if data.is_ordered or fleet.barred.shape[1]:
        _drive(doors, data, state, vehicle, day, kind)
    busy = shift.work = shift.minutes
    if data.time.has_windows:
        _keep_time(doors, data, state, vehicle, day, kind)
    if doors is not None:
        busy = with_breaks(doors, kind, shift.work)
        shift.minutes = max(shift.minutes, busy)
        if not data.time.has_windows:
            shift.late = 0.0
        is_due = shift.stops and shift.late <= TIME_TOLERANCE / 2
        if is_due and is_unsure(doors, data, kind, shift.work, shift.longest):
            day_of = vehicle, day, shift.work
            minutes, shift.late = shortest_day(doors, data, state, day_of, as_int(-1), as_int(0))
            shift.minutes = max(shift.minutes, minutes)

    room = state.room[vehicle, day]
    room.load = 0.0
    room.minutes = max(data.time.max_minutes[kind], shift.minutes) - busy
    room.cluster = NO_TRIP
    room.start = 0.0 if shift.trips < fleet.max_trips[kind] else math.inf
    first = vehicle * fleet.most_trips
    for trip in range(first, first + shift.tried):
        tour = state.trips[trip, day]
        if 0 < tour.stops < data.load.most_stops:
            room.load = max(room.load, data.load.limit[LOAD, kind] - state.used[trip, day, LOAD])
            room.cluster = tour.cluster if shift.trips == 1 else ANY_CLUSTER


@step
def _drive(
    doors: Doors | None, data: Instance, state: State, vehicle: int, day: int, kind: int
) -> None:
    """Walk round the day once, for its legs, its minutes of driving and its barred stops."""
    count = data.customers.size
    nodes = state.nodes
    shift = state.shifts[vehicle, day]
    node = home_node(state, vehicle)
    home = place = data.fleet.home[kind]
    km = minutes = reload = longest = 0.0
    barred = 0
    for _ in range(shift.stops + shift.trips + 1):
        node = as_int(nodes[node, day].after)
        origin = place
        place = place_of(data, node, home)
        leg = nodes[node, day].leg = km_between(data.roads, origin, place)
        way = minutes_between(doors, data.roads, origin, place, leg)
        km += leg
        minutes += way
        if doors is not None:
            stay = state.customers[node].stay if node < count else 0.0
            longest = max(longest, reload + way, stay)
            # No break parts a reload from the drive that follows it.
            reload = data.time.reload_minutes[kind] if place == home and origin != home else 0.0
        if data.fleet.barred.shape[1] and node < count:
            barred += data.fleet.barred[node, kind]
    shift.minutes += minutes + data.time.reload_minutes[kind] * max(shift.trips - 1, 0)
    shift.km = km
    shift.barred = barred
    shift.longest = longest * (1 + 1e-6)  # It is stored with fewer digits, and must not shrink.


@step
def _keep_time(
    doors: Doors | None, data: Instance, state: State, vehicle: int, day: int, kind: int
) -> None:
    """Store each node's head and tail, walking round from home in both directions at once."""
    count = data.customers.size
    nodes = state.nodes
    shift = state.shifts[vehicle, day]
    origin = target = home = data.fleet.home[kind]
    early = late = home_node(state, vehicle)
    load = loading(data, kind)
    head = whole = stop_at(data, home, -load.minutes)
    tail = end = stop_at(data, home, 0.0)
    for _ in range(shift.stops + shift.trips + 1):
        store(state.segments[early, day], as_int(HEAD), head)
        store(state.segments[late, day], as_int(TAIL), tail)
        early = as_int(nodes[early, day].after)
        leg = nodes[late, day].leg
        late = as_int(nodes[late, day].before)

        # The head grows by the next stop.
        place = place_of(data, early, home)
        stop = stop_at(data, place, state.customers[early].stay) if early < count else load
        drive = minutes_between(doors, data.roads, origin, place, nodes[early, day].leg)
        if doors is not None and early < count:
            windows = doors.windows[place, data.calendar.weekday[day]]
            stop = within(windows, stop.minutes, end_of(head) + drive, NEVER)
        whole = joined(head, drive, end)
        head = joined(head, drive, stop)
        origin = place

        # The tail grows by the stop before it.
        place = place_of(data, late, home)
        stop = stop_at(data, place, state.customers[late].stay) if late < count else load
        drive = minutes_between(doors, data.roads, place, target, leg)
        if doors is not None and late < count:
            windows = doors.windows[place, data.calendar.weekday[day]]
            stop = within(windows, stop.minutes, 0.0, tail.latest - drive - stop.minutes)
        tail = joined(stop, drive, tail)
        target = place
    shift.minutes = max(whole.minutes, 0.0)
    shift.late = whole.late
