"""What a shift costs, and how far it breaks the rules. A changed one is summed up when needed."""

import math

from fleetx.exact.search.kernel.data.load import Load
from fleetx.exact.search.kernel.doors import is_unsure, longest_piece, shortest_day, with_breaks
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.rings import measure_anew
from fleetx.exact.search.kernel.segments import joined
from fleetx.exact.search.kernel.state import ANY_CLUSTER, NO_TRIP, State, home_node
from fleetx.exact.search.kernel.timing import head_of, tail_of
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


@step
def _sum_up(
    doors: Doors | None, data: Instance, state: State, vehicle: int, day: int, kind: int
) -> None:
    fleet = data.fleet
    shift = state.shifts[vehicle, day]
    shift.is_stale = False
    if shift.trust <= 0 or shift.stops == 0:
        measure_anew(data, state, vehicle, day)
    reloading = data.time.reload_minutes[kind] * max(shift.trips - 1, 0)
    busy = shift.work = shift.minutes = shift.stay + shift.driving + reloading
    if data.time.has_windows:
        _keep_time(doors, data, state, vehicle, day)
    if doors is not None:
        busy = with_breaks(doors, kind, shift.work)
        shift.minutes = max(shift.minutes, busy)
        if not data.time.has_windows:
            shift.late = 0.0
            shift.longest = longest_piece(data, state, vehicle, day)
        is_due = shift.stops and not day_fault(data, kind, 0.0, shift.minutes, shift.late)
        if is_due and is_unsure(doors, data, kind, shift.work, shift.longest):
            day_of = vehicle, day, shift.minutes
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


@inlined
def _keep_time(doors: Doors | None, data: Instance, state: State, vehicle: int, day: int) -> None:
    """Join a head and a tail where the day was last changed."""
    shift = state.shifts[vehicle, day]
    node = as_int(shift.changed)
    if doors is not None:
        # With several windows, the lateness would depend on where they are joined.
        node = as_int(state.nodes[home_node(state, vehicle), day].before)
    following = as_int(state.nodes[node, day].after)
    head = head_of(data, state, day, node)
    tail = tail_of(data, state, day, following)
    whole = joined(head, state.nodes[following, day].way, tail)
    shift.minutes = max(whole.minutes, 0.0)
    shift.late = whole.late
