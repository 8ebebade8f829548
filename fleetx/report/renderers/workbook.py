"""Sections as a workbook: a first sheet that sums them up, and then each `Sheet`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from fleetx.io.tables.writing import Cells
from fleetx.report.blocks import (
    QUANTITY,
    WORKBOOK,
    Block,
    Bullets,
    Facts,
    Headline,
    Kind,
    Paragraph,
    Section,
    Sheet,
    Table,
    opening_and_rest,
    shown_in,
)
from fleetx.report.short_names import short_names

# A column is as wide as the texts in its first rows, up to a limit.
MEASURED_ROWS = 200
WIDEST_COLUMN = 50
# Excel allows 31 units of UTF-16 in a sheet's name. The rest is room for a number.
NAME_UNITS = 27


class SummaryRow(NamedTuple):
    cells: Cells
    is_head: bool = False
    kinds: Sequence[Kind] = ()
    """Of each cell, in a row that has numbers."""


class _Book(xlsxwriter.Workbook):
    def __init__(self, path: Path, streams: bool) -> None:
        super().__init__(str(path), {"constant_memory": streams})
        self.style = cache(self._new_style)

    def _new_style(self, is_head: bool = False, numbers: str = "General") -> Any:
        return self.add_format({"bold": is_head, "bottom": int(is_head), "num_format": numbers})


def write_workbook(path: Path, sections: Iterable[Section], streams: bool = False) -> None:
    """If it `streams`, each row goes to the disk at once, which is quicker for a large book."""
    shown = shown_in(WORKBOOK, sections)
    try:
        with _Book(path, streams) as book:
            _add_summary(book, [section for section in shown if not section.handout])
            handouts = (section for section in shown if section.handout)
            for name, its_pages in groupby(handouts, key=lambda section: section.handout):
                _add_handouts(book, name, list(its_pages))
            blocks = (block for section in shown for block in section.blocks)
            sheets = [block for block in blocks if isinstance(block, Sheet)]
            names = short_names([sheet.name for sheet in sheets], NAME_UNITS)
            for name, sheet in zip(names, sheets, strict=True):
                _add_sheet(book, name, sheet)
    except FileCreateError as error:
        raise error.args[0] from None  # It wraps the system's own error.


def _add_summary(book: _Book, sections: list[Section]) -> None:
    sheet = book.add_worksheet("Summary")
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, 3, 16)
    _write_rows(book, sheet, _summary_rows(sections), first=0)


def _add_handouts(book: _Book, name: str, sections: list[Section]) -> None:
    sheet = book.add_worksheet(_sheet_name(name, book.sheetnames))
    tables = [block for s in sections for block in s.blocks if isinstance(block, Table)]
    widths: dict[int, int] = {}
    for table in tables:
        for position, column in enumerate(table.columns):
            longest = max(map(len, [column.title, *column.texts()]))
            widths[position] = max(widths.get(position, 0), longest + 2)
    for position, width in widths.items():
        sheet.set_column(position, position, min(width, WIDEST_COLUMN))
    ends = [0]
    for section in sections:
        ends.append(_write_rows(book, sheet, _summary_rows([section]), first=ends[-1]))
    sheet.set_h_pagebreaks(ends[1:-1])
    sheet.fit_to_pages(1, 0)
    if book.constant_memory:
        # Each sheet streams to a file, and macOS lets a program have only 256 open.
        sheet._opt_close()


def _write_rows(book: _Book, sheet: Any, rows: Iterable[SummaryRow], first: int) -> int:
    """Returns the number of the next free row."""
    number = first
    for row in rows:
        for column, value in enumerate(row.cells):
            if isinstance(value, str) and value:
                _write_text(sheet, number, column, value, book.style(row.is_head))
            elif not isinstance(value, str | None):
                style = book.style(numbers=row.kinds[column].in_excel)
                sheet.write_number(number, column, value, style)
        number += 1
    return number


def _summary_rows(sections: list[Section]) -> Iterator[SummaryRow]:
    opening, rest = opening_and_rest(sections)
    for section in [Section(opening), *rest]:
        rows = [row for block in section.blocks for row in _rows(block)]
        if not rows:
            continue
        # A table's header serves as the title.
        if section.title and not rows[0].is_head:
            yield SummaryRow([section.title], is_head=True)
        yield from rows
        yield SummaryRow([])


def _rows(block: Block) -> Iterator[SummaryRow]:
    match block:
        case Headline():
            yield SummaryRow([block.text], is_head=True)
        case Paragraph():
            yield SummaryRow([block.text])
        case Bullets():
            if block.lead:
                yield SummaryRow([block.lead], is_head=True)
            yield from (SummaryRow([item]) for item in block.items)
        case Facts():
            yield from (SummaryRow(pair) for pair in block.pairs)
        case Table():
            yield SummaryRow([column.title for column in block.columns], is_head=True)
            kinds = [column.kind for column in block.columns]
            for cells in zip(*(column.values() for column in block.columns), strict=True):
                yield SummaryRow(cells, kinds=kinds)


def _add_sheet(book: _Book, name: str, table: Sheet) -> None:
    sheet = book.add_worksheet(_sheet_name(name, book.sheetnames))
    header, *body = table.rows
    head = book.style(is_head=True)
    for column, title in enumerate(map(str, header)):
        sheet.set_column(column, column, _width(title, body, column))
        _write_text(sheet, 0, column, title, head)
    decimals = book.style(numbers=QUANTITY.in_excel)
    for number, cells in enumerate(body, start=1):
        for column, value in enumerate(cells):
            if isinstance(value, str):
                _write_text(sheet, number, column, value)
            elif value is not None:
                style = decimals if isinstance(value, float) else None
                sheet.write_number(number, column, value, style)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
    sheet.autofilter(0, 0, len(body), len(header) - 1)


def _width(title: str, body: list[Cells], column: int) -> int:
    cells = (row[column] for row in body[:MEASURED_ROWS])
    longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
    title_and_filter_button = len(title) + 2
    return min(max(longest, title_and_filter_button) + 2, WIDEST_COLUMN)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """As text, even if it looks like a formula or a link."""
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # XlsxWriter would take it for rich-text markup.
    sheet.write_string(row, column, text, style)


def _sheet_name(wanted: str, taken: Iterable[str]) -> str:
    """Excel refuses a long name, a few characters, the name History, and any name twice."""
    units = re.sub(r"[\[\]:*?/\\'\s]", " ", wanted).encode("utf-16-le")[: 2 * NAME_UNITS]
    base = units.decode("utf-16-le", errors="ignore").strip() or "Sheet"
    used = {title.casefold() for title in taken} | {"history"}
    name = base
    copy = 1
    while name.casefold() in used:
        copy += 1
        name = f"{base} {copy}"
    return name
