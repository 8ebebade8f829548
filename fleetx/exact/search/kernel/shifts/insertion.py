"""The best place for one more stop in a shift, with or without a reload on either side."""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.shift_data import (
    ASKER,
    BUSY,
    DETOUR,
    FAULT,
    KM,
    MINUTES,
    OVERLOAD,
    TRIPS,
)
from fleetx.exact.search.kernel.shifts.segments import stored
from fleetx.exact.search.kernel.shifts.summing import (
    day_fault,
    driven,
    road,
    stay_at,
    stop_at,
    sum_up,
    way,
)
from fleetx.exact.search.kernel.state import State, excess, use_of
from fleetx.runtime.jit import as_bool, as_int, step

# A *slot* is `SLOTS * node + reloads`: behind that node, with these reloads around the stop.
RELOAD_BEFORE, RELOAD_AFTER, SLOTS = 1, 2, 4


class Visit(NamedTuple):
    customer: int
    pattern: int
    vehicle: int
    day: int


@step
def best_slot(
    data: Instance, state: State, visit: Visit, strict: bool, blink: float, cutoff: float
) -> tuple[float, int]:
    """What the stop adds a year, penalty included, and its slot. Infinite from the cutoff on."""
    customer, pattern, vehicle, day = visit
    sum_up(data, state, vehicle, day)
    kind, totals = as_int(state.kind[vehicle]), state.shifts.totals[vehicle, day]
    count, place, home = len(data.demand), customer + 1, data.rules.home[kind]
    stay, heavier = stop_at(data, customer, pattern).minutes, _least_overload(data, state, visit)
    known = totals[DETOUR] if totals[ASKER] == place else 0.0
    floor = _floor(data, state, visit, stay, known, heavier)
    if (strict and heavier > 0) or floor >= cutoff:
        return np.inf, SLOTS * (count + vehicle)

    least, best, shortest, too_long = cutoff, -1, np.inf, np.inf
    after, legs = state.after, state.shifts.leg[day]
    per_km = data.km_cost[kind] * data.day_count[day]
    is_symmetric, has_windows = data.rules.is_symmetric, data.rules.has_windows
    following, target, onward = count + vehicle, home, road(data, home, place)[0]
    for _ in range(state.stops[vehicle, day] + 1):
        node, origin, following = following, target, as_int(after[following, day])
        target = following + 1 if following < count else home
        to_stop = onward if is_symmetric else road(data, origin, place)[0]
        onward = road(data, place, target)[0]
        km = to_stop + onward - legs[following]
        shortest, simple = min(shortest, km), floor + per_km * (km - known)
        # Three lower bounds, each dearer than the last, spare most places the full pricing.
        if km >= too_long or simple >= least:
            continue
        if has_windows and simple + _plainly_late(data, state, visit, node, stay) >= least:
            continue
        if _floor(data, state, visit, stay, km, heavier) >= least:
            too_long = km
            continue
        spare = least - floor + per_km * known
        cost, reloads = _best_reloads(data, state, visit, node, strict, blink, least, spare)
        if cost < least:
            least, best = cost, SLOTS * node + reloads
    totals[ASKER], totals[DETOUR] = place, shortest
    return (least, best) if best >= 0 else (np.inf, SLOTS * (count + vehicle))


@step
def _best_reloads(
    data: Instance,
    state: State,
    visit: Visit,
    node: int,
    strict: bool,
    blink: float,
    cutoff: float,
    spare: float,
) -> tuple[float, int]:
    """The least that the stop adds behind this node, up to the cutoff, and with which reloads."""
    vehicle, day = visit.vehicle, visit.day
    is_break = _is_break(state.shifts.reloads[day], node, as_int(state.after[node, day]))
    has_trips = state.shifts.totals[vehicle, day, TRIPS] < data.rules.max_trips[state.kind[vehicle]]
    least, best = cutoff, as_int(0)
    for reloads in range(as_int(is_break), SLOTS if is_break or has_trips else 1):
        cost, overload, fault = _try_slot(data, state, visit, node, reloads, spare)
        if cost < least and not (strict and fault > 0) and np.random.random() >= blink:
            least, best = cost, reloads
        if reloads == 0 and overload == 0:
            break  # No reload is needed here.
    return least, best


@step
def _least_overload(data: Instance, state: State, visit: Visit) -> float:
    """What the stop adds to the lightest trip. A further reload could even take overload away."""
    customer, pattern, vehicle, day = visit
    added, kind, totals = 0.0, state.kind[vehicle], state.shifts.totals[vehicle, day]
    may_reload = totals[TRIPS] < data.rules.max_trips[kind]
    for resource in range(len(data.limit)):
        used = 0.0 if may_reload else state.shifts.lightest[vehicle, day, resource]
        use, limit = use_of(data, resource, customer, pattern), data.limit[resource, kind]
        added += excess(used + use, limit) - excess(used, limit)
    return added - totals[OVERLOAD] * may_reload


@step
def _floor(
    data: Instance, state: State, visit: Visit, stay: float, km: float, load: float
) -> float:
    """About the least that the stop can cost, with so many kilometres and so much overload."""
    kind, totals = as_int(state.kind[visit.vehicle]), state.shifts.totals[visit.vehicle, visit.day]
    minutes = max(totals[MINUTES], totals[BUSY] + stay + km * data.rules.minutes_per_km)
    fault = day_fault(data, kind, totals[KM] + km, minutes, 0.0) + totals[OVERLOAD] - totals[FAULT]
    trips = as_int(totals[TRIPS] == 0)
    return _priced(data, state, visit, km, minutes, trips, max(fault, 0.0) + load)


