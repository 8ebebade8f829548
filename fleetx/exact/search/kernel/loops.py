"""The compiled loops: filling a plan, and annealing it."""

import math
from typing import NamedTuple

import numpy as np

from fleetx.exact.search.kernel.changes import (
    overload,
    overloads,
    remove,
    restore,
    save,
    set_kind,
    start_journal,
    vehicle_cost,
)
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.move import (
    TOUCHED,
    Criteria,
    Move,
    clear,
    has_clusters,
    offer,
    offer_lane_of,
    offer_vehicle,
    random_below,
    random_mate,
    touch,
    undo,
)
from fleetx.exact.search.kernel.plan_arrays import PlanArrays
from fleetx.exact.search.kernel.recreate import choose_kind, place, recreate
from fleetx.exact.search.kernel.ruin import idle_vehicle, offer_free_vehicle, ruin, shake_fleet
from fleetx.exact.search.kernel.state import State
from fleetx.exact.search.tuning import ANNEALING, RECREATE, SHIFTS
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_int, kernel, step
from fleetx.runtime.reference import by_reference


class Settings(NamedTuple):
    """What stays the same during one call of `anneal`."""

    temperature: float
    price: float
    """The typical worth of a unit of peak load."""
    squeeze: bool = False
    """Whether the penalties aim to leave next to no vehicle overloaded."""
    free_fleet: bool = False
    """Whether vehicles may be bought, sold and retyped."""
    strict: bool = False


@kernel
def fill(
    instance: Instance,
    whole_state: State,
    its_move: Move,
    arrays: PlanArrays,
    order: np.ndarray,
    price: float,
    favourite: int,
    seed: int,
) -> None:
    """Load a plan into an empty state, place its unserved customers in this order, and save it.

    With a `favourite` type, overloads are first shed, the limits are a rule, and idle vehicles are
    bought as needed. With -1, the fleet is given and may be overloaded.
    """
    np.random.seed(seed)
    data, state, move = by_reference(instance), by_reference(whole_state), by_reference(its_move)
    strict = favourite >= 0
    criteria = Criteria(price, 1.0, strict, 0.0, not strict, as_int(-1), as_int(-1))
    for customer in range(len(order)):
        restore(data, state, by_reference(arrays), customer, move.behind)
    for customer in order[::-1]:
        if strict and overloads(data, state, customer):
            remove(data, state, customer, move.behind)
    newest = as_int(-1)
    for customer in order:
        if state.vehicle[customer] == UNSERVED:
            _offer_for_filling(data, state, move, customer, newest)
            if not place(data, state, move, customer, criteria) and strict:
                newest = _buy_for(data, state, move, customer, favourite, criteria)
    for vehicle in range(len(state.kind) if strict else 0):
        choose_kind(data, state, vehicle, strict)
    save(data, state, by_reference(arrays))


@kernel
def anneal(
    instance: Instance,
    whole_state: State,
    its_move: Move,
    settings: Settings,
    moves: int,
    best: PlanArrays,
    best_cost: float,
    seed: int,
) -> float:
    """Try so many moves. A feasible plan under `best_cost` is saved in `best`; returns its cost.

    With a `best_cost` of minus infinity, the last plan is saved, whatever it is.
    """
    np.random.seed(seed)
    data, state, move = by_reference(instance), by_reference(whole_state), by_reference(its_move)
    count = len(data.demand)
    trouble = np.zeros(count, np.int64)
    # Penalties and the list of trouble are renewed once an epoch, at a cost that grows with size.
    epoch, troubled, cost, faults, last_save = 30 + count // 4, 0, 0.0, 0, -count
    for number in range(moves + 1):
        if number % epoch == 0:
            troubled = _list_trouble(data, state, trouble)
            cost, faults = _review(data, state, settings)
        may_save = number - last_save >= count // 50 or number == moves
        if may_save and faults == 0 and cost < best_cost * (1 - 1e-12):
            save(data, state, by_reference(best))
            best_cost, last_save = cost, number
        if number < moves:
            in_trouble = troubled > 0 and np.random.random() < ANNEALING.trouble_chance
            customer = trouble[random_below(troubled)] if in_trouble else random_below(count)
            added_cost, added_faults = _try_move(data, state, move, settings, customer)
            cost, faults = cost + added_cost, faults + added_faults
    if best_cost == -np.inf:
        save(data, state, by_reference(best))
    return best_cost


