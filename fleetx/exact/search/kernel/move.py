"""The record of one ruin-and-recreate move, from which it is judged and undone."""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.kernel.changes import (
    carrier,
    insert,
    overload,
    remove,
    set_kind,
    undo_reloads,
    vehicle_cost,
)
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.state import State
from fleetx.exact.search.tuning import RUIN
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_int, step

# Places in `Move.counts`.
REMOVED, LANES, TOUCHED = 0, 1, 2


class Move(NamedTuple):
    """A *lane* is one weekday of one vehicle, numbered `vehicle * weekdays + weekday`."""

    counts: np.ndarray
    """How many entries of `removed`, `lanes` and `touched` are in use."""
    removed: np.ndarray
    old_vehicle: np.ndarray
    old_pattern: np.ndarray
    old_behind: np.ndarray
    order: np.ndarray
    """The removed customers in the order of their return, sorted by `order_key`."""
    order_key: np.ndarray
    lanes: np.ndarray
    """Where the removed customers may go."""
    has_lane: np.ndarray
    touched: np.ndarray
    """The vehicles that have changed. The three arrays below hold their earlier values."""
    old_kind: np.ndarray
    old_cost: np.ndarray
    old_overload: np.ndarray
    is_touched: np.ndarray
    behind: np.ndarray
    """Scratch space by day, like `detours`, which is empty unless kilometres count."""
    detours: np.ndarray
    pattern_cost: np.ndarray
    """Scratch space by pattern. The rest is scratch space for shifts."""
    trial: np.ndarray
    weekday_slots: np.ndarray
    weekday_cost: np.ndarray
    weekday_key: np.ndarray


class Criteria(NamedTuple):
    """How places are judged."""

    price: float
    """A charge per unit of peak load, so that early customers leave room for later ones."""
    holding: float
    """A factor on holding cost, which leans the whole move to longer or shorter intervals."""
    strict: bool
    """Whether the limits are a rule. If not, overload is charged at the vehicle's penalty."""
    blink: float
    """The chance to overlook a place."""
    may_buy: bool
    """Whether idle vehicles may be used, even those that the move has not touched."""
    barred: int
    """A vehicle that takes nobody, or -1."""
    only: int
    """The one vehicle that may be used, or -1."""


def empty_move(instance: Instance, vehicles: int) -> Move:
    days, weekdays = len(instance.day_count), len(instance.patterns_start) - 1
    return Move(
        counts=np.zeros(3, np.int64),
        removed=np.zeros(RUIN.most_removed, np.int64),
        old_vehicle=np.zeros(RUIN.most_removed, np.int64),
        old_pattern=np.zeros(RUIN.most_removed, np.int64),
        old_behind=np.zeros((RUIN.most_removed, days), np.int32),
        order=np.zeros(RUIN.most_removed, np.int64),
        order_key=np.zeros(RUIN.most_removed),
        lanes=np.zeros(RUIN.most_lanes, np.int64),
        has_lane=np.zeros(vehicles * weekdays, bool),
        touched=np.zeros(vehicles, np.int64),
        old_kind=np.zeros(vehicles, np.int64),
        old_cost=np.zeros(vehicles),
        old_overload=np.zeros(vehicles),
        is_touched=np.zeros(vehicles, bool),
        behind=np.zeros(days, np.int32),
        detours=np.zeros(instance.ordered_days),
        pattern_cost=np.zeros(len(instance.deliveries)),
        trial=np.zeros(days, np.int32),
        weekday_slots=np.zeros(days, np.int32),
        weekday_cost=np.zeros(weekdays),
        weekday_key=np.zeros(weekdays, np.int64),
    )


@step
def random_below(limit: int) -> int:
    return int(np.random.random() * limit)


@step
def weekday_count(data: Instance) -> int:
    return len(data.patterns_start) - 1


@step
def clear(move: Move) -> None:
    for index in range(move.counts[LANES]):
        move.has_lane[move.lanes[index]] = False
    for index in range(move.counts[TOUCHED]):
        move.is_touched[move.touched[index]] = False
    move.counts[REMOVED] = move.counts[LANES] = move.counts[TOUCHED] = 0


@step
def offer(move: Move, lane: int) -> None:
    if not move.has_lane[lane] and move.counts[LANES] < len(move.lanes):
        move.has_lane[lane] = True
        move.lanes[move.counts[LANES]] = lane
        move.counts[LANES] += 1


@step
def offer_vehicle(data: Instance, move: Move, vehicle: int) -> None:
    for weekday in range(weekday_count(data)):
        offer(move, vehicle * weekday_count(data) + weekday)


