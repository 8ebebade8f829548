"""Small HiGHS models that grow by columns."""

from typing import TYPE_CHECKING

import highspy
import numpy as np

from fleetx.runtime.highs import run

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Presolve takes longer than these models do.
QUIET: dict[str, bool | int | str] = {"output_flag": False, "threads": 1, "presolve": "off"}
# The primal simplex suits an LP that grows by columns.
PRIMAL_SIMPLEX = 4
# A simplex run with more has stalled.
ITERATIONS_PER_ROW = 40


def model_with_rows(lower: np.ndarray, upper: np.ndarray, **options: float) -> highspy.Highs:
    model = highspy.Highs()
    for name, value in {**QUIET, **options}.items():
        model.setOptionValue(name, value)
    model.addRows(len(lower), lower, upper, 0, [], [], np.zeros(0))
    return model


def solve_grown(lp: highspy.Highs) -> bool:
    """Solve an LP that has gained columns, with bounded effort. Returns whether that sufficed."""
    lp.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
    lp.setOptionValue("simplex_iteration_limit", int(ITERATIONS_PER_ROW * lp.getNumRow()))
    is_sound = run(lp)
    if lp.getModelStatus() == highspy.HighsModelStatus.kIterationLimit:
        # With huge penalties, HiGHS can cycle for minutes on a scaled LP and solve the plain one.
        lp.clearSolver()
        lp.setOptionValue("simplex_scale_strategy", 0)
        is_sound = run(lp)
    return is_sound and lp.getModelStatus() != highspy.HighsModelStatus.kIterationLimit


def add_columns(
    model: highspy.Highs,
    columns: np.ndarray,
    costs: np.ndarray,
    least: np.ndarray | float = 0,
    most: np.ndarray | float = np.inf,
) -> None:
    """`columns` are `[column, row]`."""
    column, row = columns.nonzero()
    count = len(costs)
    starts = np.searchsorted(column, np.arange(len(costs)))
    least = np.full(count, least, float)
    most = np.full(count, most, float)
    model.addCols(count, costs, least, most, len(row), starts, row, columns[column, row])


def add_sparse_columns(model: highspy.Highs, columns: "csr_array", costs: np.ndarray) -> None:
    columns.eliminate_zeros()
    count = len(costs)
    entries = columns.nnz, columns.indptr[:-1], columns.indices, columns.data
    model.addCols(count, costs, np.zeros(count), np.full(count, np.inf), *entries)
