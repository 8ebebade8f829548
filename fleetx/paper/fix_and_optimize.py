"""The paper's fix-and-optimize heuristic (its section 4.1)."""

import math
import time
from collections.abc import Callable

import numpy as np
import xarray as xr

from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.model.direct import DirectModel
from fleetx.paper.model.subproblems import SubproblemModel
from fleetx.paper.tuning import FO
from fleetx.plan.solution import Outcome
from fleetx.prepare.prepared import Prepared
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.clock import Clock
from fleetx.runtime.errors import NoPlanError
from fleetx.runtime.progress import Progress


def solve(prepared: Prepared, options: Options, progress: Progress) -> Outcome:
    progress.report(stage="building the model")
    blueprint = Blueprint(prepared, options.formulation)
    with model_for(blueprint, options, progress.clock) as model:
        groups = customer_groups(prepared, model, options.groups)

        def may_go_on(group: int) -> bool:
            progress.report(stage=f"Phase I, group {group} of {len(groups)}")
            return not progress.clock.must_stop()

        started = time.thread_time()
        plan = phase_one(prepared, model, groups, may_go_on) or fallback_plan(blueprint)
        statistics = {"phase_one_seconds": time.thread_time() - started}
        plan = phase_two(prepared, model, groups, or_todays(plan, blueprint), progress)
        return Outcome(plan, statistics=statistics)


def model_for(blueprint: Blueprint, options: Options, clock: Clock) -> DirectModel:
    kind = DirectModel if options.subproblems == "solver" else SubproblemModel
    return kind(blueprint, options, clock)


def customer_groups(
    prepared: Prepared, model: DirectModel, count: int | None
) -> list[xr.DataArray]:
    """Step 1: masks of groups as equal as possible, in file order within each cluster."""
    rows = prepared.services.customers[np.argsort(prepared.services.cluster, kind="stable")]
    ids = np.array([*dict.fromkeys(rows)], dtype=object)
    count = min(count or math.ceil(len(ids) / FO.group_size), len(ids))
    return [model.mask(i=group) for group in np.array_split(ids, count)]


def phase_one(
    prepared: Prepared,
    model: DirectModel,
    groups: list[xr.DataArray],
    may_go_on: Callable[[int], bool],
) -> Plan | None:
    """Make one group whole at a time: earlier groups fixed, later ones relaxed. None if stopped."""
    model.relax()  # Step 5.
    for number, group in enumerate(groups, start=1):
        if not may_go_on(number):
            return None
        gap = FO.last_gap if number == len(groups) else FO.early_gap
        model.free(group)  # Step 4.
        if not model.solve_subproblem(gap, FO.phase_one_nodes):  # Step 6.
            try:
                group = _leave_dead_end(prepared, model, groups[:number], gap)
            except NoPlanError:
                if may_go_on(number):
                    raise
                return None
        model.fix(group)  # Step 3 of the next round.
    return model.plan()


def phase_two(
    prepared: Prepared,
    model: DirectModel,
    groups: list[xr.DataArray],
    plan: Plan,
    progress: Progress,
) -> Plan:
    """Re-solve one group with the others fixed, and go back to the first after each gain."""
    cost = prepared.evaluate(plan).total_cost  # Step 1.
    number = 0  # Step 2.
    while number < len(groups) and not progress.clock.must_stop():
        progress.report(cost=cost, stage=f"Phase II, group {number + 1} of {len(groups)}")
        model.load(plan)
        model.fix()  # Steps 3 and 4.
        model.free(groups[number])  # Step 5.
        model.solve_subproblem(FO.phase_two_gap, FO.phase_two_nodes, improve=True)  # Step 6.
        found = model.plan()
        result = prepared.evaluate(found)
        if result.feasible and result.total_cost < cost * (1 - 1e-9):  # Step 7.
            plan = found
            cost = result.total_cost
            number = 0
        else:
            number += 1
    return plan


def or_todays(plan: Plan, blueprint: Blueprint) -> Plan:
    """Ours: with a plan of today, Phase II starts from the cheaper of this and the mended one."""
    if blueprint.prepared.starts and blueprint.known_cost is not None:
        is_cheaper = blueprint.prepared.evaluate(plan).total_cost < blueprint.known_cost
        return plan if is_cheaper else fallback_plan(blueprint)
    return plan


def fallback_plan(blueprint: Blueprint) -> Plan:
    """What a run returns if it is stopped before any Phase I has ended."""
    if blueprint.known_plan is None:
        raise NoPlanError("stopped before Phase I found a plan: raise the time limit or max_count")
    return blueprint.known_plan


def _leave_dead_end(
    prepared: Prepared, model: DirectModel, groups: list[xr.DataArray], gap: float
) -> xr.DataArray:
    """The fixed groups leave the last no room: free them, latest first. Returns all it freed."""
    freed = groups[-1]
    for earlier in reversed(groups[:-1]):
        freed = freed | earlier
        model.free(freed)
        if model.solve_subproblem(gap, FO.phase_one_nodes):
            return freed
    if model.solve_subproblem(gap, node_limit=None):
        return freed
    if model.was_stopped:
        raise NoPlanError(
            "the solver stopped before it found a plan, though one may exist: "
            "raise or remove the limit in the solver's options"
        )
    raise prepared.fleet_limit_error()
