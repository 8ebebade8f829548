"""The whole model, handed to a MIP solver."""

import logging
from collections.abc import Callable
from contextlib import closing

import numpy as np

from fleetx.paper.fix_and_optimize import quick_plan
from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.model.sizing import blueprint_for, holds_the_optimum
from fleetx.paper.model.solver import Solver
from fleetx.paper.solvers.adapter import Limits, Watcher
from fleetx.plan.solution import OPTIMALITY_GAP, Outcome
from fleetx.prepare.prepared import Prepared
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.errors import NoPlanError
from fleetx.runtime.progress import Progress

# Solvers divide the gap by the cost and we by the bound, so ask for a little less.
SOLVER_GAP = 0.99 * OPTIMALITY_GAP


def solve(prepared: Prepared, options: Options, progress: Progress) -> Outcome:
    progress.report(stage="building the model")
    blueprint = blueprint_for(prepared, options, progress.clock, quick_plan)
    return solve_model(blueprint, options, progress, progress.clock.must_stop)


def solve_model(
    blueprint: Blueprint, options: Options, progress: Progress, must_stop: Callable[[], bool]
) -> Outcome:
    """The solver starts from nothing. The plan that sized the pool stands in if it does worse."""
    plans: list[tuple[float, Plan]] = []
    is_bound_true = holds_the_optimum(blueprint, blueprint.known_cost)
    least = -np.inf if blueprint.is_extended else 0

    def keep(plan: Plan | None) -> None:
        cost = blueprint.cost_of(plan)
        if plan and cost < np.inf:
            plans.append((cost, plan))
            progress.report(cost=cost)

    def note_bound(bound: float) -> bool:
        if is_bound_true and np.isfinite(bound):
            progress.report(lower_bound=max(bound, least))
        return must_stop()

    keep(blueprint.known_plan)
    progress.report(stage="solving the whole model")
    # One thread, since a parallel solver's plan would depend on the thread count.
    with closing(Solver(blueprint, options, threads=1, quick=False)) as solver:
        answer = solver.solve(
            blueprint.columns(),
            Limits(SOLVER_GAP, nodes=None, seconds=max(progress.clock.left, 0.01)),
            start=None,
            watcher=Watcher(lambda values: keep(blueprint.plan_from(values)), note_bound),
        )
    if answer.values is not None:
        keep(blueprint.plan_from(answer.values))
    if plans:
        cost, plan = min(plans, key=lambda found: found[0])
        bound = None if answer.bound is None else max(answer.bound, least)
        if not holds_the_optimum(blueprint, cost):
            bound = None
            logging.getLogger(__name__).warning(
                f"with {blueprint.statement.author}, a cheaper plan may need more vehicles than "
                "the model has, so there is no bound. For one, give each type a small max_count"
            )
        return Outcome(plan, bound, extension=blueprint.extension)
    if answer.status == "infeasible":
        raise blueprint.prepared.fleet_limit_error()
    raise NoPlanError("mip stopped before it found a plan: raise the time limit or max_count")
