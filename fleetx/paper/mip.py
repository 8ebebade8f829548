"""The whole model, handed to a MIP solver."""

from collections.abc import Callable
from contextlib import closing

import numpy as np

from fleetx.paper.model.blueprint import Blueprint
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
    blueprint = Blueprint(prepared, options.formulation)
    return solve_model(blueprint, options, progress, progress.clock.must_stop)


def solve_model(
    blueprint: Blueprint, options: Options, progress: Progress, must_stop: Callable[[], bool]
) -> Outcome:
    """The solver starts from nothing. The plan that sized the pool stands in if it does worse."""
    plans: list[tuple[float, Plan]] = []

    def keep(plan: Plan | None) -> None:
        if plan is None:
            return
        result = blueprint.prepared.evaluate(plan)
        if result.feasible:
            plans.append((result.total_cost, plan))
            progress.report(cost=result.total_cost)

    def note_bound(bound: float) -> bool:
        progress.report(lower_bound=max(bound, 0) if np.isfinite(bound) else None)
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
        bound = None if answer.bound is None else max(answer.bound, 0)
        return Outcome(min(plans, key=lambda found: found[0])[1], bound)
    if answer.status == "infeasible":
        raise blueprint.prepared.fleet_limit_error()
    raise NoPlanError("mip stopped before it found a plan: raise the time limit or max_count")
