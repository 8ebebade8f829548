"""The names and quantities in the cells of a table of orders."""

import re
from collections.abc import Sequence
from itertools import chain, islice

import numpy as np
import pandas as pd

from fleetx.io.read.orders.blanks import is_blank
from fleetx.io.read.orders.header import Part
from fleetx.io.tables.cells import NO_SUM, Number, cell_of, name_in
from fleetx.io.tables.frames import codes_of, column_of, renamed, stacked
from fleetx.io.tables.numbers import Mark, decimal_mark, parse_number, plain_numbers
from fleetx.io.tables.table import settle_other_mark
from fleetx.problem.schema import CONTROL_CHARACTER, LARGEST_NUMBER
from fleetx.runtime.errors import cause_of

# The decimal mark is taken from so many distinct quantities.
SAMPLED_QUANTITIES = 50_000
SUM_WITH_NO_RESULT = f"the cell holds {NO_SUM}"


def faults_in_names(customers: pd.Series) -> pd.Series:
    """By line: why its customer's name cannot be one, if so."""

    def fault_in(cell: str) -> str:
        try:
            name = name_in(cell)
        except ValueError as error:
            return str(error)
        return "a name may not hold control characters" if CONTROL_CHARACTER.search(name) else ""

    return renamed(customers, fault_in)


class QuantityReader:
    """Reads a chunk at a time, since millions of different quantities take much memory as text."""

    def __init__(self, part: Part) -> None:
        self._part = part
        self._waiting: list[pd.Series] = []
        self._read: list[pd.DataFrame] = []
        self._decimal: Mark | None = None

    def add(self, cells: np.ndarray | pd.Series) -> None:
        """The cells are as the file has them."""
        self._waiting.append(column_of(cells))
        distinct = sum(len(chunk.cat.categories) for chunk in self._waiting)
        if self._read or distinct >= SAMPLED_QUANTITIES:
            self._read_those_waiting()

    def quantities(self) -> pd.DataFrame:
        """The columns `quantity`, `has_quantity` and `fault`."""
        self._read_those_waiting()
        chunks = self._read
        self._read = []
        return stacked(chunks)

    def _read_those_waiting(self) -> None:
        if not self._read:
            self._decimal = _decimal_mark_of(self._part, self._waiting)
        is_text = self._part.header.body.delimiter is not None
        self._read += [_quantities_in(chunk, self._decimal, is_text) for chunk in self._waiting]
        self._waiting.clear()


def _decimal_mark_of(part: Part, chunks: Sequence[pd.Series]) -> Mark | None:
    distinct = chain.from_iterable(chunk.cat.categories for chunk in chunks)
    sample = {cell_of(cell) for cell in islice(distinct, SAMPLED_QUANTITIES)}
    texts = [_signed(cell) for cell in sample if type(cell) is str]
    stated = part.source.habits.decimal
    decimal = decimal_mark(texts, stated, part.header.body.delimiter)
    settle_other_mark(part.place, texts, stated, decimal)
    return decimal


def _quantities_in(column: pd.Series, decimal: Mark | None, is_text: bool) -> pd.DataFrame:
    cells = column.cat.categories.to_numpy()
    values = plain_numbers(cells, decimal) if is_text else np.full(len(cells), np.nan)
    has_quantity = np.ones(len(cells), bool)
    faults = np.full(len(cells), "", object)
    for code in np.flatnonzero(np.isnan(values)).tolist():
        cell = cell_of(cells[code])
        has_quantity[code] = not is_blank(cell)
        try:
            values[code] = _quantity(cell, decimal)
        except ValueError as error:
            values[code] = 0
            faults[code] = cause_of(error)
    codes = codes_of(column)
    return pd.DataFrame(
        {
            "quantity": values[codes],
            "has_quantity": has_quantity[codes],
            "fault": column_of(faults, codes),
        },
        copy=False,
    )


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
