"""Reading a table's cells by column name."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from fleetx.io.tables.cells import Number, TimeOfDay, Unusable, minutes_in, name_in
from fleetx.io.tables.corrections import Corrector
from fleetx.io.tables.degrees import parse_degrees
from fleetx.io.tables.header import Header, Shape, find_header
from fleetx.io.tables.numbers import Mark, decimal_mark, marks_shown, parse_number, readings
from fleetx.io.tables.source import Source
from fleetx.io.tables.unused import account_for_unused
from fleetx.runtime.errors import InputError, cause_of, fault
from fleetx.runtime.findings import Rows
from fleetx.runtime.inquiry import settle

NO_VALUE = {"", "-", "–", "—", "n/a", "na", "none", "null"}
# A column of minutes with this many more likely had 15:00 typed for a quarter of an hour.
TOO_MANY_MINUTES = 300
# A full table may have so many more rows, such as totals, which its reader leaves out.
SPARE_ROWS = 30
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?")


class TooManyRows(InputError):
    pass


class Row(NamedTuple):
    number: int
    cells: dict[str, str]


class Table:
    """The rows of one table. Faults are gathered in `faults`, so that a user sees them all."""

    def __init__(self, source: Source, shape: Shape, header: Header | None = None) -> None:
        header = header or find_header(source, shape)
        self.shape = shape
        self.place = header.body.place
        self.header = {name: header.titles[at] for name, at in header.columns.items()}
        self.faults: list[str] = []
        self._empty_columns = set(range(len(header.titles)))
        corrector = Corrector(source)
        self.rows = self._read(corrector.corrected(header, source.path.name))
        corrector.account()
        self._decimals = self._find_decimals(source.habits.decimal, header.body.delimiter)
        account_for_unused(header, self._empty_columns, shape, source.habits)

    def fault(self, row: Row, column: str | None, cause: str) -> None:
        name = row.cells.get(self.shape.required[0])
        parts = [f"{self.place}, row {row.number}"]
        if column:
            parts.append(f"column {self.header.get(column, column)}")
        if name and not isinstance(name, Unusable):
            parts.append(f"{self.shape.noun} {name}")
        text = f"{', '.join(parts)}: {cause}"
        rows = Rows((row.number,), column=self.header.get(column or "", ""))
        self.faults.append(fault(text, cause, f"row {row.number}", rows))

    def require_few_enough(self, count: int) -> None:
        if count > self.shape.most_rows:
            raise TooManyRows(f"{self.place}: more than the limit of {self.shape.most_rows:,} rows")

    def values(self, row: Row) -> tuple[dict[str, Any], set[str]]:
        """The row's filled cells, with numbers parsed, and the columns that were at fault."""
        values = {}
        failed = set()
        for column in row.cells:
            try:
                if (value := self.value(row, column)) is not None:
                    values[column] = value
            except ValueError as error:
                self.fault(row, column, cause_of(error))
                failed.add(column)
        return values, failed

    def value(self, row: Row, column: str) -> Any:
        cell = row.cells[column]
        if isinstance(cell, TimeOfDay) and column in self.shape.times:
            return cell.value
        if column in self.shape.durations and (minutes := minutes_in(cell, _CLOCK)) is not None:
            return _duration(minutes, self.shape.durations[column])
        if isinstance(cell, Unusable):
            raise ValueError(f"the cell holds {cell}")
        may_be_blank = column in self.shape.optional and column not in self.shape.verbatim
        if not cell or (may_be_blank and cell.casefold() in NO_VALUE):
            return None
        if column not in self.shape.numeric:
            return name_in(cell)
        if isinstance(cell, Number):
            return cell.value
        if column in self.shape.degrees:
            return parse_degrees(cell, axis=column)
        if column in self.shape.shares and cell.endswith("%"):
            return parse_number(cell[:-1].strip(), None) / 100
        return parse_number(cell, self._decimals[column])

    def _read(self, header: Header) -> list[Row]:
        width = len(header.titles)
        delimiter = header.body.delimiter
        rows: list[Row] = []
        for number, cells in header.body.lines:
            cells = cells + [""] * (width - len(cells))
            row = Row(number, {name: cells[at] for name, at in header.columns.items()})
            self._empty_columns -= {at for at in self._empty_columns if cells[at]}
            if delimiter and any(cells[width:]):
                cause = f"more cells than the header. Does a value hold a bare '{delimiter}'?"
                self.fault(row, None, cause)
            elif any(row.cells.values()) and row.cells != self.header:
                rows.append(row)
            self.require_few_enough(len(rows) + len(self.faults) - SPARE_ROWS)
        return rows

    def _find_decimals(self, stated: Mark | None, delimiter: str | None) -> dict[str, Mark | None]:
        """Each column's decimal mark: as stated, or as its own cells or the other columns show."""
        numeric = [column for column in self.shape.numeric if column in self.header]
        degrees = [column for column in numeric if column in self.shape.degrees]
        texts = {column: self._texts_in(column) for column in numeric if column not in degrees}
        elsewhere = {mark for cells in texts.values() for mark in marks_shown(cells)}
        # Nobody pastes in degrees with a comma unless that is their own habit.
        if not elsewhere and any(self._has_a_decimal_comma(column) for column in degrees):
            elsewhere = {","}
        decimals = {}
        for column, cells in texts.items():
            is_small = column in self.shape.small
            decimals[column] = decimal_mark(cells, stated, delimiter, elsewhere, is_small)
            place = f"{self.place}, column {self.header[column]}"
            settle_other_mark(place, cells, stated, decimals[column])
        return decimals

    def _texts_in(self, column: str) -> set[str]:
        """A workbook's numbers are left out, since they show no decimal mark."""
        cells = (row.cells[column] for row in self.rows)
        return {cell for cell in cells if type(cell) is str}

    def _has_a_decimal_comma(self, column: str) -> bool:
        return any("," in text and readings(text) for text in self._texts_in(column))


def _duration(minutes: float, unit: float) -> float:
    if unit == 1 and minutes >= TOO_MANY_MINUTES:
        raise ValueError(
            f"as a time, the cell holds {minutes / 60:.4g} hours. Write a quarter of an hour as "
            "0:15, or as 15 in a cell that is formatted as a number"
        )
    return minutes / unit


def settle_other_mark(
    place: str, texts: Iterable[str], stated: Mark | None, used: Mark | None
) -> None:
    if not stated or not used or used == stated:
        return
    if example := min((text for text in texts if used in text), default=""):
        settle(
            f"{place}: read with '{used}' as the decimal mark, as in {example}, "
            "though the other is stated",
            key="decimal",
        )