@step
def offer_lane_of(data: Instance, state: State, move: Move, customer: int) -> None:
    """One of its lanes; or all of them, if each weekday needs a vehicle of its own."""
    pattern = state.pattern[customer]
    if state.vehicle[customer] == UNSERVED:
        return
    if data.same_vehicle:
        offer(move, lane_of(data, state, customer, random_day(data, state, customer)))
        return
    for index in range(data.days_start[pattern], data.days_start[pattern + 1]):
        offer(move, lane_of(data, state, customer, as_int(data.days[index])))


@step
def is_open_to(
    data: Instance, state: State, move: Move, customer: int, vehicle: int, criteria: Criteria
) -> bool:
    kind = state.kind[vehicle]
    if vehicle == criteria.barred or (data.barred.shape[1] and data.barred[customer, kind]):
        return False
    if criteria.only >= 0:
        return vehicle == criteria.only
    if state.customers[vehicle]:
        return True
    return (criteria.may_buy or move.is_touched[vehicle]) and state.in_use[kind] < data.max_count[
        kind
    ]


@step
def judge_patterns(data: Instance, move: Move, customer: int, criteria: Criteria) -> None:
    """The part of a service's cost that is the same on every vehicle."""
    leaning, judged = (criteria.holding - 1) * data.holding_cost[customer] / 2, move.pattern_cost
    allowed, columns, peak_share = data.allowed[customer], data.column, data.peak_share
    cost, quantity = data.service_cost[customer], data.quantity[customer]
    use = data.scarce_use[customer]
    for pattern in range(len(judged)):
        column, price = columns[pattern], criteria.price * peak_share[pattern]
        judgement = cost[column] + leaning * quantity[column] + price * use[column]
        judged[pattern] = judgement if allowed[pattern] else np.inf


@step
def has_clusters(data: Instance) -> bool:
    return len(data.members_start) > 2


@step
def random_mate(data: Instance, customer: int) -> int:
    """Any customer of the same cluster."""
    first = data.members_start[data.cluster[customer]]
    count = data.members_start[data.cluster[customer] + 1] - first
    return as_int(data.members[first + random_below(as_int(count))])


@step
def random_day(data: Instance, state: State, customer: int) -> int:
    """One of the days on which a customer is served."""
    pattern = state.pattern[customer]
    first, end = data.days_start[pattern], data.days_start[pattern + 1]
    return as_int(data.days[first + random_below(end - first)])


@step
def lane_of(data: Instance, state: State, customer: int, day: int) -> int:
    return carrier(data, state, customer, day) * weekday_count(data) + data.weekday[day]


@step
def touch(data: Instance, state: State, move: Move, vehicle: int) -> None:
    """Note a vehicle's values before its first change."""
    if not move.is_touched[vehicle]:
        kind = as_int(state.kind[vehicle])
        move.is_touched[vehicle] = True
        move.touched[move.counts[TOUCHED]] = vehicle
        move.counts[TOUCHED] += 1
        move.old_kind[vehicle] = kind
        move.old_cost[vehicle] = vehicle_cost(data, state, vehicle, kind)
        move.old_overload[vehicle] = overload(data, state, vehicle, kind)


@step
def take_out(data: Instance, state: State, move: Move, customer: int) -> None:
    """Add a customer, served or not, to those that the move must place."""
    index, vehicle = move.counts[REMOVED], as_int(state.vehicle[customer])
    if index == len(move.removed):
        return
    move.counts[REMOVED] += 1
    move.removed[index] = customer
    move.old_vehicle[index], move.old_pattern[index] = vehicle, state.pattern[customer]
    if vehicle != UNSERVED:
        touch(data, state, move, vehicle)
        pattern = state.pattern[customer]
        first, end = data.days_start[pattern], data.days_start[pattern + 1]
        for entry in range(first, first if data.same_vehicle else end):
            touch(data, state, move, carrier(data, state, customer, as_int(data.days[entry])))
        remove(data, state, customer, move.old_behind[index])


@step
def undo(data: Instance, state: State, move: Move) -> None:
    for index in range(move.counts[REMOVED]):
        if state.vehicle[move.removed[index]] != UNSERVED:
            remove(data, state, move.removed[index], move.behind)
    for index in range(move.counts[TOUCHED]):
        set_kind(data, state, move.touched[index], move.old_kind[move.touched[index]])
    for index in range(move.counts[REMOVED] - 1, -1, -1):
        customer, vehicle = move.removed[index], move.old_vehicle[index]
        if vehicle != UNSERVED:
            pattern = move.old_pattern[index]
            insert(data, state, customer, vehicle, pattern, move.old_behind[index])
    undo_reloads(data, state)
