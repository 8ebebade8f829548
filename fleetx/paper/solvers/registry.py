"""Finding a solver's adapter by name, and checking that it runs. Each is imported on use."""

import logging
from collections.abc import Callable
from contextlib import closing
from functools import partial

from fleetx.paper.solvers.adapter import Adapter, Limits, SolverOptions, trial_model
from fleetx.paper.solvers.dialects import dialect_of
from fleetx.problem.options import WARM_SOLVERS, Options, SolverName
from fleetx.runtime.errors import LicenceError, SolverError

FULL_LICENCE = "Get a full licence, or use the solver highs or scip, which have no limit"


def adapter_for(solver: SolverName, seed: int = 0) -> Callable[..., Adapter]:
    """HiGHS and Gurobi keep their own seeds."""
    if solver == "gurobi":
        from fleetx.paper.solvers.gurobi import Gurobi

        return Gurobi
    if solver == "highs":
        from fleetx.paper.solvers.highs_reduced import ReducingHighs

        return ReducingHighs
    from fleetx.paper.solvers.through_linopy import ThroughLinopy

    _check_installed(solver)
    return partial(ThroughLinopy, solver, seed)


def check_solver(
    solver: SolverName, options: SolverOptions, shape: tuple[int, int] = (1, 1)
) -> None:
    """Raise unless the solver takes these options and a model of so many rows and columns."""
    rows, columns = trial_model(*shape)
    with closing(adapter_for(solver)(rows, threads=1, quick=False, options=options)) as adapter:
        adapter.set_columns(columns)
        adapter.solve(Limits(gap=0, nodes=None, seconds=None), start=None, watcher=None)


def get_ready(options: Options) -> None:
    """Check the solver before the clock starts, and say what it changes."""
    if options.method == "exact":
        _check_installed(options.solver)
        return
    check_solver(options.solver, options.solver_options)
    if options.method != "mip" and (notice := notice_on_subproblems(options.solver)):
        logging.getLogger(__name__).warning(notice)


def notice_on_subproblems(solver: SolverName) -> str | None:
    if solver in WARM_SOLVERS:
        return None
    return (
        f"{dialect_of(solver).title} has no warm re-solve in linopy, so fo and pss hand it each "
        "subproblem, as the paper does (subproblems: solver). That is far slower"
    )


def too_large(error: LicenceError, shape: tuple[int, int]) -> LicenceError:
    """An adapter's error, with the model's size and what to do."""
    rows, columns = shape
    return LicenceError(
        f"{error}, and the model has {columns:,} variables and {rows:,} rows. {FULL_LICENCE}."
    )


def _check_installed(solver: SolverName) -> None:
    from linopy import solvers

    integers = solvers.SolverFeature.INTEGER_VARIABLES
    classes = {name.value: getattr(solvers, name.name) for name in solvers.SolverName}
    known = {name: kind for name, kind in sorted(classes.items()) if kind.supports(integers)}
    installed = ", ".join(name for name, kind in known.items() if kind.is_available())
    if solver not in known:
        others = ", ".join(name for name, kind in known.items() if not kind.is_available())
        raise SolverError(
            f"linopy has no MIP solver {solver}. Installed: {installed}. Not installed: {others}."
        )
    if not known[solver].is_available():
        dialect = dialect_of(solver)
        raise SolverError(
            f"{dialect.title} is not installed. {dialect.install}, or use one that is: {installed}."
        )
