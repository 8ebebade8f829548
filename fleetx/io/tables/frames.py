"""The columns of a long table, as pandas categories: each distinct cell is held, and read, once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fleetx.io.tables.cells import cell_of
from fleetx.io.tables.grids import Chunk
from fleetx.io.tables.header import Header
from fleetx.io.tables.names import loosely
from fleetx.runtime.errors import InputError, fault_in_rows


def chunks_below(header: Header) -> Iterator[Chunk]:
    """The rows below a header, each as wide as it."""
    body = header.body
    width = len(header.titles)
    for cells, share_read in body.chunks(width):
        beyond = cells.iloc[:, width:]
        if body.delimiter and any(beyond.to_numpy().flat):
            is_overfull = beyond.map(cell_of).ne("").any(axis="columns")
            if is_overfull.any():
                cause = f"more cells than the header. Does a value hold a bare '{body.delimiter}'?"
                raise InputError(fault_in_rows(body.place, [is_overfull.idxmax()], cause))
        yield Chunk(cells.iloc[:, :width], share_read)


def column_of(cells: Any, positions: np.ndarray | None = None) -> pd.Series:
    """A column of these cells, or of those at these positions. It keeps their order."""
    codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
    if positions is not None:
        codes = codes.astype(np.int32)[positions]
    # As objects, a workbook's cells keep their values.
    categories = pd.Index(distinct, dtype=object)
    return pd.Series(pd.Categorical.from_codes(codes, categories, validate=False))


def empty_column(length: int) -> pd.Series:
    return column_of([""], np.zeros(length, np.int8))


def joined(columns: Sequence[pd.Series]) -> pd.Series:
    """One below the other."""
    if not columns:
        return empty_column(0)
    # pandas would make its own text or dates of categories that are all of one type.
    cells = np.concatenate([column.cat.categories.to_numpy() for column in columns])
    offsets = np.cumsum([0] + [len(column.cat.categories) for column in columns[:-1]])
    positions = [
        codes_of(column) + np.int32(offset) for column, offset in zip(columns, offsets, strict=True)
    ]
    return column_of(cells, np.concatenate(positions))


def stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One below the other. They have the same columns, and categories stay categories."""
    columns = {}
    for name, kind in frames[0].dtypes.items():
        pieces = [frame[name] for frame in frames]
        is_of_cells = isinstance(kind, pd.CategoricalDtype)
        columns[name] = joined(pieces) if is_of_cells else np.concatenate(pieces)
    return pd.DataFrame(columns, copy=False)


def renamed(column: pd.Series, rename: Callable[[Any], str]) -> pd.Series:
    """Cells that get one name become one category."""
    cells = [rename(cell) for cell in column.cat.categories.tolist()]
    return column_of(cells, codes_of(column)).set_axis(column.index)


def codes_of(column: pd.Series) -> np.ndarray:
    return column.array.codes


def hash_of(*columns: np.ndarray | pd.Series) -> np.ndarray:
    """By row: a number that is the same for rows that are alike."""
    frame = pd.DataFrame(dict(enumerate(columns)), copy=False)
    return pd.util.hash_pandas_object(frame, index=False).to_numpy()


def cells_in(column: pd.Series) -> list[str]:
    """The distinct cells that some row has, in the order of the file."""
    categories = column.cat.categories
    is_present = np.zeros(len(categories), bool)
    is_present[codes_of(column)] = True
    return categories[is_present].tolist()


def by_cell(column: pd.Series, read: Callable[[str], Any], kind: type) -> np.ndarray:
    """By row: what `read` gives for its cell."""
    cells = column.cat.categories.tolist()
    values: np.ndarray = np.fromiter(map(read, cells), kind, len(cells))
    if len(values) and (values == values[0]).all():
        return np.full(len(column), values[0])
    return values[codes_of(column)]


def where(column: pd.Series, holds: Callable[[str], Any]) -> np.ndarray:
    """Booleans by row."""
    return by_cell(column, holds, bool)


def among(column: pd.Series, values: Iterable[str]) -> np.ndarray:
    """Booleans by row: it has one of these values, however that is spelt."""
    wanted = {loosely(value) for value in values}
    return where(column, lambda cell: loosely(cell) in wanted)


def filled(column: pd.Series) -> np.ndarray:
    """Booleans by row."""
    return np.array(column != "")
