"""The paper's fix-and-optimize heuristic (its section 4.1)."""

import time
from collections.abc import Callable

import numpy as np
import xarray as xr

from fleetx.core.costing import evaluate
from fleetx.core.errors import NoPlanError
from fleetx.core.options import Options
from fleetx.core.plan import Plan
from fleetx.core.problem import Problem
from fleetx.core.progress import Progress
from fleetx.core.solution import Outcome
from fleetx.model.blueprint import Blueprint
from fleetx.model.subproblems import SubproblemModel
from fleetx.prepare.feasibility import fleet_limit_error

CUSTOMERS_PER_GROUP = 10

# Subproblems stop by gap and node count, never by the clock, so that a seed gives one result.
EARLY_GAP, LAST_GAP, PHASE_ONE_NODES = 0.02, 0.01, 20
PHASE_TWO_GAP, PHASE_TWO_NODES = 0.0005, 100


def solve(problem: Problem, options: Options, progress: Progress) -> Outcome:
    progress.report(stage="building the model")
    blueprint = Blueprint(problem, options.formulation)
    model = SubproblemModel(blueprint, options)
    groups = customer_groups(problem, model, options.groups)

    def may_go_on(group: int) -> bool:
        progress.report(stage=f"Phase I, group {group} of {len(groups)}")
        return not progress.must_stop(options.time_limit)

    started = time.thread_time()
    plan = phase_one(problem, model, groups, may_go_on) or fallback_plan(blueprint)
    statistics = {"phase_one_seconds": time.thread_time() - started}
    return Outcome(
        phase_two(problem, model, groups, plan, options, progress), statistics=statistics
    )


def customer_groups(
    problem: Problem, model: SubproblemModel, count: int | None
) -> list[xr.DataArray]:
    """Step 1: masks of groups as equal as possible, in file order within each cluster."""
    ids = [c.id for c in sorted(problem.customers, key=lambda customer: customer.cluster or "")]
    count = min(count or -(-len(ids) // CUSTOMERS_PER_GROUP), len(ids))
    return [model.mask(i=group) for group in np.array_split(np.array(ids, dtype=object), count)]


def phase_one(
    problem: Problem,
    model: SubproblemModel,
    groups: list[xr.DataArray],
    may_go_on: Callable[[int], bool],
) -> Plan | None:
    """Make one group whole at a time: earlier groups fixed, later ones relaxed. None if stopped."""
    model.relax()  # Step 5.
    for number, group in enumerate(groups, start=1):
        if not may_go_on(number):
            return None
        gap = LAST_GAP if number == len(groups) else EARLY_GAP
        model.free(group)  # Step 4.
        if not model.solve_subproblem(gap, PHASE_ONE_NODES):  # Step 6.
            group = _leave_dead_end(problem, model, groups[:number], gap)
        model.fix(group)  # Step 3 of the next round.
    return model.plan()


def phase_two(
    problem: Problem,
    model: SubproblemModel,
    groups: list[xr.DataArray],
    plan: Plan,
    options: Options,
    progress: Progress,
) -> Plan:
    """Re-solve one group with the others fixed, and go back to the first after each gain."""
    cost = evaluate(problem, plan).total_cost  # Step 1.
    number = 0  # Step 2.
    while number < len(groups) and not progress.must_stop(options.time_limit):
        progress.report(cost=cost, stage=f"Phase II, group {number + 1} of {len(groups)}")
        model.load(plan)
        model.fix()  # Steps 3 and 4.
        model.free(groups[number])  # Step 5.
        model.solve_subproblem(PHASE_TWO_GAP, PHASE_TWO_NODES, improve=True)  # Step 6.
        result = evaluate(problem, found := model.plan())
        if result.feasible and result.total_cost < cost * (1 - 1e-9):  # Step 7.
            plan, cost, number = found, result.total_cost, 0
        else:
            number += 1
    return plan


def fallback_plan(blueprint: Blueprint) -> Plan:
    """What a run returns if it is stopped before any Phase I has ended."""
    if blueprint.known_plan is None:
        raise NoPlanError("stopped before Phase I found a plan: raise the time limit or max_count")
    return blueprint.known_plan


def _leave_dead_end(
    problem: Problem, model: SubproblemModel, groups: list[xr.DataArray], gap: float
) -> xr.DataArray:
    """The fixed groups leave the last no room: free them, latest first. Returns all it freed."""
    freed = groups[-1]
    for earlier in reversed(groups[:-1]):
        freed = freed | earlier
        model.free(freed)
        if model.solve_subproblem(gap, PHASE_ONE_NODES):
            return freed
    if model.solve_subproblem(gap, node_limit=None):
        return freed
    raise fleet_limit_error(problem)
