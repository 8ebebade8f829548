"""A few columns of a table with millions of rows. Each distinct cell is held, and read, once."""

import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain, islice
from operator import iadd
from typing import Any, NamedTuple

import numpy as np

from fleetx.io.tables.cells import cell_of
from fleetx.io.tables.grids import ROWS_AT_A_TIME
from fleetx.io.tables.header import Header
from fleetx.io.tables.names import loosely
from fleetx.runtime.errors import InputError, fault_in_rows

# A column with more distinct cells than this hardly repeats any.
MOST_REMEMBERED = 300_000

Rows = Iterator[tuple[int, Sequence[Any]]]
Batch = tuple[list[int], list[Sequence[Any]]]
"""Some rows: their numbers, and their cells."""
Block = list[Sequence[Any]]
"""Some rows, column by column."""


class Column(NamedTuple):
    cells: list[str]
    """The distinct ones, in the order in which they first occur."""
    codes: np.ndarray
    """By row: a position in `cells`."""

    def where(self, holds: Callable[[str], bool]) -> np.ndarray:
        """Booleans by row."""
        by_cell = np.fromiter(map(holds, self.cells), bool, len(self.cells))
        if by_cell.any() and not by_cell.all():
            return by_cell[self.codes]
        return np.full(len(self.codes), by_cell.any())

    def among(self, values: Iterable[str]) -> np.ndarray:
        """Booleans by row: it has one of these, however it is spelt."""
        wanted = {*map(loosely, values)}
        return self.where(lambda cell: loosely(cell) in wanted)

    @property
    def filled(self) -> np.ndarray:
        """Booleans by row."""
        return ~self.having("")

    def having(self, cell: str) -> np.ndarray:
        """Booleans by row."""
        return self.codes == (self.cells.index(cell) if cell in self.cells else -1)

    def of_rows(self, kept: np.ndarray) -> "Column":
        """`kept` holds booleans by row, or the positions of rows."""
        if kept.dtype == bool and kept.all():
            return self
        return Column(self.cells, self.codes[kept]).pruned()

    def pruned(self) -> "Column":
        """Without the cells that no row has."""
        is_used = np.bincount(codes := self.codes, minlength=len(self.cells)) > 0
        cells = [cell for cell, used in zip(self.cells, is_used.tolist(), strict=True) if used]
        return Column(cells, (is_used.cumsum() - 1).astype(np.int32)[codes])


class Integers:
    """Gathers them several times as fast as an `array` does, and in as little memory."""

    def __init__(self) -> None:
        self._bytes = bytearray()

    def add(self, values: Sequence[int]) -> None:
        self._bytes += struct.pack(f"{len(values)}i", *values)

    def array(self) -> np.ndarray:
        """No more may be added after this."""
        return np.frombuffer(self._bytes, np.intc)


class Coder(dict[Any, int]):
    """Numbers the cells of one column, as the file holds them."""

    def __init__(
        self,
        position: int,
        tidy: Callable[[Any], str] = cell_of,
        coarsen: Callable[[Sequence[Any]], Sequence[Any]] = lambda cells: cells,
    ) -> None:
        """`coarsen` may make many cells alike at once, of those that `tidy` would."""
        self._position, self._tidy, self._coarsen = position, tidy, coarsen
        self._known, self._codes = dict[str, int](), Integers()

    def __missing__(self, raw: Any) -> int:
        code = self._known.setdefault(self._tidy(raw), len(self._known))
        if len(self) < MOST_REMEMBERED:
            self[raw] = code
        return code

    def add(self, block: Block) -> None:
        self._codes.add([*map(self.__getitem__, self._coarsen(block[self._position]))])

    @property
    def cells(self) -> list[str]:
        return list(self._known)

    def column(self) -> Column:
        return Column(self.cells, self._codes.array())


def full_rows(header: Header) -> Rows:
    """The rows below a header, each as wide as it."""
    return chain.from_iterable(zip(*batch, strict=True) for batch in full_batches(header))


def full_batches(header: Header) -> Iterator[Batch]:
    """The same rows, some at a time."""
    body, width = header.body, len(header.titles)

    def filled(number: int, row: Sequence[Any]) -> list[Any]:
        if body.delimiter and any(map(cell_of, row[width:])):
            cause = f"more cells than the header. Does a value hold a bare '{body.delimiter}'?"
            raise InputError(fault_in_rows(body.place, [number], cause))
        return [*row[:width], *[""] * (width - len(row))]

    for numbers, rows in batches(body.raw):
        yield numbers, rows if {*map(len, rows)} == {width} else [*map(filled, numbers, rows)]


def batches(rows: Rows) -> Iterator[Batch]:
    while both := _flattened(islice(rows, ROWS_AT_A_TIME)):
        yield both[::2], both[1::2]


def read_columns(
    table: Iterable[Batch], coders: list[Coder], watch: Callable[[Block], None] = lambda _: None
) -> tuple[np.ndarray, list[Column]]:
    """The rows' numbers, and each coder's column. The rows are of one width."""
    numbers = Integers()
    for its_numbers, rows in table:
        numbers.add(its_numbers)
        cells, width = _flattened(rows), len(rows[0])
        block: Block = [cells[at::width] for at in range(width)]
        for coder in coders:
            coder.add(block)
        watch(block)
    return numbers.array(), [coder.column() for coder in coders]


def _flattened(rows: Iterable[Sequence[Any]]) -> list[Any]:
    """Slices of this are the quickest way from rows to columns."""
    return reduce(iadd, rows, [])
