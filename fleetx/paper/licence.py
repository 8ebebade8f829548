"""Finding out before a run whether the solver's licence covers its model."""

from fleetx.paper.fix_and_optimize import quick_plan
from fleetx.paper.model.sizing import blueprint_for
from fleetx.paper.solvers.registry import check_solver, too_large
from fleetx.prepare.prepared import Prepared
from fleetx.problem.options import Options, SolverName
from fleetx.runtime.clock import Clock
from fleetx.runtime.errors import LicenceError

# In rows and columns. No free licence covers this.
LARGE = (6000, 6000)


def has_size_limit(solver: SolverName) -> bool:
    try:
        check_solver(solver, {}, LARGE)
    except LicenceError:
        return True
    return False


def check_licence(prepared: Prepared, runs: list[Options]) -> None:
    """Raise `LicenceError` unless it covers the model of each run, with any extension."""
    by_model = {(run.formulation, run.extend): run for run in runs}
    for run in by_model.values():
        shape = blueprint_for(prepared, run, Clock(), quick_plan).rows.matrix.shape
        try:
            check_solver(run.solver, {}, shape)
        except LicenceError as error:
            raise too_large(error, shape) from None
