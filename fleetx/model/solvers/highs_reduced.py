"""HiGHS for many small solves of one large model."""

from dataclasses import replace

import numpy as np

from fleetx.model.solvers.adapter import Answer, Columns, Limits, Rows, SolverOptions, Watcher
from fleetx.model.solvers.highs import Highs


class ReducingHighs(Highs):
    """A quick MIP gets a model of its own, without the fixed columns.

    That spares it their presolve, and the next LP keeps its basis, which a MIP would drop.
    """

    def __init__(self, rows: Rows, threads: int, quick: bool, options: SolverOptions) -> None:
        super().__init__(rows, threads, quick, options)
        self._rows = replace(rows, lower=rows.lower.copy())
        self._settings = threads, quick, options
        self._is_quick = quick
        self._mip: Columns | None = None

    def set_columns(self, columns: Columns) -> None:
        self._mip = columns if self._is_quick and columns.integer.any() else None
        if not self._mip:
            super().set_columns(columns)

    def set_row_floors(self, rows: np.ndarray, floors: np.ndarray) -> None:
        super().set_row_floors(rows, floors)
        self._rows.lower[rows] = floors

    def solve(self, limits: Limits, start: np.ndarray | None, watcher: Watcher | None) -> Answer:
        if not (mip := self._mip):
            return super().solve(limits, start, watcher)
        assert not watcher, "it would see only the free columns"
        rows, free = self._rows, mip.lower < mip.upper
        values = np.where(free, 0, mip.lower)
        used = rows.matrix @ values
        own = Rows(rows.matrix[:, free], rows.lower - used, rows.upper - used)
        small = Highs(own, *self._settings)
        small.set_columns(
            Columns(mip.lower[free], mip.upper[free], mip.cost[free], mip.integer[free])
        )
        small._highs.changeObjectiveOffset(float(mip.cost @ values))
        answer = small.solve(limits, None if start is None else start[free], None)
        if answer.values is None:
            return answer
        values[free] = answer.values
        return replace(answer, values=values)
