"""Putting customers back, each in its cheapest place."""

import numpy as np

from fleetx.exact.search.kernel.changes import from_depot, insert, overload, set_kind, vehicle_cost
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.move import (
    LANES,
    REMOVED,
    Criteria,
    Move,
    is_open_to,
    judge_patterns,
    touch,
    weekday_count,
)
from fleetx.exact.search.kernel.shift_placing import place_in_shifts
from fleetx.exact.search.kernel.state import State, excess, use_of
from fleetx.exact.search.kernel.travel import best_place, ruin_tuning
from fleetx.exact.search.tuning import RECREATE
from fleetx.runtime.jit import as_int, step
from fleetx.runtime.reference import by_field


@step
def recreate(data: Instance, state: State, move: Move, criteria: Criteria) -> int:
    """Place the removed customers. Returns how many found no place.

    The criteria's `only` holds for the first of them: greed alone would seldom start a new route.
    """
    _choose_order(data, move)
    (price, holding, strict, blink, may_buy, barred, _), unplaced = criteria, 0
    for index in range(move.counts[REMOVED]):
        unplaced += not place(data, state, move, move.order[index], criteria)
        criteria = Criteria(price, holding, strict, blink, may_buy, barred, as_int(-1))
    return unplaced


@step
def _place_in_trips(
    data: Instance, state: State, move: Move, customer: int, criteria: Criteria
) -> bool:
    """Serve the customer in the best of the lanes on offer, if there is one."""
    least, best_vehicle, best_pattern = np.inf, -1, -1
    judge_patterns(data, move, customer, criteria)
    # Through a reference, each field would be fetched anew after every store.
    detours, pattern_cost, deliveries = move.detours, move.pattern_cost, data.deliveries
    # Where nothing is barred, a vehicle in use is open, and asking would cost a call.
    is_free = criteria.barred < 0 and criteria.only < 0 and data.barred.shape[1] == 0
    for index in range(move.counts[LANES]):
        vehicle, weekday = divmod(move.lanes[index], weekday_count(data))
        is_plain = is_free and state.customers[vehicle] > 0
        if not is_plain and not is_open_to(data, state, move, customer, vehicle, criteria):
            continue
        for day in range(len(detours)):
            detours[day] = np.inf
        stop_cost = data.stop_cost[state.kind[vehicle]]
        for entry in range(data.patterns_start[weekday], data.patterns_start[weekday + 1]):
            pattern = as_int(data.patterns[entry])
            cost = pattern_cost[pattern] + stop_cost * deliveries[pattern]
            if cost < least:
                left = least - cost
                cost += _trips_cost(data, state, move, customer, vehicle, pattern, criteria, left)
                if cost < least and np.random.random() >= criteria.blink:
                    least, best_vehicle, best_pattern = cost, vehicle, pattern
    if best_vehicle < 0:
        return False
    for index in range(data.days_start[best_pattern], data.days_start[best_pattern + 1]):
        day = as_int(data.days[index])
        move.behind[day] = best_place(data, state.after, customer, best_vehicle, day)[0]
    touch(data, state, move, best_vehicle)
    insert(data, state, customer, best_vehicle, best_pattern, move.behind)
    return True


place = by_field("rules", _place_in_trips, place_in_shifts)


@step
def choose_kind(data: Instance, state: State, vehicle: int, strict: bool) -> None:
    """Give a vehicle the cheapest type for its present trips."""
    least, best = np.inf, as_int(state.kind[vehicle])
    present = best
    for kind in range(len(data.capacity)):
        on_offer = kind == present or state.in_use[kind] < data.max_count[kind]
        if on_offer and data.has_shifts:
            set_kind(data, state, vehicle, kind)
        cost = vehicle_cost(data, state, vehicle, kind) if on_offer else np.inf
        if cost < least:
            over = overload(data, state, vehicle, kind)
            cost += np.inf if strict and over > 0 else state.penalty[vehicle] * over
            if cost < least:
                least, best = cost, kind
    set_kind(data, state, vehicle, best)


@step
def _trips_cost(
    data: Instance,
    state: State,
    move: Move,
    customer: int,
    vehicle: int,
    pattern: int,
    criteria: Criteria,
    cutoff: float,
) -> float:
    """What this service would add on its days; infinite once it passes the cutoff."""
    kind, cost = state.kind[vehicle], 0.0
    if len(data.minutes):
        cost = data.minute_cost[kind] * data.minutes[customer, data.column[pattern]]
    days = data.days[data.days_start[pattern] : data.days_start[pattern + 1]]
    for day in days:
        stops = state.stops[vehicle, day]
        if stops == 0:
            cost += data.trip_cost * data.day_count[day]
        elif stops >= data.most_stops or state.cluster[vehicle, day] != data.cluster[customer]:
            return np.inf
    for resource in range(len(data.limit)):
        use, limit = use_of(data, resource, customer, pattern), data.limit[resource, kind]
        used = state.used[resource, vehicle]
        for day in days:
            if used[day] + use > limit:
                more = excess(used[day] + use, limit) - excess(used[day], limit)
                cost += state.penalty[vehicle] * data.peak_weight[day] * more
                if criteria.strict or cost >= cutoff:
                    return np.inf
    for index in range(len(days) if len(move.detours) else 0):
        day = as_int(days[index])
        if move.detours[day] == np.inf:
            move.detours[day] = best_place(data, state.after, customer, vehicle, day)[1]
        cost += data.km_cost[kind] * data.day_count[day] * move.detours[day]
        if cost >= cutoff:
            return np.inf
    return cost


@step
def _choose_order(data: Instance, move: Move) -> None:
    """Sort the removed customers: at random, largest first, or by distance from the depot."""
    rule = np.random.random() - RECREATE.largest_first_chance
    for index in range(move.counts[REMOVED]):
        customer, key = move.removed[index], np.random.random()
        if rule < 0:
            key = -data.demand[customer]
        elif rule < ruin_tuning(data).distance_chance:
            key = from_depot(data, customer)
            key = key if rule < RECREATE.nearest_first_chance else -key
        slot = index
        while slot and move.order_key[slot - 1] > key:
            move.order[slot], move.order_key[slot] = move.order[slot - 1], move.order_key[slot - 1]
            slot -= 1
        move.order[slot], move.order_key[slot] = customer, key
