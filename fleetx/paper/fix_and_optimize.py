"""The paper's fix-and-optimize heuristic (its section 4.1)."""

import math
from collections.abc import Callable

import xarray as xr

from fleetx.paper.groups import customer_groups
from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.model.direct import DirectModel
from fleetx.paper.model.sizing import blueprint_for
from fleetx.paper.model.subproblems import SubproblemModel
from fleetx.paper.tuning import FO
from fleetx.plan.solution import Outcome, above
from fleetx.prepare.prepared import Prepared
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.clock import Clock, thread_seconds
from fleetx.runtime.errors import NoPlanError
from fleetx.runtime.progress import Progress


def solve(prepared: Prepared, options: Options, progress: Progress) -> Outcome:
    groups = customer_groups(prepared, options.groups)  # Step 1.
    progress.report(stage="building the model")
    blueprint = blueprint_for(prepared, options, progress.clock, quick_plan)

    def may_go_on(group: int) -> bool:
        progress.report(stage=f"Phase I, group {group} of {len(groups)}")
        return not progress.clock.must_stop()

    with model_for(blueprint, options, progress.clock) as model:
        masks = masks_of(model, groups)
        started = thread_seconds()
        plan = phase_one(model, masks, may_go_on)
        statistics = {"phase_one_seconds": thread_seconds() - started}
        plan = phase_two(model, masks, start_of_phase_two(blueprint, plan), progress)
    return Outcome(plan, statistics=statistics, extension=blueprint.extension)


def quick_plan(blueprint: Blueprint, clock: Clock) -> Plan | None:
    """Phase I with the default options, so that any method and solver starts from one plan."""
    if not blueprint.has_like_vehicles:
        return None
    with SubproblemModel(blueprint, Options(), clock) as model:
        groups = masks_of(model, customer_groups(blueprint.prepared, None))
        return phase_one(model, groups, lambda group: not clock.must_stop())


def model_for(blueprint: Blueprint, options: Options, clock: Clock) -> DirectModel:
    """The quick way takes the first vehicles of each type, and so needs them to be alike."""
    is_quick = options.subproblems == "quick" and blueprint.has_like_vehicles
    return (SubproblemModel if is_quick else DirectModel)(blueprint, options, clock)


def masks_of(model: DirectModel, groups: list[list[str]]) -> list[xr.DataArray]:
    return [model.mask(i=group) for group in groups]


def phase_one(
    model: DirectModel, groups: list[xr.DataArray], may_go_on: Callable[[int], bool]
) -> Plan | None:
    """Make one group whole at a time: earlier groups fixed, later ones relaxed.

    None if it is stopped, or finds nothing that keeps the rows of an extension.
    """
    model.relax()  # Step 5.
    for number, group in enumerate(groups, start=1):
        if not may_go_on(number):
            return None
        gap = FO.last_gap if number == len(groups) else FO.early_gap
        model.free(group)  # Step 4.
        if not model.solve_subproblem(gap, FO.phase_one_nodes):  # Step 6.
            freed = _leave_dead_end(model, groups[:number], gap)
            if freed is None:
                if may_go_on(number) and not model.blueprint.is_extended:
                    raise _why_no_plan(model)
                return None
            group = freed
        model.fix(group)  # Step 3 of the next round.
    return model.plan()


def phase_two(
    model: DirectModel, groups: list[xr.DataArray], plan: Plan, progress: Progress
) -> Plan:
    """Re-solve one group with the others fixed, and go back to the first after each gain."""
    cost = model.blueprint.cost_of(plan)  # Step 1.
    number = 0  # Step 2.
    while number < len(groups) and not progress.clock.must_stop():
        progress.report(cost=cost, stage=f"Phase II, group {number + 1} of {len(groups)}")
        model.load(plan)
        model.fix()  # Steps 3 and 4.
        model.free(groups[number])  # Step 5.
        model.solve_subproblem(FO.phase_two_gap, FO.phase_two_nodes, improve=True)  # Step 6.
        found = model.plan()
        its_cost = model.blueprint.cost_of(found)
        if its_cost < above(cost, -1e-9):  # Step 7.
            plan = found
            cost = its_cost
            number = 0
        else:
            number += 1
    return plan


def start_of_phase_two(blueprint: Blueprint, plan: Plan | None) -> Plan:
    """The plan of Phase I, if there is one that the model holds. Else the one that sized the pool.

    Ours: with a plan of today or an extension, that one is also taken if it is cheaper.
    """
    cost = blueprint.cost_of(plan)
    is_a_rival = bool(blueprint.prepared.starts) or blueprint.is_extended
    if plan and cost < (blueprint.known_cost if is_a_rival else math.inf):
        return blueprint.in_the_pool(plan) if blueprint.is_extended else plan
    if blueprint.known_plan is None:
        raise NoPlanError("stopped before Phase I found a plan: raise the time limit or max_count")
    return blueprint.known_plan


def _leave_dead_end(
    model: DirectModel, groups: list[xr.DataArray], gap: float
) -> xr.DataArray | None:
    """The fixed groups leave the last no room: free them, latest first. Returns all it freed."""
    freed = groups[-1]
    for earlier in reversed(groups[:-1]):
        freed = freed | earlier
        model.free(freed)
        if model.solve_subproblem(gap, FO.phase_one_nodes):
            return freed
    # With an extension a plan is known already, and a search with no limit could take hours.
    if not model.blueprint.is_extended and model.solve_subproblem(gap, node_limit=None):
        return freed
    return None


def _why_no_plan(model: DirectModel) -> NoPlanError:
    if model.was_stopped:
        return NoPlanError(
            "the solver stopped before it found a plan, though one may exist: "
            "raise or remove the limit in the solver's options"
        )
    return model.blueprint.prepared.fleet_limit_error()
