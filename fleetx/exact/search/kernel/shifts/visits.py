"""Adding a customer's visits to shifts, and dropping them."""

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.plan_arrays import ANYWHERE, PlanArrays
from fleetx.exact.search.kernel.shifts.insertion import (
    RELOAD_AFTER,
    RELOAD_BEFORE,
    SLOTS,
    Visit,
    best_slot,
)
from fleetx.exact.search.kernel.state import State, count_aboard
from fleetx.exact.search.kernel.travel import stated_place
from fleetx.exact.search.tuning import SHIFTS
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_bool, as_int, step


@step
def vehicle_of(data: Instance, state: State, slot: int, day: int) -> int:
    node, count = slot // SLOTS, len(data.demand)
    return node - count if node >= count else as_int(state.shifts.carrier[day, node])


@step
def insert(
    data: Instance, state: State, customer: int, vehicle: int, pattern: int, slots: np.ndarray
) -> None:
    """The slots tell the vehicle of each day."""
    vehicle = as_int(-1)
    for index in range(data.days_start[pattern], data.days_start[pattern + 1]):
        day, earlier = as_int(data.days[index]), vehicle
        slot = as_int(slots[day])
        previous, vehicle = slot // SLOTS, vehicle_of(data, state, slot, day)
        following = as_int(state.after[previous, day])
        state.after[previous, day] = state.before[following, day] = customer
        state.before[customer, day], state.after[customer, day] = previous, following
        mark_reload(data, state, customer, day, (slot & RELOAD_BEFORE) > 0)
        mark_reload(data, state, following, day, (slot & RELOAD_AFTER) > 0)
        state.shifts.carrier[day, customer] = vehicle
        _count_visit(data, state, customer, vehicle, day, earlier, as_int(1))
    state.vehicle[customer], state.pattern[customer] = vehicle, pattern
    state.other_cost[vehicle] += data.service_cost[customer, data.column[pattern]]


@step
def remove(data: Instance, state: State, customer: int, slots: np.ndarray) -> None:
    """Notes in `slots` where each was. Trips that were apart stay apart."""
    pattern, vehicle = state.pattern[customer], as_int(-1)
    state.other_cost[state.vehicle[customer]] -= data.service_cost[customer, data.column[pattern]]
    for index in range(data.days_start[pattern], data.days_start[pattern + 1]):
        day, earlier = as_int(data.days[index]), vehicle
        previous = as_int(state.before[customer, day])
        following = as_int(state.after[customer, day])
        state.after[previous, day], state.before[following, day] = following, previous
        slots[day], vehicle = SLOTS * previous, as_int(state.shifts.carrier[day, customer])
        if state.shifts.reloads[day, customer]:
            mark_reload(data, state, following, day, as_bool(True))
        _count_visit(data, state, customer, vehicle, day, earlier, as_int(-1))
    state.vehicle[customer] = UNSERVED


@step
def _count_visit(
    data: Instance, state: State, customer: int, vehicle: int, day: int, earlier: int, change: int
) -> None:
    """A customer counts as aboard again only if its `earlier` day had another vehicle."""
    state.stops[vehicle, day] += change
    state.visits[vehicle] += change * data.day_count[day]
    state.shifts.is_stale[vehicle, day] = True
    if vehicle != earlier:
        count_aboard(data, state, customer, vehicle, change)


@step
def mark_reload(data: Instance, state: State, node: int, day: int, reloads: bool) -> None:
    marks, entries, journal = state.shifts.reloads, state.shifts.entries, state.shifts.journal
    if node < len(data.demand) and marks[day, node] != reloads:
        marks[day, node] = reloads
        # Only the journal of a move is read, and that cannot fill up.
        entry = min(entries[0], len(journal) - 1)
        journal[entry, 0], journal[entry, 1], entries[0] = day, node, entry + 1


@step
def loosen_trips(data: Instance, state: State, customer: int, day: int) -> None:
    """Sometimes drop the reload before a stop, so that reloads can move and vanish."""
    if state.shifts.reloads[day, customer] and np.random.random() < SHIFTS.merge_chance:
        mark_reload(data, state, customer, day, as_bool(False))


@step
def start_journal(data: Instance, state: State) -> None:
    state.shifts.entries[0] = 0


@step
def carrier(data: Instance, state: State, customer: int, day: int) -> int:
    return as_int(state.shifts.carrier[day, customer])


@step
def save_visit(data: Instance, state: State, arrays: PlanArrays, customer: int, day: int) -> None:
    is_first = arrays.position[customer, day] == 0
    arrays.reloads[customer, day] = state.shifts.reloads[day, customer] and not is_first
    weekday = data.weekday[day] % arrays.vehicle.shape[1]
    arrays.vehicle[customer, weekday] = state.shifts.carrier[day, customer]


@step
def undo_reloads(data: Instance, state: State) -> None:
    marks, journal = state.shifts.reloads, state.shifts.journal
    for entry in range(state.shifts.entries[0]):
        day, node = journal[entry, 0], journal[entry, 1]
        marks[day, node] = not marks[day, node]


@step
def restore(
    data: Instance, state: State, arrays: PlanArrays, customer: int, slots: np.ndarray
) -> None:
    """Add a customer's visits as a plan has them, or at their best if it leaves them open."""
    pattern, width = as_int(arrays.pattern[customer]), arrays.vehicle.shape[1]
    vehicle = as_int(UNSERVED)
    for index in range(data.days_start[pattern], data.days_start[pattern + 1]):
        day = as_int(data.days[index])
        vehicle = as_int(arrays.vehicle[customer, data.weekday[day] % width])
        if vehicle == UNSERVED:
            return
        if arrays.position[customer, day] == ANYWHERE:
            visit = Visit(customer, pattern, vehicle, day)
            slot = best_slot(data, state, visit, as_bool(False), 0.0, np.inf)[1]
        else:
            node = stated_place(data, state.after, arrays.position, customer, vehicle, day)
            following = state.after[node, day]
            slot = SLOTS * node + RELOAD_BEFORE * arrays.reloads[customer, day]
            if following < len(data.demand):
                slot += RELOAD_AFTER * arrays.reloads[following, day]
        slots[day] = slot
    insert(data, state, customer, vehicle, pattern, slots)
