"""Summing up a shift: its segments, its loads, what it costs and how far it breaks the rules."""

import math

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.shift_data import BUSY, FAULT, KM, MINUTES, OVERLOAD, TRIPS
from fleetx.exact.search.kernel.shifts.segments import Segment, joined, store
from fleetx.exact.search.kernel.state import State, excess, use_of
from fleetx.exact.search.tuning import SHIFTS
from fleetx.problem.times import TIME_TOLERANCE
from fleetx.runtime.jit import as_int, step


@step
def road(data: Instance, origin: int, destination: int) -> tuple[float, float]:
    """The kilometres and the minutes between two places."""
    roads = data.rules.roads
    if len(roads):
        return roads[origin, destination, 0], roads[origin, destination, 1]
    return _by_points(data, origin, destination)


@step
def _by_points(data: Instance, origin: int, destination: int) -> tuple[float, float]:
    a, b, diameter = data.rules.points[origin], data.rules.points[destination], data.rules.diameter
    km = math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2)
    if diameter:
        km = diameter * math.asin(min(km / diameter, 1.0))
    return km, km * data.rules.minutes_per_km


@step
def way(data: Instance, kind: int, origin: int, reloads: bool, place: int) -> tuple[float, float]:
    """The same from one stop to the next: straight, or by the depot with a reload."""
    if not reloads:
        return road(data, origin, place)
    home = data.rules.home[kind]
    (back, first), (out, then) = road(data, origin, home), road(data, home, place)
    return back + out, first + data.rules.reload_minutes[kind] + then


@step
def stay_at(data: Instance, place: int, minutes: float) -> Segment:
    return Segment(minutes, 0.0, data.rules.window[place, 0], data.rules.window[place, 1])


@step
def stop_at(data: Instance, customer: int, pattern: int) -> Segment:
    unloading = data.rules.unit_minutes[customer] * data.quantity[customer, data.column[pattern]]
    return stay_at(data, customer + 1, data.rules.stop_minutes[customer] + unloading)


@step
def driven(
    data: Instance, kind: int, first: Segment, origin: int, reloads: bool, place: int, then: Segment
) -> Segment:
    """Two segments, with the drive between them: straight, or by the depot."""
    if reloads:
        home = data.rules.home[kind]
        reload = stay_at(data, home, data.rules.reload_minutes[kind])
        first, origin = joined(first, road(data, origin, home)[1], reload), home
    return joined(first, road(data, origin, place)[1], then)


@step
def day_fault(data: Instance, kind: int, km: float, minutes: float, late: float) -> float:
    """How far a day passes its limits and windows, as load."""
    over = max(minutes - data.rules.max_minutes[kind], 0.0)
    over = (over + (late if late > TIME_TOLERANCE / 2 else 0.0)) * data.rules.load_per_minute
    if km > data.rules.max_km[kind]:
        over += (km - data.rules.max_km[kind]) * data.rules.load_per_km
    return over + SHIFTS.least_late * data.largest if over > 0 else 0.0


@step
def sum_up(data: Instance, state: State, vehicle: int, day: int) -> None:
    if not state.shifts.is_stale[vehicle, day]:
        return
    state.shifts.is_stale[vehicle, day] = False
    totals, kind = state.shifts.totals[vehicle, day], as_int(state.kind[vehicle])
    for figure in range(len(totals)):
        totals[figure] = 0
    if state.stops[vehicle, day] == 0:
        state.shifts.leg[day, len(data.demand) + vehicle] = 0
        return
    after, reloads, count = state.after, state.shifts.reloads[day], len(data.demand)
    home, legs, busy = data.rules.home[kind], state.shifts.leg[day], 0.0
    node, place, km, trips, strangers = as_int(after[count + vehicle, day]), home, 0.0, 1, 0
    while node < count:
        is_break = place != home and reloads[node]
        (leg, drive), trips = way(data, kind, place, is_break, node + 1), trips + is_break
        if place != home and not is_break:
            strangers += data.cluster[place - 1] != data.cluster[node]
        busy += drive + stop_at(data, node, as_int(state.pattern[node])).minutes
        legs[node], km = leg, km + leg
        place, node = node + 1, as_int(after[node, day])
    legs[node], drive = road(data, place, home)
    totals[KM], totals[TRIPS] = km + legs[node], trips
    totals[MINUTES] = totals[BUSY] = busy + drive
    late = 0.0
    if data.rules.has_windows:
        totals[MINUTES], late = _sum_times(data, state, vehicle, day)
    totals[OVERLOAD] = _sum_loads(data, state, vehicle, day)
    totals[OVERLOAD] += data.largest * (strangers + max(trips - data.rules.max_trips[kind], 0))
    totals[FAULT] = totals[OVERLOAD] + day_fault(data, kind, totals[KM], totals[MINUTES], late)


