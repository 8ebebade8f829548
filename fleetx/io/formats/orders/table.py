"""A table of past orders: a row for each line, or a row for each customer and a column a date."""

import logging
import re
from collections.abc import Callable
from operator import not_
from typing import NamedTuple

import numpy as np

from fleetx.core.errors import InputError, some
from fleetx.core.schema import CONTROL_CHARACTER, LARGEST_NUMBER
from fleetx.io.tables.cells import Number, Unusable, cell_of
from fleetx.io.tables.columns import Coder, Column, Rows, full_rows, read_columns
from fleetx.io.tables.dates import (
    SERIAL,
    UnclearDates,
    date_reader,
    date_readings,
    day_cell,
    to_the_hour,
)
from fleetx.io.tables.header import (
    Header,
    MissingColumns,
    Shape,
    Top,
    find_header,
    named_in,
    only_one,
    tops_of,
)
from fleetx.io.tables.names import plain
from fleetx.io.tables.numbers import Mark, decimal_mark, parse_number, plain_numbers, readings
from fleetx.io.tables.source import Size, Source
from fleetx.io.tables.table import NO_VALUE, notice_other_mark
from fleetx.io.tables.totals import has_total_word, is_total_label

log = logging.getLogger(__name__)

MOST_LINES = 10_000_000
ORDERS = Shape(
    noun="customer",
    required=("id", "date", "quantity"),
    optional=(),
    numeric=("quantity",),
    most_rows=MOST_LINES,
    size=Size(bytes=10**9, unpacked_bytes=10**9, cells=50 * MOST_LINES, lines=MOST_LINES),
    synonyms={"id": ("customerid", "customer"), "date": ("orderdate",), "quantity": ("qty",)},
)
# An export that is wrong is wrong in many rows, so only a few are named.
MOST_FAULTS = 5
# The decimal mark is taken from so many distinct quantities.
SAMPLED_QUANTITIES = 50_000


class OrderLines(NamedTuple):
    place: str
    row: np.ndarray
    customer: Column
    day: np.ndarray
    """As `date.toordinal` counts."""
    quantity: np.ndarray


def read_order_lines(source: Source) -> OrderLines:
    try:
        source.tell(f"reading {source.path.name}")
        header = _find_header(source)
        return _Lines(source, header).read()
    finally:
        source.tell("")


def date_columns(titles: list[str]) -> list[int]:
    """A day's serial number is a date in a column of dates, but not in a header."""
    cells = enumerate(map(day_cell, titles))
    return [at for at, cell in cells if date_readings(cell) and not SERIAL.fullmatch(cell)]


def _find_header(source: Source) -> Header:
    tops = tops_of(source, ORDERS.size)
    try:
        return find_header(source, ORDERS, tops)
    except MissingColumns as missing:
        if found := [header for top in tops if (header := _header_of_dates(source, top))]:
            return only_one(source, found)
        if not missing.titles:
            raise
        other = "Or give a row for each customer and a column for each date, such as 2024-06-30."
        raise InputError(*missing.causes[:-1], f"{missing.causes[-1]} {other}") from None


def _header_of_dates(source: Source, top: Top) -> Header | None:
    for depth, (_, titles) in enumerate(top.lines):
        if len(dates := date_columns(titles)) < 2:
            continue
        first_filled = min(at for _, row in top.lines[depth:] for at, c in enumerate(row) if c)
        names = named_in(titles, ORDERS, source.habits).get("id", first_filled)
        header = top.header_at(depth, {"id": names})
        below = [row[at] for row in header.sample for at in dates if at < len(row) and row[at]]
        # A title may hold two dates too, and so may a line of orders.
        if names not in dates and 2 * sum(bool(readings(c)) or c in NO_VALUE for c in below) > len(
            below
        ):
            return header
    return None


