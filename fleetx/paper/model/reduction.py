"""A literal model is far larger than a solver needs it. This one has just the same solutions."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.sparse import csr_array, vstack

from fleetx.paper.model.formulation import possible_assignments
from fleetx.paper.model.matrices import NO_COLUMN, Matrices, by_label, existing
from fleetx.paper.model.parameters import Parameters
from fleetx.paper.model.statement import KNOWN_VARIABLES, Statement
from fleetx.paper.solvers.adapter import Columns, Rows


class Reduction(NamedTuple):
    matrices: Matrices
    column_for: np.ndarray
    """By column of the statement: the one that stands for it, or `NO_COLUMN` if it is always 0."""


def reduced(statement: Statement, p: Parameters, ordered: np.ndarray) -> Reduction:
    """Over the vehicles of `p` alone, with no forbidden assignment, and identical days merged.

    Each of the vehicles in `ordered` is bought before the next.
    """
    whole = statement.matrices
    column_for = _column_for(statement, p)
    kept = np.flatnonzero(column_for != NO_COLUMN)
    merging = csr_array(
        (np.ones(len(kept)), (kept, column_for[kept])), (whole.size, column_for.max() + 1)
    )
    columns_of = {}
    for name, columns in whole.columns_of.items():
        if name in KNOWN_VARIABLES:
            columns = columns.sel(v=p.servers if name == "X" else p.v)
        columns_of[name] = _renumbered(columns, column_for)
    rows, row_for = _merged_rows(whole, merging, column_for == NO_COLUMN)
    rows_of = {name: _renumbered(entry, row_for) for name, entry in whole.rows_of.items()}
    rows_of["order_vehicles"] = xr.DataArray(len(rows.lower) + np.arange(len(ordered)))
    rows = _with_order(rows, columns_of["V"].values, ordered)
    merged = _merged_columns(whole.columns, column_for)
    return Reduction(Matrices(rows, merged, columns_of, rows_of), column_for)


def _column_for(statement: Statement, p: Parameters) -> np.ndarray:
    wide = statement.parameters
    columns_of = statement.matrices.columns_of
    stands_in = np.arange(statement.matrices.size)
    if "identical_days" in statement.matrices.rows_of:
        days = columns_of["R"].values
        stands_in[days] = np.take_along_axis(days, wide.first_alike.values[:, None], axis=2)
    possible = possible_assignments(wide, statement.formulation).broadcast_like(columns_of["X"])
    stands_in[columns_of["X"].values[~possible.transpose("i", "v", "f").values]] = NO_COLUMN
    surplus = wide.v.difference(p.v)
    for name in columns_of.keys() & KNOWN_VARIABLES:
        stands_in[existing(columns_of[name].sel(v=surplus).values)] = NO_COLUMN
    is_kept = stands_in == np.arange(len(stands_in))
    return by_label(np.cumsum(is_kept) - 1, stands_in, NO_COLUMN)


def _merged_columns(whole: Columns, column_for: np.ndarray) -> Columns:
    is_kept = column_for != NO_COLUMN
    kept = whole.only(is_kept)
    into = column_for[is_kept]
    cost = np.bincount(into, kept.cost)
    lower = np.full(len(cost), -np.inf)
    upper = np.full(len(cost), np.inf)
    np.maximum.at(lower, into, kept.lower)
    np.minimum.at(upper, into, kept.upper)
    return Columns(lower, upper, cost, integer=np.bincount(into, kept.integer) > 0)


def _merged_rows(
    whole: Matrices, merging: csr_array, is_dropped: np.ndarray
) -> tuple[Rows, np.ndarray]:
    """Also returns the new position of each row. One with no terms left stays if 0 breaks it."""
    matrix = csr_array(whole.rows.matrix @ merging)
    matrix.eliminate_zeros()
    lower = whole.rows.lower
    upper = whole.rows.upper
    is_kept = (np.diff(matrix.indptr) > 0) | (lower > 0) | (upper < 0)
    rows = Rows(matrix[is_kept], lower[is_kept], upper[is_kept])
    if (whole.columns.lower[is_dropped] > 0).any():
        rows = _with_floors(rows, csr_array((1, matrix.shape[1])), floor=1)
    return rows, np.where(is_kept, np.cumsum(is_kept) - 1, NO_COLUMN)


def _with_order(rows: Rows, vehicles: np.ndarray, ordered: np.ndarray) -> Rows:
    shape = len(ordered), rows.matrix.shape[1]
    pairs = np.arange(len(ordered))
    earlier = csr_array((np.ones(len(pairs)), (pairs, vehicles[ordered])), shape)
    later = csr_array((np.ones(len(pairs)), (pairs, vehicles[ordered + 1])), shape)
    return _with_floors(rows, earlier - later, floor=0)


def _with_floors(rows: Rows, more: csr_array, floor: float) -> Rows:
    count = more.shape[0]
    return Rows(
        csr_array(vstack([rows.matrix, more])),
        np.append(rows.lower, np.full(count, floor)),
        np.append(rows.upper, np.full(count, np.inf)),
    )


def _renumbered(positions: xr.DataArray, new: np.ndarray) -> xr.DataArray:
    return positions.copy(data=by_label(new, positions.values, NO_COLUMN))
