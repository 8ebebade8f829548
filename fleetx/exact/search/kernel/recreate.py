"""Putting customers back, each in its cheapest place."""

from math import inf
from typing import Any, NamedTuple

from fleetx.exact.search.kernel import insertion
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.roads import km_between
from fleetx.exact.search.kernel.shifts import priced, sum_up_touched
from fleetx.exact.search.kernel.state import WHOLE, State, uniform
from fleetx.exact.search.kernel.visits import insert, keeps_kind, set_kind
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
    choices = data.choices
    calendar = data.calendar
    load = data.load
    stop_cost = _open(data, state, customer, criteria, only)
    least = insertion.FORBIDDING**0.5
    if part == WHOLE:
        stock = choices.cost[customer, choices.column[choices.carried_pattern[customer]]]
        least = min(least, stock + criteria.markup * (choices.carried[customer] - stock))
    leaning = criteria.leaning * choices.holding_cost[customer] / 2
    best = as_int(-1)
    # Its last pattern comes first, since that is likely to rule many others out.
    last = state.customers[customer].last
    for turn in range(len(choices.column) if part == WHOLE else 1):
        pattern = last - turn if turn <= last else last - turn + len(choices.column)
        column = choices.column[pattern]
        cost = choices.cost[customer, column] + leaning * load.quantity[customer, column]
        cost += criteria.price * calendar.peak_share[pattern] * load.scarce_use[customer, column]
        may_win = cost + stop_cost * calendar.deliveries[pattern] < least
        if may_win and choices.allowed[customer, pattern]:
            insertion.set_visit(data, state, pattern)
            first, end = _parts_of(data, pattern, part)
            for index, each in enumerate(calendar.parts[first:end]):
                cost += _best_vehicle(data, state, each, index, least - cost, criteria.blink)
            if cost < least:
                least = cost
                best = pattern
                for index in range(end - first):
                    state.chosen[1, index] = state.chosen[0, index]
    if best >= 0:
        insertion.set_visit(data, state, best)
        first, end = _parts_of(data, best, part)
        for index, each in enumerate(calendar.parts[first:end]):
            insertion.added_cost(data, state, state.chosen[1, index], each, inf)
        insert(data, state, customer, best, part, state.slots)
    return best >= 0


@inlined
def _parts_of(data: Instance, pattern: int, part: int) -> tuple[int, int]:
    if part == WHOLE:
        starts = data.calendar.parts_start
        return as_int(starts[pattern]), as_int(starts[pattern + 1])
    return part, part + 1


@step
def _open(data: Instance, state: State, customer: int, criteria: Criteria, only: int) -> float:
    """Set the prices of the vehicles on offer. Returns the least that one charges for a stop."""
    sum_up_touched(data, state)
    fleet = data.fleet
    any_day = data.calendar.weekdays
    least = inf
    for vehicle in state.offers[any_day, 1 : state.offers[any_day, 0] + 1]:
        van = state.vehicles[vehicle]
        insertion.set_prices(data, state, customer, vehicle, criteria.strict)
        is_barred = fleet.barred.shape[1] > 0 and fleet.barred[customer, van.kind]
        is_in_stock = state.in_use[van.kind] < fleet.max_count[van.kind]
        is_had = van.visits > 0 or (is_in_stock and (criteria.may_buy or van.is_touched))
        if is_barred or not is_had or vehicle == criteria.sold or 0 <= only != vehicle:
            van.stop_price = inf
        least = min(least, van.stop_price)
    return least


@inlined
def _best_vehicle(
    data: Instance, state: State, part: Any, index: int, cutoff: float, blink: float
) -> float:
    """What the part adds on the vehicle that goes into `chosen`; infinite from the cutoff on."""
    least = cutoff
    for vehicle in state.offers[part.weekday, 1 : state.offers[part.weekday, 0] + 1]:
        if insertion.least_cost(data, state, vehicle, part, least) < least:
            cost = insertion.added_cost(data, state, vehicle, part, least)
            if cost < least and uniform(state) >= blink:
                least = cost
                state.chosen[0, index] = vehicle
    return least if least < cutoff else inf


@step
def choose_kind(data: Instance, state: State, vehicle: int, strict: bool) -> None:
    """Give a vehicle the cheapest type for its present trips. Only a good guess is tried out."""
    van = state.vehicles[vehicle]
    van.fault_price = insertion.FORBIDDING if strict else van.penalty
    best = van.kind
    least = _cost_as(data, state, vehicle, best, inf)
    if van.visits == 0 or keeps_kind(state, vehicle):
        return
    for kind in range(len(state.in_use)):
        is_free = kind != best and state.in_use[kind] < data.fleet.max_count[kind]
        if is_free and _cost_as(data, state, vehicle, kind, least) < least:
            set_kind(state, vehicle, kind)
            cost = _cost_as(data, state, vehicle, kind, least)
            if cost < least:
                least = cost
                best = kind
            else:
                set_kind(state, vehicle, best)


@step
def _cost_as(data: Instance, state: State, vehicle: int, kind: int, cutoff: float) -> float:
    van = state.vehicles[vehicle]
    others = state.in_use[kind] - as_int(van.kind == kind)
    total = data.fleet.ownership_cost[kind] if others >= data.fleet.min_count[kind] else 0.0
    for day in range(len(data.calendar.day_count)):
        if total < cutoff:
            cost, fault = priced(data, state, vehicle, day, kind)
            total += cost + van.fault_price * fault
    return total


@step
def choose_order(data: Instance, state: State) -> None:
    """Sort the removed customers: at random, largest first, or by distance from the depot."""
    rule = uniform(state) - RECREATE.largest_first_chance
    turns = state.removals
    for turn in range(state.move.swapped, state.move.removed):
        customer = turns[turn].customer
        key = uniform(state)
        if rule < 0:
            key = -data.customers.demand[customer]
        elif rule < RECREATE.distance_chance and len(data.roads.neighbours):
            km = km_between(data.roads, data.fleet.home[0], customer + 1)
            key = km if rule < RECREATE.nearest_first_chance else -km
        slot = as_int(turn)
        while slot > state.move.swapped and turns[slot - 1].key > key:
            turns[slot].next = turns[slot - 1].next
            turns[slot].key = turns[slot - 1].key
            slot -= 1
        turns[slot].next = turn
        turns[slot].key = key