class _Lines:
    def __init__(self, source: Source, header: Header) -> None:
        self._source, self._header, self._place = source, header, header.body.place
        self._is_wide, self._faults = "date" not in header.columns, list[str]()

    def read(self) -> OrderLines:
        header, rows = self._header, full_rows(self._header)
        at = range(3) if self._is_wide else [header.columns[name] for name in ORDERS.required]
        coders = [Coder(at[0]), Coder(at[1], day_cell, to_the_hour), Coder(at[2])]
        lines = self._melted(rows) if self._is_wide else rows
        self._rows, columns = read_columns(lines, coders, self._tell)
        kept = self._is_order(*columns)
        self._rows, (ids, dates, amounts) = self._rows[kept], (c.of_rows(kept) for c in columns)
        if not any(ids.cells):
            raise InputError(f"{self._place}: the table has no orders that name a customer")
        self._check_ids(ids)
        day, quantity = self._days(dates).astype(np.int32), self._quantities(amounts)
        if self._faults:
            raise InputError(*self._faults)
        return OrderLines(self._place, self._rows, ids, day, quantity)

    def _tell(self, count: int) -> None:
        if count > MOST_LINES:
            raise InputError(f"{self._place}: more than the limit of {MOST_LINES:,} lines")
        share = self._header.body.share_read()
        self._source.tell(f"reading {self._source.path.name}: {share:.0%}, {count:,} lines")

    def _melted(self, rows: Rows) -> Rows:
        """A line for each cell with an order, and enough others to name every customer and date."""
        titles, names, is_first = self._header.titles, self._header.columns["id"], True
        dates = date_columns(titles)
        others = [title for at, title in enumerate(titles) if at not in {*dates, names} and title]
        if odd := [title for title in others if re.search(r"\d[./-]\w+[./-]\d", title)]:
            raise InputError(f"{self._place}, row {self._header.row}: '{odd[0]}' is not a date")
        if others:
            log.warning(f"{self._place}: these columns are not dates, and not used: {some(others)}")
        for number, row in rows:
            name = cell_of(row[names])
            if name and not is_total_label(name) and row[dates[0]] != titles[dates[0]]:
                filled = [at for at in dates if is_first or row[at] not in ("", "0", 0)]
                yield from ((number, (name, titles[at], row[at])) for at in filled or dates[:1])
                is_first = False
            elif not name and any(map(cell_of, row)):
                log.warning(f"{self._place}, row {number}: left out for naming no customer")

    def _is_order(self, ids: Column, dates: Column, amounts: Column) -> np.ndarray:
        """By row: it is not empty, a total, or the header again."""
        if self._is_wide:
            return np.ones(len(self._rows), bool)
        title = self._header.titles[self._header.columns["date"]]
        no_date, no_id = dates.where(not_), ids.where(not_)
        no_amount = amounts.where(not_)
        is_total = dates.where(has_total_word) | (no_date & (no_id | ids.where(has_total_word)))
        is_total = (is_total | ids.where(is_total_label)) & ~no_amount
        if rows := self._rows[is_total].tolist():
            log.warning(f"{self._place}: left out as totals: row {some([*map(str, rows)])}")
        is_remark = no_amount & (no_date | no_id)
        return ~(is_total | is_remark | dates.where(lambda c: c == title))

    def _check_ids(self, ids: Column) -> None:
        def name(cell: str) -> float:
            if isinstance(cell, Unusable):
                raise ValueError(f"the cell holds {cell}")
            if CONTROL_CHARACTER.search(cell):
                raise ValueError("a name may not hold control characters")
            return 0

        self._values("id", ids, name)
        titles, own = self._header.titles, self._header.columns["id"]
        rivals = [
            t for at, t in enumerate(titles) if at != own and plain(t) in ORDERS.synonyms["id"]
        ]
        is_chosen = self._is_wide or "id" in self._source.habits.columns
        if rivals and not is_chosen and len(ids.cells) == len(ids.codes):
            self._faults.append(
                f"{self._place}: the column {titles[own]} seems to number the lines. To take the "
                f"customers from {rivals[0]}, give `columns: {{id: {rivals[0]}}}`"
            )

    def _days(self, dates: Column) -> np.ndarray:
        try:
            read = date_reader(dates.cells, self._source.habits.date_order)
        except UnclearDates as error:
            rows = (self._row_of("date", dates, cell) for cell in error.cells)
            self._faults.append(f"{self._place}, row {' and row '.join(rows)}: {error}")
            return np.zeros(0)
        return self._values("date", dates, lambda cell: read(cell).toordinal())

    def _quantities(self, amounts: Column) -> np.ndarray:
        texts = [_signed(c) for c in amounts.cells[:SAMPLED_QUANTITIES] if type(c) is str]
        stated = self._source.habits.decimal
        decimal = decimal_mark(texts, stated, self._header.body.delimiter)
        notice_other_mark(self._place, texts, stated, decimal)
        if not self._is_wide and len(rows := self._rows[amounts.where(_is_blank)]):
            named = some([*map(str, rows.tolist())])
            log.warning(f"{self._place}: no quantity, and so no order, in row {named}")
        known = plain_numbers(amounts.cells, decimal)
        return self._values("quantity", amounts, lambda cell: _quantity(cell, decimal), known)

    def _values(
        self,
        name: str,
        column: Column,
        read: Callable[[str], float],
        known: np.ndarray | None = None,
    ) -> np.ndarray:
        """By row. The faults are noted. `known` is by cell, and NaN for those still to read."""
        values, causes = (
            np.full(len(column.cells), np.nan) if known is None else known,
            dict[int, str](),
        )
        for code in np.flatnonzero(np.isnan(values)).tolist():
            try:
                values[code] = read(column.cells[code])
            except ValueError as error:
                if len(causes) < MOST_FAULTS:
                    causes[code] = str(error)
        title = (
            "" if self._is_wide else f", column {self._header.titles[self._header.columns[name]]}"
        )
        for code, cause in causes.items():
            row = self._row_of(name, column, code)
            self._faults.append(f"{self._place}, row {row}{title}: {cause}")
        if (more := np.isnan(values)[column.codes].sum() - len(causes)) > 0:
            self._faults.append(f"{self._place}{title}: {more:,} more cells cannot be read")
        return np.nan_to_num(values)[column.codes]

    def _row_of(self, name: str, column: Column, code: int) -> str:
        in_header = self._is_wide and name == "date"
        return str(self._header.row if in_header else self._rows[(column.codes == code).argmax()])


def _is_blank(cell: str) -> bool:
    return len(cell) < 5 and cell.casefold() in NO_VALUE


def _signed(text: str) -> str:
    """Ledgers write a return as (5) or 5-."""
    if text[-1:] in ("-", ")") and (found := re.fullmatch(r"\((.+)\)|(.+?) ?-", text)):
        return f"-{found[1] or found[2]}"
    return text


def _quantity(cell: str, decimal: Mark | None) -> float:
    if type(cell) is str:
        value = 0 if _is_blank(cell) else parse_number(_signed(cell), decimal)
    elif isinstance(cell, Number):
        value = cell.value
    else:
        raise ValueError(f"the cell holds {cell}")
    if not abs(value) <= LARGEST_NUMBER:
        raise ValueError(f"{cell} is beyond the limit of {LARGEST_NUMBER:g}")
    return value