@step
def _try_move(
    data: Instance, state: State, move: Move, settings: Settings, seed: int
) -> tuple[float, int]:
    """Make one move, and keep or undo it. Returns the change in cost and in faults."""
    clear(move)
    start_journal(data, state)
    barred, was_unserved = as_int(-1), state.vehicle[seed] == UNSERVED
    if settings.free_fleet and np.random.random() < ANNEALING.fleet_chance:
        barred = shake_fleet(data, state, move, seed)
    ruin(data, state, move, seed, barred >= 0)
    fresh = offer_free_vehicle(data, state, move) if settings.free_fleet else -1
    only = fresh if fresh >= 0 and np.random.random() < RECREATE.new_route_chance else as_int(-1)
    price = settings.price * max(0.0, 2.5 * np.random.random() - 1) * (not settings.strict)
    # Greed gives an empty trip to the longest interval, and later customers follow it.
    leans = not settings.strict and np.random.random() < RECREATE.leaning_chance
    holding = RECREATE.most_leaning ** (2 * np.random.random() - 1) if leans else 1.0
    may_buy = not settings.free_fleet
    criteria = Criteria(price, holding, settings.strict, RECREATE.blink, may_buy, barred, only)
    faults = recreate(data, state, move, criteria) - was_unserved
    retypes = settings.free_fleet and (
        not data.has_shifts or np.random.random() < SHIFTS.retype_chance
    )
    cost, charge = 0.0, faults * ANNEALING.unserved * settings.price * data.largest
    for index in range(move.counts[TOUCHED]):
        vehicle = move.touched[index]
        if retypes:
            choose_kind(data, state, vehicle, settings.strict)
        kind = as_int(state.kind[vehicle])
        over, was_over = overload(data, state, vehicle, kind), move.old_overload[vehicle]
        cost += vehicle_cost(data, state, vehicle, kind) - move.old_cost[vehicle]
        charge += state.penalty[vehicle] * (over - was_over)
        faults += int(over > 0) - int(was_over > 0)
        if not settings.free_fleet:
            # A given fleet is paid for, so that emptying a vehicle is no trap.
            bought = int(state.customers[vehicle] > 0) - int(move.old_cost[vehicle] > 0)
            charge -= bought * data.ownership_cost[kind]
    if cost + charge <= -settings.temperature * math.log(1 - np.random.random()):
        return cost, faults
    undo(data, state, move)
    return 0.0, 0


@step
def _review(data: Instance, state: State, settings: Settings) -> tuple[float, int]:
    """Adjust the penalties. Returns the cost, and the count of overloads and unserved."""
    aim = ANNEALING.squeezed_overloads if settings.squeeze else ANNEALING.loose_overloads
    cost, faults = 0.0, 0
    for vehicle in range(len(state.kind)):
        kind = as_int(state.kind[vehicle])
        overloaded = overload(data, state, vehicle, kind) > 0
        if state.customers[vehicle]:
            factor = 1 + ANNEALING.penalty_step * (overloaded - aim)
            penalty = max(state.penalty[vehicle] * factor, settings.price)
            state.penalty[vehicle] = min(penalty, ANNEALING.most_penalty * settings.price)
        cost += vehicle_cost(data, state, vehicle, kind)
        faults += overloaded
    for customer in range(len(data.demand)):
        faults += state.vehicle[customer] == UNSERVED
    return cost, faults


@step
def _list_trouble(data: Instance, state: State, trouble: np.ndarray) -> int:
    troubled = 0
    for customer in range(len(data.demand)):
        if state.vehicle[customer] == UNSERVED or overloads(data, state, customer):
            trouble[troubled] = customer
            troubled += 1
    return troubled


@step
def _offer_for_filling(
    data: Instance, state: State, move: Move, customer: int, newest: int
) -> None:
    clear(move)
    if newest >= 0:
        offer_vehicle(data, move, newest)
    for rank in range(data.neighbours.shape[1]):
        offer_lane_of(data, state, move, as_int(data.neighbours[customer, rank]))
    for _ in range(RECREATE.fill_mates if has_clusters(data) else 0):
        offer_lane_of(data, state, move, random_mate(data, customer))
    lanes = len(move.has_lane)
    for lane in range(min(lanes, RECREATE.fill_lanes)):
        offer(move, lane if lanes <= RECREATE.fill_lanes else random_below(lanes))


@step
def _buy_for(
    data: Instance, state: State, move: Move, customer: int, favourite: int, criteria: Criteria
) -> int:
    """Serve the customer with a new vehicle, of the favourite type if it can. Returns it, or -1."""
    vehicle = idle_vehicle(state)
    if vehicle >= 0:
        clear(move)
        touch(data, state, move, vehicle)
        offer_vehicle(data, move, vehicle)
        for turn in range(len(data.capacity)):
            set_kind(data, state, vehicle, (favourite + turn) % len(data.capacity))
            if place(data, state, move, customer, criteria):
                return vehicle
    return -1
