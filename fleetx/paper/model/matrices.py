"""A linopy model as arrays, with the column or row behind each label."""

from dataclasses import astuple, dataclass

import numpy as np
import xarray as xr
from linopy import Model
from scipy.sparse import csr_array

from fleetx.paper.solvers.adapter import Columns, Rows

NO_COLUMN = -1


@dataclass(frozen=True, eq=False)
class Matrices:
    rows: Rows
    columns: Columns
    columns_of: dict[str, xr.DataArray]
    """For each variable, the column at each label, or `NO_COLUMN`."""
    rows_of: dict[str, xr.DataArray]
    """The same for each constraint."""

    @property
    def size(self) -> int:
        return len(self.columns.cost)

    def rows_named(self, constraint: str) -> np.ndarray:
        if constraint not in self.rows_of:
            return np.zeros(0, np.int32)
        return existing(self.rows_of[constraint].values)

    def equals(self, other: "Matrices") -> bool:
        if self.rows.matrix.shape != other.rows.matrix.shape:
            return False
        if list(self.columns_of) != list(other.columns_of):
            return False
        return all(map(np.array_equal, self._arrays(), other._arrays()))

    def _arrays(self) -> tuple[np.ndarray, ...]:
        matrix = self.rows.matrix
        sides = self.rows.lower, self.rows.upper
        return matrix.data, matrix.indices, matrix.indptr, *sides, *astuple(self.columns)


def matrices_of(model: Model) -> Matrices:
    """Raises `ValueError` with what the model has that these cannot hold."""
    _require_a_linear_minimum(model)
    arrays = model.matrices
    if model.objective.scaling != 1 or (arrays.var_scaling != 1).any():
        raise ValueError("a scaling of its variables or its objective")
    matrix = csr_array(arrays.A)
    matrix.eliminate_zeros()
    if not np.isfinite(arrays.c).all() or not np.isfinite(matrix.data).all():
        raise ValueError("a coefficient that is infinite or not a number")
    rows = Rows(
        matrix,
        np.where(arrays.sense == "<", -np.inf, arrays.b),
        np.where(arrays.sense == ">", np.inf, arrays.b),
    )
    columns = Columns(arrays.lb, arrays.ub, arrays.c, integer=arrays.vtypes != "C")
    column_at = _positions(arrays.vlabels)
    row_at = _positions(arrays.clabels)
    return Matrices(
        rows,
        columns,
        {name: _looked_up(column_at, entry.labels) for name, entry in model.variables.items()},
        {name: _looked_up(row_at, entry.labels) for name, entry in model.constraints.items()},
    )


def existing(columns: np.ndarray) -> np.ndarray:
    return columns[columns != NO_COLUMN]


def by_label(values: np.ndarray, columns: np.ndarray, missing: float = 0) -> np.ndarray:
    """The `values` of these columns, in their shape."""
    return np.where(columns != NO_COLUMN, values[columns], missing)


def _require_a_linear_minimum(model: Model) -> None:
    if not model.is_linear:
        raise ValueError("a quadratic cost")
    if model.sense != "min":
        raise ValueError("an objective to maximise")
    if len(model.indicator_constraints):
        raise ValueError("an indicator constraint")
    if len(model.semi_continuous):
        raise ValueError("a semi-continuous variable")
    if len(model.variables.sos):
        raise ValueError("a special ordered set")


def _positions(labels: np.ndarray) -> np.ndarray:
    """By linopy's label. The last entry is for its -1, and for any label beyond."""
    position = np.full(labels.max() + 2, NO_COLUMN, np.int32)
    position[labels] = np.arange(len(labels))
    return position


def _looked_up(position: np.ndarray, labels: xr.DataArray) -> xr.DataArray:
    return labels.copy(data=position[np.minimum(labels.values, len(position) - 1)])
