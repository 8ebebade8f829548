"""Taking customers out of a few related trips.

The removal of strings of neighbouring stops follows Christiaens and Vanden Berghe's SISR.
"""

import numpy as np

from fleetx.exact.search.kernel.changes import loosen_trips, set_kind
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.move import (
    REMOVED,
    Move,
    has_clusters,
    lane_of,
    offer,
    offer_lane_of,
    offer_vehicle,
    random_below,
    random_day,
    random_mate,
    take_out,
    touch,
    weekday_count,
)
from fleetx.exact.search.kernel.state import State
from fleetx.exact.search.kernel.travel import ruin_tuning
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_int, step


@step
def ruin(data: Instance, state: State, move: Move, seed: int, seed_is_out: bool) -> None:
    """Empty parts of the seed's trip and of others: nearby ones if kilometres count."""
    tuning, nearby = ruin_tuning(data), data.neighbours.shape[1]
    wanted, longest = 2 + random_below(tuning.removed), 1 + random_below(tuning.longest_string)
    if state.vehicle[seed] == UNSERVED and not seed_is_out:
        take_out(data, state, move, seed)
    for rank in range(nearby if nearby else 2 * wanted):
        if rank == 0:
            customer = seed
        elif nearby:
            customer = as_int(data.neighbours[seed, rank])
        elif has_clusters(data) and np.random.random() < tuning.mate_chance:
            customer = random_mate(data, seed)
        else:
            customer = random_below(len(data.demand))
        if state.vehicle[customer] == UNSERVED:
            continue
        day = random_day(data, state, customer)
        lane = lane_of(data, state, customer, day)
        if move.has_lane[lane] and np.random.random() < _skip_chance(data):
            continue
        offer(move, lane)
        if np.random.random() < tuning.whole_lane_chance:
            _empty_lane(data, state, move, lane)
        else:
            _remove_string(data, state, move, customer, day, 1 + random_below(longest))
        if move.counts[REMOVED] >= wanted:
            break
    _offer_more_lanes(data, state, move)


@step
def shake_fleet(data: Instance, state: State, move: Move, seed: int) -> int:
    """Retype or sell the seed's vehicle, or buy one. Returns a vehicle to leave empty, or -1."""
    vehicle, kind = as_int(state.vehicle[seed]), random_below(len(data.capacity))
    choice = np.random.random()
    if vehicle != UNSERVED and choice < 0.3:
        if state.customers[vehicle] > len(move.removed) // 2:
            return -1
        for weekday in range(weekday_count(data)):
            _empty_lane(data, state, move, vehicle * weekday_count(data) + weekday)
        return vehicle
    if state.in_use[kind] >= data.max_count[kind]:
        return -1
    if vehicle == UNSERVED or choice < 0.6:
        vehicle = idle_vehicle(state)
    if vehicle >= 0:
        touch(data, state, move, vehicle)
        set_kind(data, state, vehicle, kind)
        offer_vehicle(data, move, vehicle)
    return -1


@step
def offer_free_vehicle(data: Instance, state: State, move: Move) -> int:
    """One that costs nothing to own need not wait for a change of fleet. Returns it, or -1."""
    kind = random_below(len(data.capacity))
    if data.ownership_cost[kind] == 0 and state.in_use[kind] < data.max_count[kind]:
        vehicle = idle_vehicle(state)
        if vehicle >= 0 and not move.is_touched[vehicle]:
            touch(data, state, move, vehicle)
            set_kind(data, state, vehicle, kind)
            offer_vehicle(data, move, vehicle)
            return vehicle
    return -1


@step
def idle_vehicle(state: State) -> int:
    for vehicle in range(len(state.kind)):
        if state.customers[vehicle] == 0:
            return vehicle
    return -1


@step
def _skip_chance(data: Instance) -> float:
    """One string a lane is enough if its days are all alike."""
    return 1.0 if len(data.day_count) == weekday_count(data) else 0.5


@step
def _remove_string(
    data: Instance, state: State, move: Move, customer: int, day: int, length: int
) -> None:
    count, node = len(data.demand), customer
    for _ in range(random_below(length)):
        if state.before[node, day] < count:
            node = state.before[node, day]
    for _ in range(length):
        following = state.after[node, day]
        take_out(data, state, move, as_int(node))
        if following >= count:
            return
        node = following
    if move.counts[REMOVED] < len(move.removed):
        loosen_trips(data, state, as_int(node), day)


@step
def _empty_lane(data: Instance, state: State, move: Move, lane: int) -> None:
    vehicle, weekday = divmod(lane, weekday_count(data))
    for day in range(len(data.weekday)):
        if data.weekday[day] == weekday:
            for _ in range(state.stops[vehicle, day]):
                take_out(data, state, move, as_int(state.after[len(data.demand) + vehicle, day]))


@step
def _offer_more_lanes(data: Instance, state: State, move: Move) -> None:
    tuning, lanes = ruin_tuning(data), len(move.has_lane)
    if lanes <= tuning.few_lanes:
        for lane in range(lanes):
            offer(move, lane)
        return
    for _ in range(tuning.random_lanes):
        lane = random_below(lanes)
        offer(move, lane)
        if not data.same_vehicle:
            offer_vehicle(data, move, lane // weekday_count(data))
    for index in range(move.counts[REMOVED]):
        for rank in range(min(tuning.offered_neighbours, data.neighbours.shape[1])):
            offer_lane_of(data, state, move, as_int(data.neighbours[move.removed[index], rank]))
    for index in range(move.counts[REMOVED] if has_clusters(data) else 0):
        offer_lane_of(data, state, move, random_mate(data, move.removed[index]))
