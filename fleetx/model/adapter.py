"""What a solver must offer: a model held in memory, changed in place and solved again."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, Protocol, Self

import numpy as np
from scipy.sparse import csr_array

from fleetx.core.options import SolverName

SolverOptions = Mapping[str, bool | int | float | str]


@dataclass(frozen=True, eq=False)
class Rows:
    """Constraints `lower <= matrix @ x <= upper`."""

    matrix: csr_array
    lower: np.ndarray
    upper: np.ndarray


@dataclass(eq=False)
class Columns:
    lower: np.ndarray
    upper: np.ndarray
    cost: np.ndarray
    integer: np.ndarray

    def for_solver(self) -> "Columns":
        """A copy in which fixed columns are continuous, so that a model with no choice is an LP."""
        integer = self.integer & (self.lower < self.upper)
        return Columns(self.lower.copy(), self.upper.copy(), self.cost, integer)

    @contextmanager
    def restored(self) -> Iterator[Self]:
        """Undo, on leaving, the changes to bounds and integrality."""
        saved = self.lower.copy(), self.upper.copy(), self.integer.copy()
        try:
            yield self
        finally:
            self.lower[:], self.upper[:], self.integer[:] = saved


@dataclass(frozen=True)
class Limits:
    """When a solve may stop. Only `seconds` makes the result depend on the machine."""

    gap: float
    nodes: int | None
    seconds: float | None


@dataclass(frozen=True)
class Watcher:
    """Calls made during a solve."""

    on_solution: Callable[[np.ndarray], None]
    on_bound: Callable[[float], bool]
    """Returns whether to stop."""


@dataclass(frozen=True, eq=False)
class Answer:
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    """`optimal` is within the gap asked for; `unknown` is a stop with no feasible point."""
    values: np.ndarray | None = None
    bound: float | None = None


class Adapter(Protocol):
    def __init__(self, rows: Rows, threads: int, quick: bool, options: SolverOptions) -> None:
        """`quick` suits many small solves to a loose gap. `options` override all else."""

    def set_columns(self, columns: Columns) -> None: ...

    def set_row_floors(self, rows: np.ndarray, floors: np.ndarray) -> None:
        """Change the right-hand side of some `>=` rows."""

    def solve(self, limits: Limits, start: np.ndarray | None, watcher: Watcher | None) -> Answer:
        """Solve a MIP from `start` alone, and an LP from the last basis."""

    def forget(self) -> None:
        """Drop the basis, so that the next answer owes nothing to earlier solves."""


def adapter_for(solver: SolverName) -> type[Adapter]:
    if solver == "gurobi":
        from fleetx.model.gurobi import Gurobi

        return Gurobi
    from fleetx.model.highs import Highs

    return Highs


def check_solver(solver: SolverName, options: SolverOptions, size: int = 1) -> None:
    """Raise unless the solver takes these options and solves a model of `size` columns."""
    rows = Rows(csr_array(np.ones((1, size))), np.ones(1), np.full(1, np.inf))
    adapter = adapter_for(solver)(rows, threads=1, quick=False, options=options)
    adapter.set_columns(Columns(np.zeros(size), np.ones(size), np.ones(size), np.zeros(size, bool)))
    adapter.solve(Limits(gap=0, nodes=None, seconds=None), None, None)
