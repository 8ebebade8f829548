"""The names, dates and quantities in the cells of a table of orders."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fleetx.io.tables.cells import Number, name_in
from fleetx.io.tables.columns import Column
from fleetx.io.tables.numbers import Mark, decimal_mark, parse_number, plain_numbers
from fleetx.io.tables.table import NO_VALUE, settle_other_mark
from fleetx.problem.schema import CONTROL_CHARACTER, LARGEST_NUMBER
from fleetx.runtime.errors import fault_in_rows

# An export that is wrong is wrong in many rows, so only a few are named.
MOST_FAULTS = 5
# The decimal mark is taken from so many distinct quantities.
SAMPLED_QUANTITIES = 50_000


class Values(NamedTuple):
    """A cell that cannot be read is a fault only in a line that is used."""

    column: Column
    read: Callable[[str], float]
    by_row: np.ndarray
    """NaN where `read` raises."""

    @property
    def or_zero(self) -> np.ndarray:
        unread = np.isnan(self.by_row)
        return np.where(unread, 0, self.by_row) if unread.any() else self.by_row

    def faults(self, used: np.ndarray, rows: np.ndarray, place: str, title: str) -> list[str]:
        """`used` holds booleans by row, and `rows` their numbers."""
        wrong = np.flatnonzero(used & np.isnan(self.by_row))
        column = f"column {title}" if title else ""
        codes, first = np.unique(self.column.codes[wrong], return_index=True)
        faults: list[str] = []
        for code, row in zip(codes[:MOST_FAULTS], rows[wrong[first]], strict=False):
            try:
                self.read(self.column.cells[code])
            except ValueError as error:
                faults.append(fault_in_rows(place, [row], str(error), column))
        if more := len(wrong) - len(faults):
            where = f"{place}, {column}" if column else place
            faults.append(f"{where}: {more:,} more cells cannot be read")
        return faults


def values_of(
    column: Column, read: Callable[[str], float], known: np.ndarray | None = None
) -> Values:
    """`known` is by cell, and NaN for those still to read."""
    values = np.full(len(column.cells), np.nan) if known is None else known
    for code in np.flatnonzero(np.isnan(values)).tolist():
        try:
            values[code] = read(column.cells[code])
        except ValueError:
            continue
    return Values(column, read, values[column.codes])


def names_in(ids: Column) -> Values:
    def check(cell: str) -> float:
        if CONTROL_CHARACTER.search(name_in(cell)):
            raise ValueError("a name may not hold control characters")
        return 0

    return values_of(ids, check)


def quantities_in(
    amounts: Column, place: str, stated: Mark | None, delimiter: str | None
) -> Values:
    texts = [_signed(c) for c in amounts.cells[:SAMPLED_QUANTITIES] if type(c) is str]
    decimal = decimal_mark(texts, stated, delimiter)
    settle_other_mark(place, texts, stated, decimal)
    known = plain_numbers(amounts.cells, decimal)
    return values_of(amounts, lambda cell: _quantity(cell, decimal), known)


def is_blank(cell: str) -> bool:
    return len(cell) < 5 and cell.casefold() in NO_VALUE


def _signed(text: str) -> str:
    """Ledgers write a return as (5) or 5-."""
    if text[-1:] in ("-", ")") and (found := re.fullmatch(r"\((.+)\)|(.+?) ?-", text)):
        return f"-{found[1] or found[2]}"
    return text


def _quantity(cell: str, decimal: Mark | None) -> float:
    if type(cell) is str:
        value = 0 if is_blank(cell) else parse_number(_signed(cell), decimal)
    elif isinstance(cell, Number):
        value = cell.value
    else:
        raise ValueError(f"the cell holds {cell}")
    if not abs(value) <= LARGEST_NUMBER:
        raise ValueError(f"{cell} is beyond the limit of {LARGEST_NUMBER:g}")
    return value
