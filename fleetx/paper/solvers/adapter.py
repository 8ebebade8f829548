"""What a solver must offer: a model held in memory, changed in place and solved again."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, Protocol, Self

import numpy as np
from scipy.sparse import csr_array

SolverOptions = Mapping[str, bool | int | float | str]

STRICT_TOLERANCE = 1e-9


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

    def only(self, kept: np.ndarray) -> "Columns":
        return Columns(self.lower[kept], self.upper[kept], self.cost[kept], self.integer[kept])

    @contextmanager
    def restored(self) -> Iterator[Self]:
        """Undo, on leaving, the changes to bounds and integrality."""
        saved = self.lower.copy(), self.upper.copy(), self.integer.copy()
        try:
            yield self
        finally:
            self.lower[:], self.upper[:], self.integer[:] = saved


def trial_model(rows: int = 1, columns: int = 1) -> tuple[Rows, Columns]:
    """A MIP of this size that is solved at once."""
    terms = np.arange(max(rows, columns))
    matrix = csr_array((np.ones(len(terms)), (terms % rows, terms % columns)))
    ones = np.ones(columns)
    return (
        Rows(matrix, np.ones(rows), np.full(rows, np.inf)),
        Columns(lower=np.zeros(columns), upper=ones, cost=ones, integer=np.ones(columns, bool)),
    )


@dataclass(frozen=True)
class Limits:
    """When a solve may stop. Only `seconds` makes the result depend on the machine."""

    gap: float
    nodes: int | None
    seconds: float | None
    strict: bool = False
    """Whether to use the solver's least tolerance, which is slower."""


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

    def close(self) -> None:
        """Give back the solver's memory and licence."""
