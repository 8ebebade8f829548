"""A table file as grids of cells, before anything is known of its header."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from fleetx.io.tables.cells import cell_of
from fleetx.io.tables.source import Size, Source
from fleetx.io.tables.text import as_utf8, read_bytes
from fleetx.runtime.errors import InputError, fault_in_rows

DELIMITERS = ",;\t|"
# A header may follow a title of this many rows.
DEEPEST_HEADER = 30
# So few that a block stays in the processor's cache.
ROWS_AT_A_TIME = 500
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
    counts_from_1904: bool = False
    """Whether the serial numbers of its dates do, as in a workbook from an older Mac."""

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

        sheets = sheets_in(source, data, size)
        return [Grid(s.place, s.rows(), s.share_read, None, s.counts_from_1904) for s in sheets]
    if size.lines and max(data.count(b"\n"), data.count(b"\r")) > size.lines + DEEPEST_HEADER:
        raise InputError(f"{path}: more than the limit of {size.lines:,} lines")
    data, delimiters = as_utf8(path, data, source.habits.encoding), DELIMITERS
    if declared := re.match(rb'"?sep=([ -~\t])"?[^\S\r\n]*[,;]*(?=[\r\n])', data, re.IGNORECASE):
        data, delimiters = data[declared.end() :], declared[1].decode()
    return [_text_grid(str(path), data, mark, size) for mark in delimiters]


def _text_grid(place: str, data: bytes, delimiter: str, size: Size) -> Grid:
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")

    def blocks() -> Iterator[Iterable[Line]]:
        """Many rows at a time, so that no line of Python runs for each."""
        if len(data) > size.cells and data.count(delimiter.encode()) > size.cells:
            raise InputError(f"{place}: more than the limit of {size.cells:,} cells")
        rows = csv.reader(text, delimiter=delimiter, skipinitialspace=delimiter != " ")
        first, wanted = 1, 2 * DEEPEST_HEADER
        while True:
            block, lines_read, fault = list[list[str]](), rows.line_num, ""
            try:
                block.extend(islice(rows, wanted))
            except csv.Error:
                fault = "a cell is far too long. Is a quote left open?"
            # A stray quote would swallow whole rows without a sign.
            for at, row in enumerate(block if rows.line_num > lines_read + len(block) else ()):
                if not "".join(row).isprintable() and any(
                    _holds_rows(c, delimiter, len(row), data) for c in row
                ):
                    block, fault = block[:at], "a quote is opened and not closed"
                    break
            yield enumerate(block, start=first)
            first, wanted = first + len(block), ROWS_AT_A_TIME
            if fault:
                raise InputError(fault_in_rows(place, [first], fault))
            if not block:
                return

    rows = chain.from_iterable(blocks())
    return Grid(place, rows, lambda: text.buffer.tell() / len(data), delimiter)


def _holds_rows(cell: str, delimiter: str, width: int, data: bytes) -> bool:
    """Whether a cell with line breaks is more likely several rows than one remark."""
    later = re.split(r"\r\n|\r|\n", cell)[1:]
    return bool(later) and (
        data.endswith(cell.encode())
        or (width > 1 and any(line.count(delimiter) == width - 1 for line in later[:-1]))
    )
