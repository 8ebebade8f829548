"""Finding a solver's adapter by name. Each is imported on use, since Gurobi is optional."""

from contextlib import closing

import numpy as np
from scipy.sparse import csr_array

from fleetx.paper.solvers.adapter import Adapter, Columns, Limits, Rows, SolverOptions
from fleetx.problem.options import SolverName
from fleetx.runtime.errors import SolverError


def adapter_for(solver: SolverName) -> type[Adapter]:
    if solver == "gurobi":
        from fleetx.paper.solvers.gurobi import Gurobi

        return Gurobi
    if solver != "highs":
        raise SolverError(f"there is no solver {solver}. Use highs or gurobi")
    from fleetx.paper.solvers.highs_reduced import ReducingHighs

    return ReducingHighs


def check_solver(solver: SolverName, options: SolverOptions, size: int = 1) -> None:
    """Raise unless the solver takes these options and solves a model of `size` columns."""
    rows = Rows(csr_array(np.ones((1, size))), np.ones(1), np.full(1, np.inf))
    columns = Columns(
        lower=np.zeros(size), upper=np.ones(size), cost=np.ones(size), integer=np.zeros(size, bool)
    )
    with closing(adapter_for(solver)(rows, threads=1, quick=False, options=options)) as adapter:
        adapter.set_columns(columns)
        adapter.solve(Limits(gap=0, nodes=None, seconds=None), start=None, watcher=None)
