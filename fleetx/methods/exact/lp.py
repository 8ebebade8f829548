"""Small HiGHS models that grow by columns."""

import highspy
import numpy as np

# Presolve takes longer than these models do.
QUIET: dict[str, bool | int | str] = {"output_flag": False, "threads": 1, "presolve": "off"}


def model_with_rows(lower: np.ndarray, upper: np.ndarray, **options: float) -> highspy.Highs:
    model = highspy.Highs()
    for name, value in {**QUIET, **options}.items():
        model.setOptionValue(name, value)
    model.addRows(len(lower), lower, upper, 0, [], [], np.zeros(0))
    return model


def add_columns(
    model: highspy.Highs,
    columns: np.ndarray,
    costs: np.ndarray,
    least: np.ndarray | float = 0,
    most: np.ndarray | float = np.inf,
) -> None:
    """`columns` are `[column, row]`."""
    column, row = columns.nonzero()
    count, starts = len(costs), np.searchsorted(column, np.arange(len(costs)))
    least, most = np.full(count, least, float), np.full(count, most, float)
    model.addCols(count, costs, least, most, len(row), starts, row, columns[column, row])
