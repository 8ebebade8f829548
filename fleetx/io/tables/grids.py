"""A table file as grids of cells, before anything is known of its header."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fleetx.core.errors import InputError
from fleetx.io.tables.text import decode, read_bytes

# Each is far above real use, and a file beyond it is refused quickly.
MOST_TABLE_BYTES, MOST_UNPACKED_BYTES, MOST_CELLS = 50_000_000, 250_000_000, 12_000_000
DELIMITERS = ",;\t|"
_DAY_ZERO = datetime.datetime(1899, 12, 31)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Number(str):
    """A workbook's number: the text that it shows as an id, and its value."""

    value: float


class Unusable(str):
    """A workbook's cell that has no value to read. The text says why."""


class TimeOfDay(Unusable):
    """A workbook's time, which only a column of times can use."""

    value: datetime.timedelta


Line = tuple[int, list[str]]
"""A row's number as a spreadsheet shows it, and its cells, trimmed."""


@dataclass(frozen=True)
class Grid:
    place: str
    """The file, and the sheet if it has sheets."""
    lines: Iterator[Line]
    """The rows that are not empty."""
    delimiter: str | None = None


def grids_in(path: Path, code_page: str | None, sheet: str | None) -> list[Grid]:
    """One grid for each sheet of a workbook, or for each way to split a text file."""
    data = read_bytes(path, MOST_TABLE_BYTES)
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{path}: an old or password-protected workbook. Save it as plain XLSX.")
    if data.startswith(b"PK\x03\x04"):
        return _sheets(path, data, sheet)
    text, delimiters = decode(path, data, code_page), DELIMITERS
    if declared := re.match(r'"?sep=(.)"?[^\S\r\n]*[,;]*(?=[\r\n])', text, re.IGNORECASE):
        text, delimiters = text[declared.end() :], declared[1]
    return [Grid(str(path), _split(path, text, mark), mark) for mark in delimiters]


def _split(path: Path, text: str, delimiter: str) -> Iterator[Line]:
    if text.count(delimiter) > MOST_CELLS:
        raise InputError(f"{path}: more than the limit of {MOST_CELLS:,} cells")
    source = io.StringIO(text, newline="")
    rows = csv.reader(source, delimiter=delimiter, skipinitialspace=delimiter != " ")
    number, lines_read = 0, 0
    try:
        for number, row in enumerate(rows, start=1):
            spans_lines, lines_read = rows.line_num > lines_read + 1, rows.line_num
            # A stray quote would swallow whole rows without a sign.
            if spans_lines and any(_holds_rows(cell, delimiter, len(row), text) for cell in row):
                raise InputError(f"{path}, row {number}: a quote is opened and not closed")
            if any(cells := [_trimmed(cell) for cell in row]):
                yield number, cells
    except csv.Error:
        raise InputError(
            f"{path}, row {number + 1}: a cell is far too long. Is a quote left open?"
        ) from None


def _holds_rows(cell: str, delimiter: str, width: int, text: str) -> bool:
    """Whether a cell with line breaks is more likely several rows than one remark."""
    later = re.split(r"\r\n|\r|\n", cell)[1:]
    return bool(later) and (
        text.endswith(cell)
        or (width > 1 and any(line.count(delimiter) == width - 1 for line in later[:-1]))
    )


def _trimmed(cell: str) -> str:
    return cell.replace("\u00a0", " ").strip().strip("\u200b\ufeff")


def _sheets(path: Path, data: bytes, wanted: str | None) -> list[Grid]:
    import openpyxl

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > MOST_UNPACKED_BYTES:
            megabytes = MOST_UNPACKED_BYTES // 10**6
            raise InputError(f"{path}: unpacks to more than the limit of {megabytes} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions.
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only)
                for only in (True, False)
            )
    except InputError:
        raise
    except Exception:  # A damaged archive can raise nearly anything.
        raise InputError(f"{path}: not a readable XLSX workbook. Save it as XLSX or CSV.") from None
    visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
    sheets = [sheet for sheet in values.worksheets if sheet.title == wanted] if wanted else visible
    if not sheets:
        raise InputError(f"{path}: no sheet {wanted}; it has {', '.join(values.sheetnames)}")
    places = [f"{path}, sheet {sheet.title}" for sheet in sheets]
    return [Grid(p, _rows(p, s, formulas[s.title])) for p, s in zip(places, sheets, strict=True)]


def _rows(place: str, sheet: Any, formulas: Any) -> Iterator[Line]:
    try:
        yield from _read_rows(place, sheet, formulas)
    except InputError:
        raise
    except Exception:
        raise InputError(f"{place}: damaged, and cannot be read") from None


def _read_rows(place: str, sheet: Any, formulas: Any) -> Iterator[Line]:
    with sheet._get_source() as source:
        xml = source.read()
    merged = _merged_downwards(xml)
    # Some programs state the used range wrongly.
    sheet.reset_dimensions()
    formulas.reset_dimensions()
    written = formulas.iter_rows(values_only=True) if re.search(rb"<(\w+:)?f[ >]", xml) else None
    above: list[str] = []
    count = 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        if (count := count + len(row)) > MOST_CELLS:
            raise InputError(f"{place}: more than the limit of {MOST_CELLS:,} cells")
        sources = next(written) if written else [None] * len(row)
        cells = [_cell(cell, source) for cell, source in zip(row, sources, strict=True)]
        for column, spans in merged.items():
            if column < len(above) and number in spans:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = above[column]
        if any(above := cells):
            yield number, cells


def _merged_downwards(xml: bytes) -> dict[int, set[int]]:
    """By column, the rows merged with the one above, which openpyxl's fast mode omits."""
    from openpyxl.utils import range_boundaries

    merged: dict[int, set[int]] = {}
    room = MOST_CELLS // 10
    for reference in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        left, top, _, bottom = range_boundaries(reference.decode())
        if (room := room - (bottom - top)) < 0:
            raise ValueError("too many merged cells")
        merged.setdefault(left - 1, set()).update(range(top + 1, bottom + 1))
    return merged


def _moment(value: datetime.date | datetime.time | datetime.timedelta) -> Unusable:
    why = f"a date or time ({value}): format the cell as text or as a number"
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_DAY_ZERO, value)
    # A time past 24 hours may come as a date at the start of the workbook's calendar.
    if isinstance(value, datetime.datetime) and abs(value - _DAY_ZERO).days < 7:
        value -= _DAY_ZERO
    if not isinstance(value, datetime.timedelta) or value.days < 0:
        return Unusable(why)
    time = TimeOfDay(why)
    time.value = value
    return time


def _cell(cell: Any, source: object) -> str:
    value = cell.value
    if value is None:
        if source is not None and cell.data_type == "n":
            return Unusable("a formula with no saved result: open the workbook and save it again")
        return ""
    if cell.data_type == "e":
        return Unusable(f"the error {value}")
    if isinstance(value, str | bool):
        return _trimmed(str(value))
    if not isinstance(value, int | float):
        return _moment(value)
    # A format such as 000 is how a spreadsheet keeps the zeros of 007.
    digits = len(cell.number_format) if re.fullmatch("0+", cell.number_format or "") else 1
    number = Number(f"{int(value):0{digits}d}" if float(value).is_integer() else repr(value))
    number.value = float(value)
    return number
