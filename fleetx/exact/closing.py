"""For a small problem, the linopy model closes whatever gap the tree leaves."""

import numpy as np

from fleetx.exact.bounds.branch_and_price.prover import Prover
from fleetx.exact.schedule import EXACT, Schedule
from fleetx.exact.search.fleet_search import Explorer
from fleetx.exact.search.pool import SolutionPool
from fleetx.plan.solution import OPTIMALITY_GAP
from fleetx.prepare.seasons import Seasons
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.errors import InfeasibleError, NoPlanError, SolverError
from fleetx.runtime.jobs import Job
from fleetx.runtime.progress import Progress


def close_with_mip(
    pool: SolutionPool, explorer: Explorer, prover: Prover, schedule: Schedule
) -> Job:
    # The search settles a problem this small in moments, and its plan keeps the model small.
    for _ in explorer.explore():
        if pool.idle_moves > EXACT.small_moves * len(pool.prepared.services):
            break
        yield
    from fleetx.paper.mip import solve_model
    from fleetx.paper.model.blueprint import Blueprint

    try:
        blueprint = Blueprint(pool.prepared, known_plan=pool.plan() if pool.best else None)
    except SolverError:
        return
    outcome = solve_model(blueprint, Options(solver="highs"), pool.progress, schedule.is_done)
    pool.post_repaired(outcome.plan.indexed(pool.prepared.problem))
    prover.note(outcome.lower_bound or 0)
    schedule.waive_grace()
    yield


def close_year_with_mip(
    seasons: Seasons, plan: Plan | None, bound: float, progress: Progress
) -> tuple[Plan | None, float]:
    """The same for a year of seasons. Returns the plan and the bound that then stand."""
    cost = seasons.evaluate(plan).total_cost if plan else np.inf
    if cost <= bound * (1 + OPTIMALITY_GAP) or any(part.travel.days.keys for part in seasons.parts):
        return plan, bound
    from fleetx.paper.mip import solve_model
    from fleetx.paper.model.blueprint import Blueprint
    from fleetx.prepare.whole_year import whole_year

    try:
        blueprint = Blueprint(whole_year(seasons), known_plan=plan)
        outcome = solve_model(blueprint, Options(), progress, progress.clock.must_stop)
    except InfeasibleError:
        raise
    except (SolverError, NoPlanError):
        return plan, bound
    parts = [outcome.plan.in_season(part.services.span) for part in seasons.parts]
    return seasons.plan_of(parts), max(bound, outcome.lower_bound or 0)
