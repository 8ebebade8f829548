"""HiGHS for many small solves of one large model.

Each solve costs HiGHS time for every column, fixed or not. So a quick one gets a part of the model.
"""

from dataclasses import replace

import numpy as np

from fleetx.paper.solvers.adapter import Answer, Columns, Limits, Rows, SolverOptions, Watcher
from fleetx.paper.solvers.highs import Highs
from fleetx.paper.tuning import PARTS


class _Part:
    """The model on the `kept` columns, with the others at their `held` values."""

    def __init__(
        self, whole: Rows, kept: np.ndarray, held: np.ndarray, threads: int, options: SolverOptions
    ) -> None:
        self.kept = kept
        self.size = int(kept.sum())
        self._held = held
        matrix = whole.matrix[:, kept]
        self._used = whole.matrix @ held
        lower = whole.lower - self._used
        upper = whole.upper - self._used
        # A row with no column left matters only if it is broken, since then nothing is feasible.
        self._rows = (np.diff(matrix.indptr) > 0) | (lower > 0) | (upper < 0)
        self._left_out = self._rows & (lower == -np.inf) & (upper == np.inf)
        self._rows &= ~self._left_out
        self._floors = lower[self._rows]
        rows = Rows(matrix[self._rows], self._floors, upper[self._rows])
        self._highs = Highs(rows, threads, quick=True, options=options)

    def holds(self, live: np.ndarray, floors: np.ndarray) -> bool:
        """Whether it has these columns, and lacks no row that has since got a floor."""
        return bool(self.kept[live].all() and (floors[self._left_out] == -np.inf).all())

    def solve(
        self, columns: Columns, floors: np.ndarray, limits: Limits, start: np.ndarray | None
    ) -> Answer:
        kept = self.kept
        highs = self._highs
        floors = (floors - self._used)[self._rows]
        changed = np.flatnonzero(floors != self._floors)
        if len(changed):
            highs.set_row_floors(changed, floors[changed])
        self._floors = floors
        highs.set_columns(columns.only(kept))
        highs.set_constant_cost(float(columns.cost @ self._held))
        answer = highs.solve(limits, None if start is None else start[kept], watcher=None)
        if answer.values is None:
            return answer
        values = self._held.copy()
        values[kept] = answer.values
        return replace(answer, values=values)


class ReducingHighs(Highs):
    """A quick MIP gets its free columns. A quick LP gets those that may be other than 0.

    An LP's part is kept for later ones that it holds, so each fleet goes on from its own basis.
    """

    def __init__(self, rows: Rows, threads: int, quick: bool, options: SolverOptions) -> None:
        super().__init__(rows, threads, quick, options)
        self._rows = replace(rows, lower=rows.lower.copy())
        self._threads = threads
        self._is_quick = quick
        self._options = options
        self._quick_columns: Columns | None = None
        self._parts: list[_Part] = []

    def set_columns(self, columns: Columns) -> None:
        # HiGHS does not solve a model with no columns.
        self._quick_columns = columns if self._is_quick and columns.upper.any() else None
        if not self._quick_columns:
            super().set_columns(columns)

    def set_row_floors(self, rows: np.ndarray, floors: np.ndarray) -> None:
        super().set_row_floors(rows, floors)
        self._rows.lower[rows] = floors

    def forget(self) -> None:
        super().forget()
        self._parts.clear()

    def close(self) -> None:
        super().close()
        self._parts.clear()

    def solve(self, limits: Limits, start: np.ndarray | None, watcher: Watcher | None) -> Answer:
        columns = self._quick_columns
        if not columns:
            return super().solve(limits, start, watcher)
        assert not watcher, "it would see only a part's columns"
        part = self._mip_part(columns) if columns.integer.any() else self._lp_part(columns)
        return part.solve(columns, self._rows.lower, limits, start)

    def _mip_part(self, columns: Columns) -> _Part:
        free = columns.lower < columns.upper
        held = np.where(free, 0, columns.lower)
        return _Part(self._rows, free, held, self._threads, self._options)

    def _lp_part(self, columns: Columns) -> _Part:
        live = (columns.lower != 0) | (columns.upper != 0)
        largest = PARTS.most_spare * live.sum()
        small = (part for part in self._parts if part.size <= largest)
        fitting = [part for part in small if part.holds(live, self._rows.lower)]
        if not fitting:
            options = {"presolve": "off", **self._options}
            fitting = [_Part(self._rows, live, np.zeros(len(live)), self._threads, options)]
            self._parts = fitting + self._parts[: PARTS.most_kept - 1]
        return min(fitting, key=lambda part: part.size)
