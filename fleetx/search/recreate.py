"""Putting customers back, each in its cheapest place."""

from typing import NamedTuple

import numpy as np

from fleetx.compiled.jit import as_int, step
from fleetx.search.instance import Instance
from fleetx.search.move import LANES, REMOVED, Move, touch, weekday_count
from fleetx.search.state import (
    State,
    excess,
    insert,
    inventory_cost,
    km_between,
    least_detour,
    overload,
    set_kind,
    vehicle_cost,
)


class Taste(NamedTuple):
    """How places are judged."""

    price: float
    """A charge per unit of peak load, so that early customers leave room for later ones."""
    holding: float
    """A factor on holding cost, which leans the whole move to longer or shorter intervals."""
    strict: bool
    """Whether capacity is a rule. If not, overload is charged at the vehicle's penalty."""
    blink: float
    """The chance to overlook a place."""
    may_buy: bool
    """Whether idle vehicles may be used, even those that the move has not touched."""
    barred: int
    """A vehicle that takes nobody, or -1."""


@step
def recreate(data: Instance, state: State, move: Move, taste: Taste) -> int:
    """Place the removed customers. Returns how many found no place."""
    _choose_order(data, move)
    unplaced = 0
    for index in range(move.counts[REMOVED]):
        unplaced += not place(data, state, move, move.order[index], taste)
    return unplaced


@step
def place(data: Instance, state: State, move: Move, customer: int, taste: Taste) -> bool:
    """Serve the customer in the best of the lanes on offer, if there is one."""
    least, best_vehicle, best_pattern = np.inf, -1, -1
    for index in range(move.counts[LANES]):
        vehicle, weekday = divmod(move.lanes[index], weekday_count(data))
        if vehicle == taste.barred or not _available(data, state, move, vehicle, taste):
            continue
        _forget_detours(data, move)
        for entry in range(data.patterns_start[weekday], data.patterns_start[weekday + 1]):
            pattern = as_int(data.patterns[entry])
            if data.allowed[customer, pattern]:
                cost = _added_cost(data, state, move, customer, vehicle, pattern, taste, least)
                if cost < least and np.random.random() >= taste.blink:
                    least, best_vehicle, best_pattern = cost, vehicle, pattern
    if best_vehicle < 0:
        return False
    for index in range(data.days_start[best_pattern], data.days_start[best_pattern + 1]):
        day = as_int(data.days[index])
        move.behind[day] = len(data.demand) + best_vehicle
        if data.routed:
            least_detour(data, state, customer, best_vehicle, day, move.behind)
    touch(data, state, move, best_vehicle)
    insert(data, state, customer, best_vehicle, best_pattern, move.behind)
    return True


@step
def choose_kind(data: Instance, state: State, vehicle: int, strict: bool) -> None:
    """Give a vehicle the cheapest type for its present trips."""
    least, best = np.inf, as_int(state.kind[vehicle])
    for kind in range(len(data.capacity)):
        cost = vehicle_cost(data, state, vehicle, kind)
        if cost < least and (
            kind == state.kind[vehicle] or state.in_use[kind] < data.max_count[kind]
        ):
            over = overload(data, state, vehicle, kind)
            cost += np.inf if strict and over > 0 else state.penalty[vehicle] * over
            if cost < least:
                least, best = cost, kind
    set_kind(state, vehicle, best)


@step
def _available(data: Instance, state: State, move: Move, vehicle: int, taste: Taste) -> bool:
    if state.customers[vehicle]:
        return True
    kind = state.kind[vehicle]
    return (taste.may_buy or move.is_touched[vehicle]) and state.in_use[kind] < data.max_count[kind]


@step
def _added_cost(
    data: Instance,
    state: State,
    move: Move,
    customer: int,
    vehicle: int,
    pattern: int,
    taste: Taste,
    cutoff: float,
) -> float:
    """What this service would add, ownership aside; infinite once it passes the cutoff."""
    kind, quantity = state.kind[vehicle], data.demand[customer] / data.deliveries[pattern]
    cost = inventory_cost(data, customer, pattern) + data.stop_cost[kind] * data.deliveries[pattern]
    cost += taste.price * quantity * data.peak_share[pattern]
    cost += (taste.holding - 1) * data.holding_cost[customer] * quantity / 2
    first, end, capacity = (
        data.days_start[pattern],
        data.days_start[pattern + 1],
        data.capacity[kind],
    )
    if cost >= cutoff:
        return np.inf
    for index in range(first, end):
        day = data.days[index]
        stops, load = state.stops[vehicle, day], state.load[vehicle, day]
        if stops == 0:
            cost += data.trip_cost * data.day_count[day]
        elif stops >= data.max_stops or state.cluster[vehicle, day] != data.cluster[customer]:
            return np.inf
        if load + quantity > capacity:
            more = excess(load + quantity, capacity) - excess(load, capacity)
            cost += state.penalty[vehicle] * data.peak_weight[day] * more
            if taste.strict or cost >= cutoff:
                return np.inf
    for index in range(first, end if data.routed else first):
        day = as_int(data.days[index])
        if move.detours[day] == np.inf:
            move.detours[day] = least_detour(data, state, customer, vehicle, day, move.behind)
        cost += data.km_cost[kind] * data.day_count[day] * move.detours[day]
        if cost >= cutoff:
            return np.inf
    return cost


@step
def _forget_detours(data: Instance, move: Move) -> None:
    for day in range(len(move.detours) if data.routed else 0):
        move.detours[day] = np.inf


@step
def _choose_order(data: Instance, move: Move) -> None:
    """Sort the removed customers: at random, largest first, or by distance from the depot."""
    rule = np.random.random()
    for index in range(move.counts[REMOVED]):
        customer, key = move.removed[index], np.random.random()
        if rule < 0.35:
            key = -data.demand[customer]
        elif rule < 0.6 and data.routed:
            key = km_between(data, len(data.demand), customer) * (1 if rule < 0.42 else -1)
        slot = index
        while slot and move.order_key[slot - 1] > key:
            move.order[slot], move.order_key[slot] = move.order[slot - 1], move.order_key[slot - 1]
            slot -= 1
        move.order[slot], move.order_key[slot] = customer, key