@step
def _sum_times(data: Instance, state: State, vehicle: int, day: int) -> tuple[float, float]:
    """Store each stop's head and tail. Returns the day's minutes, and those late."""
    reloads, kind, count = state.shifts.reloads[day], as_int(state.kind[vehicle]), len(data.demand)
    home, heads, tails = data.rules.home[kind], state.shifts.head, state.shifts.tail
    head = tail = depot = stay_at(data, home, 0.0)
    node, place = as_int(state.after[count + vehicle, day]), home
    while node < count:
        stop = stop_at(data, node, as_int(state.pattern[node]))
        head = driven(data, kind, head, place, place != home and reloads[node], node + 1, stop)
        store(heads, day, node, head)
        place, node = node + 1, as_int(state.after[node, day])
    whole = joined(head, road(data, place, home)[1], depot)
    node, place = place - 1, home
    while node < count:
        stop, by_depot = stop_at(data, node, as_int(state.pattern[node])), place != home
        tail = driven(data, kind, stop, node + 1, by_depot and reloads[place - 1], place, tail)
        store(tails, day, node, tail)
        place, node = node + 1, as_int(state.before[node, day])
    return whole.minutes, whole.late


@step
def _sum_loads(data: Instance, state: State, vehicle: int, day: int) -> float:
    """Store what each trip uses around each stop. Returns the overload."""
    reloads, count, total = state.shifts.reloads[day], len(data.demand), 0.0
    used_to, used_from = state.shifts.used_to[day], state.shifts.used_from[day]
    after, before = state.after, state.before
    for resource in range(len(data.limit)):
        node, used = as_int(after[count + vehicle, day]), 0.0
        while node < count:
            use = use_of(data, resource, node, as_int(state.pattern[node]))
            used = use + (0.0 if reloads[node] else used)
            used_to[node, resource], used_from[node, resource] = used, use
            node = as_int(after[node, day])
        node, used, lightest = as_int(before[count + vehicle, day]), 0.0, math.inf
        while node < count:
            used_from[node, resource] = used = used + used_from[node, resource]
            if reloads[node] or before[node, day] >= count:
                total += excess(used, data.limit[resource, state.kind[vehicle]])
                lightest, used = min(lightest, used), 0.0
            node = as_int(before[node, day])
        state.shifts.lightest[vehicle, day, resource] = lightest
    return total


@step
def driving_cost(data: Instance, state: State, vehicle: int, kind: int) -> float:
    """What a vehicle's kilometres, hours and trips cost a year."""
    cost, totals = 0.0, state.shifts.totals[vehicle]
    for day in range(len(totals)):
        sum_up(data, state, vehicle, day)
        driving = data.km_cost[kind] * totals[day, KM] + data.trip_cost * totals[day, TRIPS]
        wages = data.minute_cost[kind] * totals[day, MINUTES]
        cost += data.day_count[day] * (driving + wages)
    return cost


@step
def fault(data: Instance, state: State, vehicle: int, kind: int) -> float:
    total, totals = 0.0, state.shifts.totals[vehicle]
    for day in range(len(totals)):
        sum_up(data, state, vehicle, day)
        total += data.peak_weight[day] * totals[day, FAULT]
    return total


@step
def is_broken(data: Instance, state: State, vehicle: int, day: int) -> bool:
    sum_up(data, state, vehicle, day)
    return state.shifts.totals[vehicle, day, FAULT] > 0


@step
def forget_sums(data: Instance, state: State, vehicle: int) -> None:
    for day in range(len(data.day_count)):
        state.shifts.is_stale[vehicle, day] = True


@step
def from_depot(data: Instance, customer: int) -> float:
    return road(data, data.rules.home[0], customer + 1)[0]
