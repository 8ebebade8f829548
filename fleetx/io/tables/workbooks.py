"""The sheets of an XLSX workbook.

Calamine reads the values. It shows an error or a formula with no result as an empty cell or as 0,
007 as 7, and a long id rounded, so those few cells are looked up in the sheet's own XML.
"""

import io
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice, repeat
from typing import Any, NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
from xlsxwriter.utility import xl_cell_to_rowcol

from fleetx.io.tables.cells import MOST_DIGITS, NO_RESULT, NO_SUM, Number, Unusable, number_cell
from fleetx.io.tables.grids import Grid
from fleetx.io.tables.names import Spellings
from fleetx.runtime.errors import InputError

# Signs of a cell that Calamine would misread. Scanning for these is far quicker than parsing.
_SIGNS = (rb"t=[\"']e[\"']", rb"f(?: [^<>]*/)?>\s*<(?:/(?:\w+:)?c>|(?:\w+:)?v ?(?:/>|></))")
_LONG_NUMBER = rb"v>\d{%d}" % (MOST_DIGITS + 1)
_ZERO_RESULT = rb"f(?: [^<>]*/)?>\s*<(?:\w+:)?v>0<"


def sheets_in(place: str, data: bytes, wanted: str | None, most_cells: int) -> list["Sheet"]:
    """The visible sheets, or the one that is `wanted`."""
    with _explained(f"{place}: not a readable XLSX workbook. Save it as XLSX or CSV."):
        archive = ZipFile(io.BytesIO(data))
        book = _Book(archive, CalamineWorkbook.from_filelike(io.BytesIO(data)), most_cells)
    sheets = [s for s in book.values.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    if wanted:
        found = Spellings(sheet.name for sheet in sheets).find(wanted)
        names = [found] if found else []
    else:
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if not names:
        has = ", ".join(book.values.sheet_names)
        raise InputError(f"{place}: no sheet {wanted or 'is visible'}; it has {has}")
    return [Sheet(place, name, book) for name in names]


class _Content(NamedTuple):
    """Rows and columns count from 0."""

    values: CalamineSheet
    odd: dict[int, dict[int, str]]
    """By row and column: the cells that Calamine would misread."""
    merged: dict[int, list[int]]
    """By row: the columns that are merged with the cell above."""


class _Book:
    def __init__(self, archive: ZipFile, values: CalamineWorkbook, most_cells: int) -> None:
        self.values = values
        self.most_cells = most_cells
        self.counts_from_1904 = _is_set(archive, "workbookPr", "date1904")
        self._archive = archive
        self._parts = _sheet_parts(archive)
        self._contents: dict[str, _Content] = {}

    def content(self, name: str) -> _Content:
        if name not in self._contents:
            values = self.values.get_sheet_by_name(name)
            merged = _merged_downwards(values.merged_cell_ranges or [], self.most_cells // 10)
            odd = _odd_cells(self._archive, self._parts[name])
            self._contents[name] = _Content(values, odd, merged)
        return self._contents[name]


class Sheet(Grid):
    def __init__(self, file: str, name: str, book: _Book) -> None:
        self.place = f"{file}, sheet {name}"
        self.file = file
        self.part = name
        self.counts_from_1904 = book.counts_from_1904
        self._book = book

    def height(self) -> int:
        values, odd, merged = self._book.content(self.part)
        return max([values.end[0] if values.end else -1, *odd, *merged]) + 1

    def close(self) -> None:
        del self._book

    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        count = 0
        most = self._book.most_cells
        with _explained(f"{self.place}: damaged, or has a stray cell very far from the table"):
            for number, row in enumerate(self._corrected_rows(), start=1):
                used = len(row) - row.count("")
                count += used
                if count > most:
                    raise InputError(f"{self.place}: more than the limit of {most:,} cells")
                if used and number > self.rows_above:
                    yield number, row

    def _corrected_rows(self) -> Iterator[list[Any]]:
        values, odd, merged = self._book.content(self.part)
        # Calamine leaves out the empty columns on the left, and rows with only odd cells below.
        margin = [""] * values.start[1] if values.start else []
        rows = chain(values.iter_rows() if values.start else (), repeat([]))
        above: list[Any] = []
        for index, cells in enumerate(islice(rows, self.height())):
            row = margin + cells
            if index in odd or index in merged:
                from_above = {at: above[at] for at in merged.get(index, ()) if at < len(above)}
                for at, cell in (odd.get(index, {}) | from_above).items():
                    row += [""] * (at + 1 - len(row))
                    row[at] = cell
            yield row
            above = row


@contextmanager
def _explained(message: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException:  # A damaged archive can raise anything, and a Rust panic is no Exception.
        raise InputError(message) from None


def _merged_downwards(ranges: list[Any], room: int) -> dict[int, list[int]]:
    """By row, the columns that are merged with the cell above."""
    merged = defaultdict(list)
    for (top, left), (bottom, _) in ranges:
        room -= bottom - top
        if room < 0:
            raise ValueError("too many merged cells")
        for row in range(top + 1, bottom + 1):
            merged[row].append(left)
    return merged


def _sheet_parts(archive: ZipFile) -> dict[str, str]:
    """Each sheet's file in the archive. Namespaces are left open, since Strict has its own."""
    links = _xml(archive, "xl/_rels/workbook.xml.rels")
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    return {
        sheet.get("name", ""): posixpath.normpath(targets[link]).lstrip("/")
        for sheet in _xml(archive, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _padded_styles(archive: ZipFile) -> dict[str, int]:
    """The digits of each style such as 000, which is how a spreadsheet keeps the zeros of 007."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = _xml(archive, "xl/styles.xml")
    formats = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in formats}
    used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(n): len(code) for n, code in enumerate(used) if re.fullmatch("00+", code)}


def _is_set(archive: ZipFile, element: str, flag: str) -> bool:
    found = _xml(archive, "xl/workbook.xml").iterfind("{*}" + element)
    return any(entry.get(flag) in ("1", "true") for entry in found)


def _odd_cells(archive: ZipFile, part: str) -> dict[int, dict[int, str]]:
    """By row and column, from 0."""
    padded = _padded_styles(archive)
    odd = defaultdict[int, dict[int, str]](dict)
    # A program that cannot calculate saves 0 for each formula, and asks the next one to do it.
    is_uncalculated = _is_set(archive, "calcPr", "fullCalcOnLoad")
    signs = [*_SIGNS, _LONG_NUMBER, *(rb"s=[\"']%b[\"']" % style.encode() for style in padded)]
    if is_uncalculated:
        signs.append(_ZERO_RESULT)
    if not _shows(archive, part, signs):
        return odd
    long = defaultdict[int, dict[int, str]](dict)
    for row, column, cell in _cells(archive, part):
        texts = {child.tag.rpartition("}")[2]: child.text or "" for child in cell}
        kind = cell.get("t", "n")
        saved = texts.get("v", "")
        if kind == "e":
            odd[row][column] = Unusable(f"the error {saved}")
        elif kind != "n":
            continue
        elif "f" in texts and (not saved or (is_uncalculated and saved == "0")):
            odd[row][column] = NO_SUM if re.match(r"SUM\(|SUBTOTAL\(", texts["f"]) else NO_RESULT
        elif len(saved) > MOST_DIGITS and saved.isdigit():
            long[column][row] = saved
        elif saved and (digits := padded.get(cell.get("s", ""))):
            odd[row][column] = number_cell(float(saved), digits)
    # A spreadsheet puts zeros for the digits that it has lost.
    for column, numbers in long.items():
        is_whole = any(saved[MOST_DIGITS:].strip("0") for saved in numbers.values())
        for row, saved in numbers.items() if is_whole else ():
            odd[row][column] = number = Number(saved)
            number.value = float(saved)
    return odd


def _cells(archive: ZipFile, part: str) -> Iterator[tuple[int, int, ElementTree.Element]]:
    row = -1
    with archive.open(part) as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag.endswith("}row"):
                row = int(element.get("r", row + 2)) - 1
                column = -1
                for cell in element:
                    column = xl_cell_to_rowcol(name)[1] if (name := cell.get("r")) else column + 1
                    yield row, column, cell
                element.clear()


def _shows(archive: ZipFile, part: str, signs: list[bytes]) -> bool:
    with archive.open(part) as file:
        seen = b""
        while block := file.read(1_000_000):
            seen = seen[-1000:] + block
            if any(re.search(sign, seen) for sign in signs):
                return True
    return False


def _xml(archive: ZipFile, part: str) -> ElementTree.Element:
    return ElementTree.fromstring(archive.read(part))
