"""Writing a model to an LP or MPS file, with its labels in its names."""

import re
from collections import Counter
from itertools import product
from pathlib import Path

import highspy
import numpy as np
import xarray as xr

from fleetx.io.atomic import atomic_path
from fleetx.paper.model.matrices import NO_COLUMN, Matrices
from fleetx.paper.solvers.adapter import Columns, Rows
from fleetx.runtime.errors import InputError

# By suffix: what a name cannot hold. In an LP file, `-`, `+` and `/` would be read as operators.
_BARRED = {
    ".lp": re.compile(r"[^A-Za-z0-9_(),.]|^(?![A-Za-z])"),
    ".mps": re.compile(r"[^!-~]|^[$*]"),
}
# CPLEX takes 255 characters, and a name may need a number to tell it from another.
LONGEST_NAME = 240


def write_model(path: Path, whole: Matrices, columns: Columns, is_kept: np.ndarray) -> None:
    """`columns` stand for those of `whole`. The ones that are not kept are 0, and are left out."""
    barred = _BARRED.get(path.suffix)
    if not barred:
        raise InputError(f"{path}: the name of a model's file must end in .lp or .mps")
    matrix = whole.rows.matrix[:, is_kept]
    has_terms = np.diff(matrix.indptr) > 0
    is_needed = has_terms | (whole.rows.lower > 0) | (whole.rows.upper < 0)
    rows = Rows(matrix[is_needed], whole.rows.lower[is_needed], whole.rows.upper[is_needed])
    column_names = _names(whole.columns_of, is_kept, barred)
    row_names = _names(whole.rows_of, is_needed, barred)
    try:
        with atomic_path(path) as draft:
            _write(draft, rows, columns.only(is_kept), row_names, column_names)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _names(
    positions_of: dict[str, xr.DataArray], is_kept: np.ndarray, barred: re.Pattern[str]
) -> list[str]:
    names = np.empty(len(is_kept), object)
    for name, positions in positions_of.items():
        labels = product(*(map(str, positions[dim].values) for dim in positions.dims))
        for position, label in zip(positions.values.flat, labels, strict=True):
            if position != NO_COLUMN:
                names[position] = f"{name}({','.join(label)})" if label else name
    seen: Counter[str] = Counter()
    distinct = []
    for name in names[is_kept]:
        name = barred.sub("_", name)[:LONGEST_NAME]
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return distinct


def _write(
    path: Path, rows: Rows, columns: Columns, row_names: list[str], column_names: list[str]
) -> None:
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = rows.matrix.shape
    model.row_lower_ = rows.lower
    model.row_upper_ = rows.upper
    model.row_names_ = row_names
    model.col_lower_ = columns.lower
    model.col_upper_ = columns.upper
    model.col_cost_ = columns.cost
    model.col_names_ = column_names
    kinds = highspy.HighsVarType
    model.integrality_ = [
        kinds.kInteger if whole else kinds.kContinuous for whole in columns.integer
    ]
    by_column = rows.matrix.tocsc()
    model.a_matrix_.start_ = by_column.indptr
    model.a_matrix_.index_ = by_column.indices
    model.a_matrix_.value_ = by_column.data
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.passModel(model)
    path.touch()  # It says why the file cannot be written, which HiGHS does not.
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise InputError(f"HiGHS could not write the model to {path.parent}")
