"""Setting a plan against the rows of a model, which may have variables that no plan spells out."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np

from fleetx.paper.solvers.adapter import Answer, Columns, Limits, Rows
from fleetx.paper.solvers.highs import Highs
from fleetx.problem.schema import LOAD_TOLERANCE


def completed(
    rows: Rows, columns: Columns, values: np.ndarray, is_open: np.ndarray
) -> np.ndarray | None:
    """The `values`, with the cheapest ones for the open columns. None if no rows can be kept."""
    values = np.where(is_open, 0, values)
    if ((values < columns.lower) | (values > columns.upper))[~is_open].any():
        return None
    open_terms = rows.matrix[:, is_open]
    has_open_terms = np.diff(open_terms.indptr) > 0
    if (broken_rows(rows, values) & ~has_open_terms).any():
        return None
    if not is_open.any():
        return values
    used = (rows.matrix @ values)[has_open_terms]
    rest = Rows(
        open_terms[has_open_terms],
        rows.lower[has_open_terms] - used,
        rows.upper[has_open_terms] - used,
    )
    # The caller may be a callback of HiGHS, which crashes if it is run again on that thread.
    with ThreadPoolExecutor(1) as thread:
        answer = thread.submit(_cheapest, rest, columns.only(is_open)).result()
    if answer.status != "optimal" or answer.values is None:
        return None
    values[is_open] = np.where(columns.integer[is_open], answer.values.round(), answer.values)
    return values


def broken_rows(rows: Rows, values: np.ndarray) -> np.ndarray:
    """Booleans by row. A sum may pass its limit by the share that a load may."""
    used = rows.matrix @ values
    slack = LOAD_TOLERANCE * (abs(rows.matrix) @ abs(values))
    return np.asarray((used < rows.lower - slack) | (used > rows.upper + slack))


def _cheapest(rows: Rows, columns: Columns) -> Answer:
    """By HiGHS, which is always there, and has no licence that could be too small."""
    with closing(Highs(rows, threads=1, quick=False, options={})) as highs:
        highs.set_columns(columns)
        return highs.solve(Limits(gap=0, nodes=None, seconds=None), start=None, watcher=None)
