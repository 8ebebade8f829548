"""The best place for one more stop in a shift, with or without a reload on either side."""

import numpy as np

from fleetx.compiled.jit import as_bool, as_int, step
from fleetx.search.instance import Instance
from fleetx.search.shifts.data import BUSY, FAULT, KM, MINUTES, OVERLOAD, TRIPS
from fleetx.search.shifts.segments import stored
from fleetx.search.shifts.summing import day_fault, driven, road, stay_at, stop_at, sum_up
from fleetx.search.state import State, excess, use_of

# A *slot* is `SLOTS * node + reloads`: behind that node, with these reloads around the stop.
RELOAD_BEFORE, RELOAD_AFTER, SLOTS = 1, 2, 4


@step
def best_slot(
    data: Instance,
    state: State,
    customer: int,
    pattern: int,
    vehicle: int,
    day: int,
    strict: bool,
    blink: float,
    cutoff: float,
) -> tuple[float, int]:
    """What the stop adds a year, penalty included, and its slot. Infinite from the cutoff on."""
    sum_up(data, state, vehicle, day)
    kind, totals = as_int(state.kind[vehicle]), state.shifts.totals[vehicle, day]
    times, penalty = data.day_count[day], state.penalty[vehicle] * data.peak_weight[day]
    km_cost, trip_cost = times * data.km_cost[kind], times * data.trip_cost
    minute_cost, stop = times * data.rules.minute_cost[kind], stop_at(data, customer, pattern)
    may_reload, count = totals[TRIPS] < data.rules.max_trips[kind], len(data.demand)
    has_trips, has_times = totals[TRIPS] > 1 or may_reload, data.rules.has_times

    # Most shifts are ruled out by what the stop adds wherever it goes.
    minutes = max(totals[MINUTES], totals[BUSY] + stop.minutes) if has_times else 0.0
    limits = day_fault(data, kind, totals[KM], minutes, 0.0)
    more = max(limits - day_fault(data, kind, totals[KM], totals[MINUTES], 0.0), 0.0)
    if not has_trips:
        last = as_int(state.before[count + vehicle, day])
        more += _added_overload(data, state, customer, pattern, kind, day, last, count, as_int(0))
    floor = minute_cost * (minutes - totals[MINUTES]) + penalty * more
    floor -= penalty * totals[OVERLOAD] if may_reload else 0.0
    if floor >= cutoff or (strict and more > 0):
        return np.inf, SLOTS * (count + vehicle)

    least, best, home, place = cutoff, -1, data.rules.home[kind], customer + 1
    out, back, depot = (
        road(data, home, place)[0],
        road(data, place, home)[0],
        stay_at(data, home, 0.0),
    )
    after, marks, following = state.after, state.shifts.reloads[day], count + vehicle
    for _ in range(state.stops[vehicle, day] + 1):
        node, following = following, as_int(after[following, day])
        origin, target = (
            node + 1 if node < count else home,
            following + 1 if following < count else home,
        )
        is_break = node < count and following < count and marks[following]
        to_stop, from_stop = road(data, origin, place)[0], road(data, place, target)[0]
        to_home = from_home = 0.0
        if has_trips:
            to_home, from_home = road(data, origin, home)[0], road(data, home, target)[0]
        old = to_home + from_home if is_break else road(data, origin, target)[0]
        for reloads in range(as_int(is_break), SLOTS if may_reload or is_break else 1):
            first, last = (reloads & RELOAD_BEFORE) > 0, (reloads & RELOAD_AFTER) > 0
            trips = as_int(first) + as_int(last) - as_int(is_break) + as_int(node == following)
            km = (to_home + out if first else to_stop) + (back + from_home if last else from_stop)
            cost = km_cost * (km - old) + trip_cost * trips
            if cost + floor >= least or totals[TRIPS] + trips > data.rules.max_trips[kind]:
                continue
            if not (
                _may_join(data, customer, node, first)
                and _may_join(data, customer, following, last)
            ):
                continue
            fault = _added_overload(
                data, state, customer, pattern, kind, day, node, following, reloads
            )
            fault += totals[OVERLOAD]
            if cost + penalty * (fault - totals[OVERLOAD]) >= least:
                continue
            whole = depot
            if has_times:
                head = stored(state.shifts.head, day, node) if node < count else depot
                tail = stored(state.shifts.tail, day, following) if following < count else depot
                head = driven(data, kind, head, origin, as_bool(first), place, stop)
                whole = driven(data, kind, head, place, as_bool(last), target, tail)
            fault += day_fault(data, kind, totals[KM] + km - old, whole.minutes, whole.late)
            cost += minute_cost * (whole.minutes - totals[MINUTES]) + penalty * (
                fault - totals[FAULT]
            )
            if cost < least and not (strict and fault > 0) and np.random.random() >= blink:
                least, best = cost, SLOTS * node + reloads
    return (least, best) if best >= 0 else (np.inf, SLOTS * (count + vehicle))


@step
def _may_join(data: Instance, customer: int, neighbour: int, reloads: bool) -> bool:
    """A reload lies between two customers. With none, they must be of one cluster."""
    if neighbour >= len(data.demand):
        return not reloads
    return reloads or data.cluster[neighbour] == data.cluster[customer]


@step
def _added_overload(
    data: Instance,
    state: State,
    customer: int,
    pattern: int,
    kind: int,
    day: int,
    node: int,
    following: int,
    reloads: int,
) -> float:
    added, count = 0.0, len(data.demand)
    is_break = node < count and following < count and state.shifts.reloads[day, following]
    for resource in range(len(data.limit)):
        own, limit = use_of(data, resource, customer, pattern), data.limit[resource, kind]
        left = state.shifts.used_to[day, node, resource] if node < count else 0.0
        right = state.shifts.used_from[day, following, resource] if following < count else 0.0
        added -= (
            excess(left, limit) + excess(right, limit) if is_break else excess(left + right, limit)
        )
        if reloads & RELOAD_BEFORE:
            added, left = added + excess(left, limit), 0.0
        if reloads & RELOAD_AFTER:
            added, right = added + excess(right, limit), 0.0
        added += excess(left + own + right, limit)
    return added
