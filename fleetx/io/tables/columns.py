"""A few columns of a table with millions of rows. Each distinct cell is held, and read, once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from fleetx.core.errors import InputError
from fleetx.io.tables.cells import cell_of
from fleetx.io.tables.header import Header

ROWS_AT_A_TIME = 5000

Rows = Iterator[tuple[int, Sequence[Any]]]


class Column(NamedTuple):
    cells: list[str]
    """The distinct ones, in the order in which they first occur."""
    codes: np.ndarray
    """By row: a position in `cells`."""

    def where(self, holds: Callable[[str], object]) -> np.ndarray:
        """Booleans by row."""
        return np.array([bool(holds(cell)) for cell in self.cells], bool)[self.codes]

    def of_rows(self, kept: np.ndarray) -> "Column":
        is_used = np.bincount(codes := self.codes[kept], minlength=len(self.cells)) > 0
        cells = [cell for cell, used in zip(self.cells, is_used.tolist(), strict=True) if used]
        return Column(cells, (is_used.cumsum() - 1).astype(np.int32)[codes])


def full_rows(header: Header) -> Rows:
    """The rows below a header, each at least as wide as it."""
    body, width = header.body, len(header.titles)
    for number, row in body.raw:
        if len(row) < width:
            row = row + [""] * (width - len(row))
        elif len(row) > width and body.delimiter and any(map(cell_of, row[width:])):
            raise InputError(
                f"{body.place}, row {number}: more cells than the header. "
                f"Does a value hold a bare '{body.delimiter}'?"
            )
        yield number, row


def read_columns(
    rows: Rows, wanted: Iterable[tuple[int, Callable[[Any], str]]], tell: Callable[[int], None]
) -> tuple[np.ndarray, list[Column]]:
    """The rows' numbers, and a column for each position with its way to tidy a cell.

    `tell` hears how many rows are read so far.
    """
    none, count = np.zeros(0, np.int32), 0
    numbers, parts = [none], [(at, tidy, dict[str, int](), [none]) for at, tidy in wanted]
    while block := list(islice(rows, ROWS_AT_A_TIME)):
        own_numbers, cells = zip(*block, strict=True)
        numbers.append(np.array(own_numbers, np.int32))
        for at, tidy, known, codes in parts:
            raw = list(map(itemgetter(at), cells))
            code = {cell: known.setdefault(tidy(cell), len(known)) for cell in dict.fromkeys(raw)}
            codes.append(np.fromiter(map(code.__getitem__, raw), np.int32, len(raw)))
        tell(count := count + len(block))
    columns = [Column(list(known), np.concatenate(codes)) for *_, known, codes in parts]
    return np.concatenate(numbers), columns
