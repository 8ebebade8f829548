"""Simulated annealing over ruin-and-recreate moves: the one function that Python calls."""

import math
from typing import NamedTuple

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.move import conclude, judge, service_cost
from fleetx.exact.search.kernel.offers import idle_vehicle, offer_any, offer_as, offer_near
from fleetx.exact.search.kernel.plan_arrays import PlanArrays
from fleetx.exact.search.kernel.recreate import Criteria, choose_kind, choose_order, place
from fleetx.exact.search.kernel.ruin import ruin, shake_fleet, take_out
from fleetx.exact.search.kernel.state import WHOLE, State, random_below, uniform
from fleetx.exact.search.kernel.storing import fill, save
from fleetx.exact.search.kernel.tails import has_tails, swap_tails
from fleetx.exact.search.tuning import ANNEALING, RECREATE, TAILS, Strings
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_int, kernel, merged, step
from fleetx.runtime.reference import by_reference


class Settings(NamedTuple):
    """What stays the same during one call of `anneal`."""

    price: float
    """The typical worth of a unit of peak load."""
    strings: Strings
    temperature: float = 0.0
    moves: int = 0
    beat: float = math.inf
    """A feasible plan under this cost is saved. With minus infinity, the last one is."""
    overloads: float = 0.0
    """The share of vehicles that the penalties aim to leave overloaded."""
    adaptation: float = 0.0
    """The most that a penalty rises in an epoch, as a share."""
    free_fleet: bool = False
    """Whether vehicles may be bought, sold and retyped."""
    strict: bool = False
    favourite: int = -1
    """As for `fill`."""
    cohesion: float = 0.0
    """The charge on a delivery, for each near neighbour whom another vehicle serves."""
    markup_chance: float = 0.0
    """That a move overrates the carrier's charges."""


def epoch_of(customers: int) -> int:
    """The moves between reviews of the penalties and of trouble, whose cost grows with size."""
    return 30 + customers // 4


_epoch_of = step(epoch_of)


@kernel
def anneal(
    instance: Instance, whole: State, settings: Settings, arrays: PlanArrays, order: np.ndarray
) -> float:
    """Returns the cost that is then to beat. With an `order`, `arrays` first fill the state."""
    data = by_reference(instance)
    state = by_reference(whole)
    plan = by_reference(arrays)
    if len(order):
        fill(data, state, plan, order, settings.price, settings.favourite)
    state.move.cohesion = settings.cohesion
    count = data.customers.size
    moves = settings.moves
    epoch = _epoch_of(count)
    trouble = np.zeros(count, np.int64)
    troubled = faults = 0
    cost = 0.0
    best_cost = settings.beat
    last_save = -count
    for number in range(moves + 1):
        if number % epoch == 0:
            cost, faults, troubled = _review(data, state, settings, trouble)
        # Saving walks the whole plan, so a large one is not saved at every gain.
        is_due = number - last_save >= count // 50 or number == moves
        is_best = is_due and faults == 0 and cost < best_cost * (1 - 1e-12)
        if is_best or (number == moves and best_cost == -math.inf):
            save(data, state, plan)
            best_cost = min(cost, best_cost)
            last_save = number
        if number < moves:
            seed = random_below(state, count)
            if troubled and uniform(state) < ANNEALING.trouble_chance:
                seed = trouble[random_below(state, troubled)]
            added_cost, added_faults = _try_move(data, state, settings, seed)
            cost += added_cost
            faults += added_faults
    return best_cost


@merged
def _try_move(data: Instance, state: State, settings: Settings, seed: int) -> tuple[float, int]:
    """Make one move, and keep or undo it. Returns the change in cost and in faults."""
    sold = as_int(-1)
    strings = settings.strings
    allowance = -settings.temperature * math.log(1 - uniform(state))
    state.move.is_local = uniform(state) < strings.local_chance
    is_served = state.customers[seed].pattern != UNSERVED
    if not is_served:
        take_out(data, state, seed, as_int(WHOLE))
    if settings.free_fleet and uniform(state) < ANNEALING.fleet_chance:
        sold = shake_fleet(data, state, seed)
    elif is_served and not settings.strict and has_tails(data) and uniform(state) < TAILS.chance:
        swap_tails(data, state, seed, settings.free_fleet, allowance)
    if not state.move.swapped or uniform(state) >= TAILS.alone_chance:
        ruin(data, state, seed, strings)
    for removal in state.removals[: state.move.removed]:
        offer_near(data, state, removal.customer, strings.neighbours, as_int(1))
    offer_any(data, state, strings.few_lanes, strings.random_lanes)
    _recreate(data, state, settings, sold)
    unserved = ANNEALING.unserved * settings.price * data.load.largest
    cost, bought, charge, faults = judge(data, state, unserved)
    # A given fleet is paid for, so that emptying a vehicle is no trap.
    change = cost + charge + (bought if settings.free_fleet else 0.0)
    is_kept = change <= allowance
    conclude(data, state, is_kept)
    return (cost + bought, faults) if is_kept else (0.0, 0)


