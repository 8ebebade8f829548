"""Putting customers back, each in its cheapest place."""

from math import inf
from typing import Any, NamedTuple

from fleetx.exact.search.kernel import insertion
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.roads import km_between
from fleetx.exact.search.kernel.shifts import priced, sum_up_touched
from fleetx.exact.search.kernel.state import WHOLE, State, uniform
from fleetx.exact.search.kernel.visits import insert, set_kind
from fleetx.exact.search.tuning import RECREATE
from fleetx.runtime.jit import as_int, inlined, step


class Criteria(NamedTuple):
    """How places are judged."""

    price: float
    """A charge per unit of peak load, so that early customers leave room for later ones."""
    leaning: float
    """A share of the holding cost to add, which leans the move to longer or shorter intervals."""
    markup: float
    """A factor on the carrier's charge."""
    strict: bool
    """Whether the limits are a rule. If not, overload is charged at the vehicle's penalty."""
    blink: float
    """The chance to overlook a lane."""
    may_buy: bool
    """Whether idle vehicles may be used, even those that the move has not touched."""
    sold: int
    """A vehicle that takes nobody, or -1."""


@step
def place(
    data: Instance, state: State, customer: int, part: int, criteria: Criteria, only: int
) -> bool:
    """Serve the customer in the best lanes on offer, if any beat the carrier.

    `only` is one vehicle, or -1.
    """
    stop_cost = _open(data, state, customer, criteria, only)
    least, best, last = insertion.FORBIDDING**0.5, as_int(-1), state.customers[customer].last
    if part == WHOLE:
        stock = data.service_cost[customer, data.column[data.carried_pattern[customer]]]
        least = min(least, stock + criteria.markup * (data.carried[customer] - stock))
    leaning = criteria.leaning * data.holding_cost[customer] / 2
    # Its last pattern comes first, since that is likely to rule many others out.
    for turn in range(len(data.column) if part == WHOLE else 1):
        pattern = last - turn if turn <= last else last - turn + len(data.column)
        column = data.column[pattern]
        cost = data.service_cost[customer, column] + leaning * data.quantity[customer, column]
        cost += criteria.price * data.peak_share[pattern] * data.scarce_use[customer, column]
        if cost + stop_cost * data.deliveries[pattern] < least and data.allowed[customer, pattern]:
            insertion.set_visit(data, state, pattern)
            first, end = _parts_of(data, pattern, part)
            for index, each in enumerate(data.parts[first:end]):
                cost += _best_vehicle(data, state, each, index, least - cost, criteria.blink)
            if cost < least:
                least, best = cost, pattern
                for index in range(end - first):
                    state.choices[1, index] = state.choices[0, index]
    if best >= 0:
        insertion.set_visit(data, state, best)
        first, end = _parts_of(data, best, part)
        for index, each in enumerate(data.parts[first:end]):
            insertion.added_cost(data, state, state.choices[1, index], each, inf)
        insert(data, state, customer, best, part, state.slots)
    return best >= 0


@inlined
def _parts_of(data: Instance, pattern: int, part: int) -> tuple[int, int]:
    if part == WHOLE:
        return as_int(data.parts_start[pattern]), as_int(data.parts_start[pattern + 1])
    return part, part + 1


@step
def _open(data: Instance, state: State, customer: int, criteria: Criteria, only: int) -> float:
    """Set the prices of the vehicles on offer. Returns the least that one charges for a stop."""
    sum_up_touched(data, state)
    least = inf
    for vehicle in state.offers[data.weekdays, 1 : state.offers[data.weekdays, 0] + 1]:
        own = state.vehicles[vehicle]
        insertion.set_prices(data, state, customer, vehicle, criteria.strict)
        is_barred = data.barred.shape[1] > 0 and data.barred[customer, own.kind]
        is_in_stock = state.in_use[own.kind] < data.max_count[own.kind]
        is_had = own.visits > 0 or (is_in_stock and (criteria.may_buy or own.is_touched))
        if is_barred or not is_had or vehicle == criteria.sold or 0 <= only != vehicle:
            own.stop = inf
        least = min(least, own.stop)
    return least


@inlined
def _best_vehicle(
    data: Instance, state: State, part: Any, index: int, cutoff: float, blink: float
) -> float:
    """What the part adds on the vehicle that goes into `choices`; infinite from the cutoff on."""
    least = cutoff
    for vehicle in state.offers[part.weekday, 1 : state.offers[part.weekday, 0] + 1]:
        if insertion.least_cost(data, state, vehicle, part, least) < least:
            cost = insertion.added_cost(data, state, vehicle, part, least)
            if cost < least and uniform(state) >= blink:
                least, state.choices[0, index] = cost, vehicle
    return least if least < cutoff else inf


@step
def choose_kind(data: Instance, state: State, vehicle: int, strict: bool) -> None:
    """Give a vehicle the cheapest type for its present trips. Only a good guess is tried out."""
    own = state.vehicles[vehicle]
    best, own.fault = own.kind, insertion.FORBIDDING if strict else own.penalty
    least = _cost_as(data, state, vehicle, best, inf)
    for kind in range(len(data.max_count) * (own.visits > 0)):
        is_free = kind != best and state.in_use[kind] < data.max_count[kind]
        if is_free and _cost_as(data, state, vehicle, kind, least) < least:
            set_kind(state, vehicle, kind)
            cost = _cost_as(data, state, vehicle, kind, least)
            if cost < least:
                least, best = cost, kind
            else:
                set_kind(state, vehicle, best)


@step
def _cost_as(data: Instance, state: State, vehicle: int, kind: int, cutoff: float) -> float:
    own = as_int(state.vehicles[vehicle].kind == kind)
    total = data.ownership_cost[kind] * (state.in_use[kind] - own >= data.min_count[kind])
    for day in range(len(data.day_count)):
        if total < cutoff:
            cost, fault = priced(data, state, vehicle, day, kind)
            total += cost + state.vehicles[vehicle].fault * fault
    return total


@step
def choose_order(data: Instance, state: State) -> None:
    """Sort the removed customers: at random, largest first, or by distance from the depot."""
    rule, turns = uniform(state) - RECREATE.largest_first_chance, state.removals
    for turn in range(state.move.swapped, state.move.removed):
        customer, key = turns[turn].customer, uniform(state)
        if rule < 0:
            key = -data.demand[customer]
        elif rule < RECREATE.distance_chance and len(data.roads.neighbours):
            key = km_between(data.roads, data.home[0], customer + 1)
            key = key if rule < RECREATE.nearest_first_chance else -key
        slot = as_int(turn)
        while slot > state.move.swapped and turns[slot - 1].key > key:
            turns[slot].next, turns[slot].key = turns[slot - 1].next, turns[slot - 1].key
            slot -= 1
        turns[slot].next, turns[slot].key = turn, key
