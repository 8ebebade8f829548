"""For a small problem, the linopy model closes whatever gap the tree leaves."""

from fleetx.bounds.prover import Prover
from fleetx.core.errors import SolverError
from fleetx.core.jobs import Job
from fleetx.core.options import Options
from fleetx.methods.exact.schedule import EXACT, Schedule
from fleetx.search.board import Board
from fleetx.search.fleet_search import Explorer


def close_with_mip(board: Board, explorer: Explorer, prover: Prover, schedule: Schedule) -> Job:
    # The search settles a problem this small in moments, and its plan keeps the model small.
    for _ in explorer.explore():
        if board.idle_moves > EXACT.small_moves * len(board.prepared.services):
            break
        yield
    from fleetx.methods.mip import solve_model
    from fleetx.model.blueprint import Blueprint

    try:
        blueprint = Blueprint(board.prepared, known_plan=board.plan() if board.best else None)
    except SolverError:
        return
    outcome = solve_model(blueprint, Options(solver="highs"), board.progress, schedule.is_done)
    board.post_draft(outcome.plan.draft(board.prepared.problem))
    prover.note(outcome.lower_bound or 0)
    schedule.waive_grace()
    yield
