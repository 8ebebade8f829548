"""Judging a move, and keeping or undoing it."""

import math

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.shifts import priced, sum_up_touched
from fleetx.exact.search.kernel.state import WHOLE, State
from fleetx.exact.search.kernel.visits import insert, remove, set_kind
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_int, inlined, step


@step
def judge(data: Instance, state: State, unserved: float) -> tuple[float, float, float, int]:
    """The changes in running cost, ownership and penalties, and in faulty shifts and unserved."""
    move = state.move
    cost = move.changes
    bought = 0.0
    charge = move.tangle
    faults = 0
    for row in range(move.touched):
        vehicle = state.touched[row, 0]
        day = state.touched[row, 1]
        van = state.vehicles[vehicle]
        shift = state.shifts[vehicle, day]
        shift.cost, shift.fault = priced(data, state, vehicle, day, van.kind)
        cost += shift.cost - shift.kept_cost
        charge += van.penalty * (shift.fault - shift.kept_fault)
        faults += as_int(shift.fault > 0) - as_int(shift.kept_fault > 0)
    for old in state.removals[move.swapped : move.removed]:
        for sign, pattern in ((1, state.customers[old.customer].pattern), (-1, old.pattern)):
            service = service_cost(data, old.customer, pattern)
            if service < math.inf and (pattern != UNSERVED or old.part == WHOLE):
                cost += sign * service
            else:
                charge += sign * unserved if old.part == WHOLE else math.inf
                faults += sign
    for kind, least in enumerate(data.fleet.min_count):
        more = max(state.in_use[kind], least) - max(state.kept_in_use[kind], least)
        bought += data.fleet.ownership_cost[kind] * more
    return cost, bought, charge, faults


@inlined
def service_cost(data: Instance, customer: int, pattern: int) -> float:
    if pattern == UNSERVED:
        return data.choices.carried[customer]
    return data.choices.cost[customer, data.choices.column[pattern]]


@step
def conclude(data: Instance, state: State, is_kept: bool) -> None:
    """Keep the judged move or undo it, and make ready for the next."""
    if not is_kept:
        _undo(data, state)
    sum_up_touched(data, state)
    for row in range(state.move.touched):
        vehicle = state.touched[row, 0]
        van = state.vehicles[vehicle]
        shift = state.shifts[vehicle, state.touched[row, 1]]
        van.kept_kind = van.kind
        van.is_touched = shift.is_touched = False
        if is_kept:
            shift.kept_cost = shift.cost
            shift.kept_fault = shift.fault
    for index in range(state.move.removed):
        state.customers[state.removals[index].customer].is_out = False
    for kind in range(len(state.in_use)):
        state.kept_in_use[kind] = state.in_use[kind]
    for row in range(len(state.offers)):
        for vehicle in state.offers[row, 1 : state.offers[row, 0] + 1]:
            state.is_offered[row, vehicle] = False
        state.offers[row, 0] = 0
    state.move.touched = state.move.removed = state.move.swapped = state.move.tangle = 0
    state.move.changes = 0.0


@step
def _undo(data: Instance, state: State) -> None:
    for old in state.removals[state.move.swapped : state.move.removed]:
        if state.customers[old.customer].pattern != UNSERVED:
            remove(data, state, old.customer, old.part, state.slots)
    for vehicle in state.touched[: state.move.touched, 0]:
        if state.vehicles[vehicle].kind != state.vehicles[vehicle].kept_kind:
            set_kind(state, vehicle, state.vehicles[vehicle].kept_kind)
    for index in range(state.move.removed - 1, -1, -1):
        old = state.removals[index]
        if index < state.move.swapped:
            remove(data, state, old.customer, old.part, state.slots)
        if old.pattern != UNSERVED:
            insert(data, state, old.customer, old.pattern, old.part, state.old_slots[index])
