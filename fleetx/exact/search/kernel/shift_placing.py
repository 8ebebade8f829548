"""Choosing a customer's pattern and vehicles among the lanes on offer, where days are shifts."""

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.move import (
    LANES,
    Criteria,
    Move,
    is_open_to,
    judge_patterns,
    touch,
    weekday_count,
)
from fleetx.exact.search.kernel.shifts.insertion import Visit, best_slot
from fleetx.exact.search.kernel.shifts.summing import stop_at
from fleetx.exact.search.kernel.shifts.visits import insert, vehicle_of
from fleetx.exact.search.kernel.state import State
from fleetx.runtime.jit import as_bool, as_int, step


@step
def place_in_shifts(
    data: Instance, state: State, move: Move, customer: int, criteria: Criteria
) -> bool:
    """The slots of the choice at hand are in `move.trial`, and the best so far in `move.behind`."""
    judge_patterns(data, move, customer, criteria)
    if data.same_vehicle:
        pattern = _on_one_vehicle(data, state, move, customer, criteria)
    else:
        pattern = _on_any_vehicles(data, state, move, customer, criteria)
    if pattern < 0:
        return False
    for index in range(data.days_start[pattern], data.days_start[pattern + 1]):
        day = as_int(data.days[index])
        touch(data, state, move, vehicle_of(data, state, as_int(move.behind[day]), day))
    insert(data, state, customer, as_int(-1), pattern, move.behind)
    return True


@step
def _on_one_vehicle(
    data: Instance, state: State, move: Move, customer: int, criteria: Criteria
) -> int:
    least, best = np.inf, as_int(-1)
    for index in range(move.counts[LANES]):
        vehicle, weekday = divmod(move.lanes[index], weekday_count(data))
        if not is_open_to(data, state, move, customer, vehicle, criteria):
            continue
        for entry in range(data.patterns_start[weekday], data.patterns_start[weekday + 1]):
            pattern = as_int(data.patterns[entry])
            cost = move.pattern_cost[pattern]
            if cost < least and not _was_tried(data, move, pattern, vehicle, weekday):
                left, every = least - cost, as_int(-1)
                cost += _try_days(
                    data, state, move, customer, pattern, vehicle, every, criteria, left
                )
                if cost < least:
                    least, best = cost, pattern
                    _copy_slots(data, pattern, every, move.trial, move.behind)
    return best


@step
def _was_tried(data: Instance, move: Move, pattern: int, vehicle: int, weekday: int) -> bool:
    """A pattern of several weekdays is tried in the first of its lanes that is on offer."""
    for day in data.days[data.days_start[pattern] : data.days_start[pattern + 1]]:
        other = data.weekday[day]
        if other < weekday and move.has_lane[vehicle * weekday_count(data) + other]:
            return True
    return False


@step
def _on_any_vehicles(
    data: Instance, state: State, move: Move, customer: int, criteria: Criteria
) -> int:
    """Each weekday takes its own best lane. Weekly patterns that deliver the same share those."""
    least, best, costs, keys = np.inf, as_int(-1), move.weekday_cost, move.weekday_key
    for weekday in range(len(keys)):
        keys[weekday] = -1
    for pattern in data.by_deliveries:
        cost = move.pattern_cost[pattern]
        for weekday in range(len(keys)):
            if cost < least and data.on_weekday[weekday, pattern]:
                key = data.weeks[pattern] * len(data.column) + data.column[pattern]
                if keys[weekday] != key:
                    added = _best_lane(
                        data, state, move, customer, as_int(pattern), weekday, criteria
                    )
                    costs[weekday], keys[weekday] = added, key
                cost += costs[weekday]
        if cost < least:
            least, best = cost, as_int(pattern)
            _copy_slots(data, best, as_int(-1), move.weekday_slots, move.behind)
    return best


@step
def _best_lane(
    data: Instance,
    state: State,
    move: Move,
    customer: int,
    pattern: int,
    weekday: int,
    criteria: Criteria,
) -> float:
    least = np.inf
    for index in range(move.counts[LANES]):
        vehicle, its_weekday = divmod(move.lanes[index], weekday_count(data))
        if its_weekday == weekday and is_open_to(data, state, move, customer, vehicle, criteria):
            cost = _try_days(
                data, state, move, customer, pattern, vehicle, weekday, criteria, least
            )
            if cost < least:
                least = cost
                _copy_slots(data, pattern, weekday, move.trial, move.weekday_slots)
    return least


@step
def _try_days(
    data: Instance,
    state: State,
    move: Move,
    customer: int,
    pattern: int,
    vehicle: int,
    weekday: int,
    criteria: Criteria,
    cutoff: float,
) -> float:
    """What the pattern's days of this weekday, or with -1 all of them, add on this vehicle."""
    kind, strict, days = state.kind[vehicle], as_bool(criteria.strict), 0.0
    first, end = data.days_start[pattern], data.days_start[pattern + 1]
    for day in data.days[first:end]:
        days += data.day_count[day] * (weekday < 0 or data.weekday[day] == weekday)
    # The time at the stop is paid for on every day, unless it takes the place of waiting.
    wage = data.minute_cost[kind] * stop_at(data, customer, pattern).minutes
    wage = 0.0 if data.rules.has_windows else wage
    cost = (data.stop_cost[kind] + wage) * days
    for index in range(first, end):
        day = as_int(data.days[index])
        if cost >= cutoff:
            return np.inf
        if weekday < 0 or data.weekday[day] == weekday:
            visit, cost = Visit(customer, pattern, vehicle, day), cost - wage * data.day_count[day]
            added, move.trial[day] = best_slot(
                data, state, visit, strict, criteria.blink, cutoff - cost
            )
            cost += added
    return cost


@step
def _copy_slots(
    data: Instance, pattern: int, weekday: int, source: np.ndarray, target: np.ndarray
) -> None:
    for day in data.days[data.days_start[pattern] : data.days_start[pattern + 1]]:
        if weekday < 0 or data.weekday[day] == weekday:
            target[day] = source[day]