@step
def _plainly_late(data: Instance, state: State, visit: Visit, node: int, stay: float) -> float:
    """The penalty for the lateness that the stop causes behind this node, even with no driving."""
    customer, _, vehicle, day = visit
    following, window, late = as_int(state.after[node, day]), data.rules.window[customer + 1], 0.0
    ready = window[0]
    if node < len(data.demand):
        head = stored(state.shifts.head, day, node)
        ready = max(head.earliest + head.minutes - head.late, ready)
        late, ready = max(ready - window[1], 0.0), min(ready, window[1])
    if following < len(data.demand):
        late += max(ready + stay - stored(state.shifts.tail, day, following).latest, 0.0)
    return state.penalty[vehicle] * data.peak_weight[day] * data.rules.load_per_minute * late


@step
def _priced(
    data: Instance, state: State, visit: Visit, km: float, minutes: float, trips: int, fault: float
) -> float:
    """A year of these further kilometres, trips and faults, and of a day of this length."""
    vehicle, day, kind = visit.vehicle, visit.day, state.kind[visit.vehicle]
    wages = data.minute_cost[kind] * (minutes - state.shifts.totals[vehicle, day, MINUTES])
    cost = data.day_count[day] * (data.km_cost[kind] * km + wages + data.trip_cost * trips)
    return cost + state.penalty[vehicle] * data.peak_weight[day] * fault


@step
def _try_slot(
    data: Instance, state: State, visit: Visit, node: int, reloads: int, spare: float
) -> tuple[float, float, float]:
    """What the stop adds in this slot, and the shift's overload and fault with it.

    A slot whose kilometres alone cost `spare` is given up.
    """
    customer, pattern, vehicle, day = visit
    kind, totals = as_int(state.kind[vehicle]), state.shifts.totals[vehicle, day]
    count, place, home = len(data.demand), customer + 1, data.rules.home[kind]
    following = as_int(state.after[node, day])
    origin = node + 1 if node < count else home
    target = following + 1 if following < count else home
    first, last = as_bool(reloads & RELOAD_BEFORE), as_bool(reloads & RELOAD_AFTER)
    trips = as_int(first) + as_int(last) + as_int(node == following)
    trips -= _is_break(state.shifts.reloads[day], node, following)
    may_join = _may_join(data, customer, node, first) and _may_join(data, customer, following, last)
    if not may_join or totals[TRIPS] + trips > data.rules.max_trips[kind]:
        return np.inf, np.inf, np.inf
    to_stop, there = way(data, kind, origin, first, place)
    onward, further = way(data, kind, place, last, target)
    km, stop = to_stop + onward - state.shifts.leg[day, following], stop_at(data, customer, pattern)
    if data.km_cost[kind] * data.day_count[day] * km >= spare:
        return np.inf, np.inf, np.inf
    overload = totals[OVERLOAD] + _added_overload(data, state, visit, node, following, reloads)
    late, depot = 0.0, stay_at(data, home, 0.0)
    if data.rules.has_windows:
        head = stored(state.shifts.head, day, node) if node < count else depot
        tail = stored(state.shifts.tail, day, following) if following < count else depot
        head = driven(data, kind, head, origin, first, place, stop)
        minutes, late, _, _ = driven(data, kind, head, place, last, target, tail)
    else:
        was_break = _is_break(state.shifts.reloads[day], node, following)
        before = way(data, kind, origin, was_break, target)[1]
        minutes = totals[MINUTES] + there + stop.minutes + further - before
    fault = overload + day_fault(data, kind, totals[KM] + km, minutes, late)
    return _priced(data, state, visit, km, minutes, trips, fault - totals[FAULT]), overload, fault


@step
def _is_break(reloads: np.ndarray, node: int, following: int) -> bool:
    return node < len(reloads) and following < len(reloads) and reloads[following]


@step
def _may_join(data: Instance, customer: int, neighbour: int, reloads: bool) -> bool:
    """A reload lies between two customers. With none, they must be of one cluster."""
    if neighbour >= len(data.demand):
        return not reloads
    return reloads or data.cluster[neighbour] == data.cluster[customer]


@step
def _added_overload(
    data: Instance, state: State, visit: Visit, node: int, following: int, reloads: int
) -> float:
    customer, pattern, vehicle, day = visit
    added, count, kind = 0.0, len(data.demand), state.kind[vehicle]
    is_break = _is_break(state.shifts.reloads[day], node, following)
    for resource in range(len(data.limit)):
        use, limit = use_of(data, resource, customer, pattern), data.limit[resource, kind]
        left = state.shifts.used_to[day, node, resource] if node < count else 0.0
        right = state.shifts.used_from[day, following, resource] if following < count else 0.0
        added -= (
            excess(left, limit) + excess(right, limit) if is_break else excess(left + right, limit)
        )
        if reloads & RELOAD_BEFORE:
            added, left = added + excess(left, limit), 0.0
        if reloads & RELOAD_AFTER:
            added, right = added + excess(right, limit), 0.0
        added += excess(left + use + right, limit)
    return added