@merged
def _recreate(data: Instance, state: State, settings: Settings, sold: int) -> None:
    fleet = data.fleet
    strict = settings.strict
    is_free = settings.free_fleet
    # A vehicle that costs nothing to own need not wait for a change of fleet. Greed alone would
    # seldom start its route, so sometimes the first customer has to.
    only = as_int(-1)
    kind = random_below(state, len(fleet.max_count))
    is_paid = fleet.ownership_cost[kind] == 0 or state.in_use[kind] < fleet.min_count[kind]
    fresh = idle_vehicle(state) if is_free and is_paid else -1
    if offer_as(data, state, fresh, kind) and uniform(state) < RECREATE.new_route_chance:
        only = fresh
    price = settings.price * max(0.0, 2.5 * uniform(state) - 1)
    # Greed gives an empty trip to the longest interval, and later customers follow it.
    leaning = 0.0
    if not strict and uniform(state) < RECREATE.leaning_chance:
        leaning = RECREATE.most_leaning ** (2 * uniform(state) - 1) - 1
    # Greed would leave a far group to the carrier, since the first of them pays for the whole way.
    markup = 1.0
    if data.choices.has_carrier and uniform(state) < settings.markup_chance:
        markup = (1 - uniform(state)) ** -2.0
    criteria = Criteria(
        price=0.0 if strict else price,
        leaning=leaning,
        markup=markup,
        strict=strict,
        blink=RECREATE.blink,
        may_buy=not is_free,
        sold=sold,
    )
    choose_order(data, state)
    for removal in state.removals[state.move.swapped : state.move.removed]:
        turn = state.removals[removal.next]
        place(data, state, turn.customer, turn.part, criteria, only)
        only = as_int(-1)
    # Retyping prices each of a vehicle's days, so with many days it is tried less often.
    if is_free and uniform(state) * len(data.calendar.day_count) < 1:
        any_day = data.calendar.weekdays
        for vehicle in state.offers[any_day, 1 : state.offers[any_day, 0] + 1]:
            if state.vehicles[vehicle].is_touched:
                choose_kind(data, state, vehicle, strict)


@step
def _review(
    data: Instance, state: State, settings: Settings, trouble: np.ndarray
) -> tuple[float, int, int]:
    """Adjust the penalties, and list the customers who are unserved or on a faulty shift.

    Returns the cost, the count of faulty shifts and unserved, and the length of that list.
    """
    calendar = data.calendar
    price = settings.price
    cost = 0.0
    faults = troubled = 0
    for vehicle, van in enumerate(state.vehicles):
        before = faults
        for shift in state.shifts[vehicle]:
            cost += shift.kept_cost
            faults += shift.kept_fault > 0
        if van.visits:
            van.penalty *= 1 + settings.adaptation * ((faults > before) - settings.overloads)
            van.penalty = min(max(van.penalty, price), ANNEALING.most_penalty * price)
    for kind, least in enumerate(data.fleet.min_count):
        cost += data.fleet.ownership_cost[kind] * max(state.in_use[kind], least)
    for customer in range(data.customers.size):
        pattern = state.customers[customer].pattern
        service = service_cost(data, customer, pattern)
        is_troubled = service == math.inf
        cost += 0.0 if is_troubled else service
        cost += state.customers[customer].change_cost
        faults += is_troubled
        # For the unserved, this run of days is empty.
        first = calendar.days_start[max(pattern, 0)]
        for day in calendar.days[first : calendar.days_start[pattern + 1]]:
            vehicle = state.customers[customer].territory = state.nodes[customer, day].vehicle
            is_troubled |= state.shifts[vehicle, day].kept_fault > 0
        trouble[troubled] = customer
        troubled += is_troubled
    return cost, faults, troubled
