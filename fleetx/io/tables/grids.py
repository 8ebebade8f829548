"""A table file as grids of cells, before anything is known of its header."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from fleetx.core.errors import InputError
from fleetx.io.tables.cells import cell_of
from fleetx.io.tables.source import Size, Source
from fleetx.io.tables.text import as_utf8, read_bytes

DELIMITERS = ",;\t|"
# A header may follow a title of this many rows.
DEEPEST_HEADER = 30
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"

Line = tuple[int, list[str]]
"""A row's number as a spreadsheet shows it, and its cells."""


@dataclass(frozen=True)
class Grid:
    place: str
    """The file, and the sheet if it has sheets."""
    raw: Iterator[tuple[int, list[Any]]]
    """The rows not yet read, as the file holds them. `cell_of` tidies a cell."""
    share_read: Callable[[], float]
    delimiter: str | None = None

    @property
    def lines(self) -> Iterator[Line]:
        """The same rows, tidied, without the empty ones."""
        rows = ((number, [*map(cell_of, row)]) for number, row in self.raw)
        return (line for line in rows if any(line[1]))


def grids_in(source: Source, size: Size) -> list[Grid]:
    """One grid for each sheet of a workbook, or for each way to split a text file."""
    path, data = source.path, read_bytes(source.path, size.bytes)
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{path}: an old or password-protected workbook. Save it as plain XLSX.")
    if data.startswith(b"PK\x03\x04"):
        from fleetx.io.tables.workbooks import sheets_in

        return [Grid(s.place, s.rows(), s.share_read) for s in sheets_in(source, data, size)]
    if size.lines and max(data.count(b"\n"), data.count(b"\r")) > size.lines + DEEPEST_HEADER:
        raise InputError(f"{path}: more than the limit of {size.lines:,} lines")
    data, delimiters = as_utf8(path, data, source.habits.encoding), DELIMITERS
    if declared := re.match(rb'"?sep=([ -~\t])"?[^\S\r\n]*[,;]*(?=[\r\n])', data, re.IGNORECASE):
        data, delimiters = data[declared.end() :], declared[1].decode()
    return [_text_grid(str(path), data, mark, size) for mark in delimiters]


def _text_grid(place: str, data: bytes, delimiter: str, size: Size) -> Grid:
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")

    def split() -> Iterator[Line]:
        if len(data) > size.cells and data.count(delimiter.encode()) > size.cells:
            raise InputError(f"{place}: more than the limit of {size.cells:,} cells")
        rows = csv.reader(text, delimiter=delimiter, skipinitialspace=delimiter != " ")
        number, lines_read = 0, 0
        try:
            for number, row in enumerate(rows, start=1):
                spans_lines, lines_read = rows.line_num > lines_read + 1, rows.line_num
                # A stray quote would swallow whole rows without a sign.
                if spans_lines and any(_holds_rows(c, delimiter, len(row), data) for c in row):
                    raise InputError(f"{place}, row {number}: a quote is opened and not closed")
                yield number, row
        except csv.Error:
            raise InputError(
                f"{place}, row {number + 1}: a cell is far too long. Is a quote left open?"
            ) from None

    return Grid(place, split(), lambda: text.buffer.tell() / len(data), delimiter)


def _holds_rows(cell: str, delimiter: str, width: int, data: bytes) -> bool:
    """Whether a cell with line breaks is more likely several rows than one remark."""
    later = re.split(r"\r\n|\r|\n", cell)[1:]
    return bool(later) and (
        data.endswith(cell.encode())
        or (width > 1 and any(line.count(delimiter) == width - 1 for line in later[:-1]))
    )
