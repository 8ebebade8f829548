"""For a small problem, the linopy model closes whatever gap the tree leaves."""

from fleetx.exact.bounds.branch_and_price.prover import Prover
from fleetx.exact.schedule import EXACT, Schedule
from fleetx.exact.search.fleet_search import Explorer
from fleetx.exact.search.pool import SolutionPool
from fleetx.problem.options import Options
from fleetx.runtime.errors import SolverError
from fleetx.runtime.jobs import Job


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
