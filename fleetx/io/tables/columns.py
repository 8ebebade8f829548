"""A few columns of a table with millions of rows. Each distinct cell is held, and read, once."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, starmap
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from fleetx.core.errors import InputError
from fleetx.io.tables.cells import cell_of
from fleetx.io.tables.grids import ROWS_AT_A_TIME
from fleetx.io.tables.header import Header

# A column with more distinct cells than this hardly repeats any.
MOST_REMEMBERED = 300_000

Rows = Iterator[tuple[int, Sequence[Any]]]


class Column(NamedTuple):
    cells: list[str]
    """The distinct ones, in the order in which they first occur."""
    codes: np.ndarray
    """By row: a position in `cells`."""

    def where(self, holds: Callable[[str], bool]) -> np.ndarray:
        """Booleans by row."""
        return np.fromiter(map(holds, self.cells), bool, len(self.cells))[self.codes]

    def of_rows(self, kept: np.ndarray) -> "Column":
        if kept.all():
            return self
        is_used = np.bincount(codes := self.codes[kept], minlength=len(self.cells)) > 0
        cells = [cell for cell, used in zip(self.cells, is_used.tolist(), strict=True) if used]
        return Column(cells, (is_used.cumsum() - 1).astype(np.int32)[codes])


class Coder(dict[Any, int]):
    """Numbers the cells of one column, as the file holds them."""

    def __init__(
        self,
        position: int,
        tidy: Callable[[Any], str] = cell_of,
        coarsen: Callable[[list[Any]], list[Any]] = lambda cells: cells,
    ) -> None:
        """`coarsen` may make many cells alike at once, of those that `tidy` would."""
        self._pick, self._tidy, self._coarsen = itemgetter(position), tidy, coarsen
        self._known, self._codes = dict[str, int](), array("i")

    def __missing__(self, raw: Any) -> int:
        code = self._known.setdefault(self._tidy(raw), len(self._known))
        if len(self) < MOST_REMEMBERED:
            self[raw] = code
        return code

    def add(self, rows: Iterable[Sequence[Any]]) -> None:
        self._codes.extend(map(self.__getitem__, self._coarsen([*map(self._pick, rows)])))

    def column(self) -> Column:
        return Column(list(self._known), np.array(self._codes, np.int32))


def full_rows(header: Header) -> Rows:
    """The rows below a header, each at least as wide as it."""
    body, width = header.body, len(header.titles)

    def filled(number: int, row: list[Any]) -> tuple[int, list[Any]]:
        if body.delimiter and any(map(cell_of, row[width:])):
            raise InputError(
                f"{body.place}, row {number}: more cells than the header. "
                f"Does a value hold a bare '{body.delimiter}'?"
            )
        return number, row + [""] * (width - len(row))

    def checked(block: list[Any]) -> Iterable[Any]:
        is_even = {*map(len, map(itemgetter(1), block))} == {width}
        return block if is_even else starmap(filled, block)

    return chain.from_iterable(map(checked, _blocks(body.raw)))


def read_columns(
    rows: Rows, coders: list[Coder], tell: Callable[[int], None] = lambda _: None
) -> tuple[np.ndarray, list[Column]]:
    """The rows' numbers, and each coder's column. `tell` hears how many rows are read so far."""
    numbers = array("i")
    for block in _blocks(rows):
        numbers.extend(map(itemgetter(0), block))
        cells = [*map(itemgetter(1), block)]
        for coder in coders:
            coder.add(cells)
        tell(len(numbers))
    return np.array(numbers, np.int32), [coder.column() for coder in coders]


def _blocks(rows: Iterator[Any]) -> Iterator[list[Any]]:
    return iter(lambda: list(islice(rows, ROWS_AT_A_TIME)), [])
