"""Which vehicles of a type are still alike, once a user has added rows and costs."""

import numpy as np

from fleetx.paper.model.matrices import NO_COLUMN, Matrices
from fleetx.paper.model.parameters import Parameters

# Two sums of the same terms in another order differ by less than this share.
ROUNDING = 1e-12


def alike_to_the_next(matrices: Matrices, p: Parameters) -> np.ndarray:
    """By vehicle: whether the model stays the same if it and the next one change places."""
    is_alike = p.has_next.copy()
    columns = matrices.columns
    facts = np.stack([columns.lower, columns.upper, columns.cost, columns.integer])
    marks = _RowMarks(matrices)
    for vehicle in np.flatnonzero(is_alike):
        swap = _swap(matrices, p.v[vehicle], p.v[vehicle + 1])
        is_alike[vehicle] = (
            swap is not None and np.array_equal(facts[:, swap], facts) and marks.survive(swap)
        )
    return is_alike


def _swap(matrices: Matrices, one: str, other: str) -> np.ndarray | None:
    """By column, its twin on the other vehicle, or itself. None if some column has no twin."""
    swap = np.arange(matrices.size)
    for columns in matrices.columns_of.values():
        labels = columns.indexes.get("v", ())
        if (one in labels) != (other in labels):
            return None
        if one not in labels:
            continue
        axis = columns.get_axis_num("v")
        ones, others = (columns.values.take(labels.get_loc(v), axis).ravel() for v in (one, other))
        exists = ones != NO_COLUMN
        if not np.array_equal(exists, others != NO_COLUMN):
            return None
        swap[ones[exists]] = others[exists]
        swap[others[exists]] = ones[exists]
    return swap


class _RowMarks:
    """A number for each row, from random weights on its terms. Only like rows get the same."""

    def __init__(self, matrices: Matrices) -> None:
        rows = matrices.rows
        random = np.random.default_rng(0)
        self._matrix = rows.matrix
        self._weights = random.uniform(1, 2, matrices.size)
        sides = np.stack([rows.lower, rows.upper])
        stated_sides = np.where(np.isfinite(sides), sides, 0)
        self._scale = abs(rows.matrix) @ np.ones(matrices.size) + abs(stated_sides).sum(axis=0)
        self._scale[self._scale == 0] = 1
        self._of_sides = random.uniform(1, 2, 2) @ (stated_sides / self._scale)
        self._of_sides += random.uniform(1, 2, 2) @ np.isfinite(sides)
        self._marks = self._sorted_marks(self._weights)

    def survive(self, swap: np.ndarray) -> bool:
        """Whether the rows, with their columns swapped so, are the same rows in some order."""
        swapped = self._sorted_marks(self._weights[swap])
        return bool(np.allclose(swapped, self._marks, rtol=0, atol=ROUNDING))

    def _sorted_marks(self, weights: np.ndarray) -> np.ndarray:
        return np.sort(self._matrix @ weights / self._scale + self._of_sides)
