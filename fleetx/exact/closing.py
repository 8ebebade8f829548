"""For a small problem, the linopy model closes whatever gap the tree leaves."""

from fleetx.exact.bounds.branch_and_price.prover import Prover
from fleetx.exact.schedule import EXACT, Schedule
from fleetx.exact.search.fleet_search import Explorer
from fleetx.exact.search.pool import Board
from fleetx.problem.options import Options
from fleetx.runtime.errors import SolverError
from fleetx.runtime.jobs import Job


def close_with_mip(board: Board, explorer: Explorer, prover: Prover, schedule: Schedule) -> Job:
    # The search settles a problem this small in moments, and its plan keeps the model small.
    for _ in explorer.explore():
        if board.idle_moves > EXACT.small_moves * len(board.prepared.services):
            break
        yield
    from fleetx.paper.mip import solve_model
    from fleetx.paper.model.blueprint import Blueprint

    try:
        blueprint = Blueprint(board.prepared, known_plan=board.plan() if board.best else None)
    except SolverError:
        return
    outcome = solve_model(blueprint, Options(solver="highs"), board.progress, schedule.is_done)
    board.post_draft(outcome.plan.draft(board.prepared.problem))
    prover.note(outcome.lower_bound or 0)
    schedule.waive_grace()
    yield
