"""The headers of a table of orders: a row for each line, or a column for each date."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from fleetx.io.read.orders.periods import names_a_period
from fleetx.io.tables.dates import SERIAL, date_readings, day_cell
from fleetx.io.tables.header import (
    Header,
    MissingColumns,
    Shape,
    Top,
    find_headers,
    named_in,
    require_clear,
    tops_of,
)
from fleetx.io.tables.names import plain
from fleetx.io.tables.numbers import readings
from fleetx.io.tables.source import Size, Source
from fleetx.io.tables.table import NO_VALUE
from fleetx.runtime.errors import InputError, some
from fleetx.runtime.findings import Answer, Finding, Rows
from fleetx.runtime.inquiry import ask_unless_confirmed, settle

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
MOST_SHEETS_OFFERED = 3


class Part(NamedTuple):
    """One file or sheet of the orders."""

    source: Source
    header: Header

    @property
    def place(self) -> str:
        return self.header.body.place

    @property
    def name(self) -> str:
        """The place, without its folder."""
        return self.source.path.name + self.place.removeprefix(str(self.source.path))

    @property
    def has_date_columns(self) -> bool:
        return "date" not in self.header.columns

    def title_of(self, column: str) -> str:
        """The user's header for `id`, `date` or `quantity`."""
        return self.header.titles[self.header.columns[column]]

    def title_of_date(self, cell: str) -> str:
        """The header that gave a line this date, where there is a column for each."""
        return next((title for title in self.header.titles if day_cell(title) == cell), "")

    def name_column(self, column: str) -> str:
        """For a message."""
        return f"column {self.title_of(column)}" if column in self.header.columns else ""

    def rows(self, numbers: Iterable[int], column: str = "") -> Rows:
        """For a finding. `column` is `id`, `date` or `quantity`, if it is about that cell."""
        title = self.title_of(column) if column in self.header.columns else ""
        return Rows(tuple(map(int, numbers)), self.source.path.name, self.header.body.part, title)

    def further_titles(self) -> dict[int, str]:
        """By position: the headers of the other columns. Two that are alike are told apart."""
        titles = self.header.titles
        taken = set(self.header.columns.values())
        if self.has_date_columns:
            taken.update(date_columns(titles))
        counts = Counter(plain(title) for title in titles if title)
        return {
            at: title if counts[plain(title)] == 1 else f"{title} (column {at + 1})"
            for at, title in enumerate(titles)
            if title and at not in taken
        }


def date_columns(titles: list[str]) -> list[int]:
    """Those headed by a day or, where there are none, by a month or a week."""
    cells = [day_cell(title) for title in titles]
    # A day's serial number is a date in a column of dates, but not in a header.
    days = [
        at for at, cell in enumerate(cells) if date_readings(cell) and not SERIAL.fullmatch(cell)
    ]
    periods = [at for at, cell in enumerate(cells) if names_a_period(cell)]
    return days if len(days) > 1 else periods or days


def find_order_header(source: Source) -> Header:
    """That of the first sheet with orders."""
    return _headers_in(source, tops_of(source, ORDERS.size))[0]


def parts_of(source: Source) -> list[Part]:
    """Every table in an archive counts. Several sheets do so only if the user says it."""
    tops = tops_of(source, ORDERS.size)
    headers = _headers_in(source, tops)
    files = Counter(header.body.file for header in headers)
    if max(files.values()) > 1 and not source.all_sheets:
        # What else there is to say depends on the answer, so the reading ends here.
        sheets = [header.body.part for header in headers if files[header.body.file] > 1]
        raise InputError(_which_sheets(source.path, sheets))
    if source.all_sheets or len({top.grid.file for top in tops}) > 1:
        _account_for_the_rest(source, tops, headers)
    return [Part(source, header) for header in headers]


def _headers_in(source: Source, tops: list[Top]) -> list[Header]:
    try:
        headers = find_headers(source, ORDERS, tops)
    except MissingColumns as missing:
        return _headers_of_dates(source, tops, missing)
    for header in headers:
        require_clear(header, ORDERS, source.habits)
    return headers


def _headers_of_dates(source: Source, tops: list[Top], missing: MissingColumns) -> list[Header]:
    found: dict[str, Header] = {}
    for top in tops:
        if header := _header_of_dates(source, top):
            found.setdefault(top.grid.place, header)
    if found:
        return list(found.values())
    if not missing.titles:
        raise missing
    other = (
        "Each column needs a header, and each date its year in the same cell. Or give a row for "
        "each customer and a column for each date, such as 2024-06-30, or for each month or "
        "week, such as 2024-06 or 2024-W26."
    )
    *others, last = missing.findings
    raise InputError(*others, replace(last, text=f"{last.text} {other}")) from None


def _header_of_dates(source: Source, top: Top) -> Header | None:
    for depth, (_, titles) in enumerate(top.lines):
        dates = date_columns(titles)
        if len(dates) < 2 or _has_a_quantity(titles, dates):
            continue
        first_filled = min(
            at for _, cells in top.lines[depth:] for at, cell in enumerate(cells) if cell
        )
        if dates[0] > 1 and _numbers_the_rows([cells[0] for _, cells in top.lines[depth:]]):
            first_filled = 1
        names = named_in(titles, ORDERS, source.habits).get("id", first_filled)
        header = top.header_at(depth, {"id": names})
        if names not in dates and _has_numbers_below(header, dates):
            return header
    return None


def _has_a_quantity(cells: list[str], dates: list[int]) -> bool:
    """Such a row is an order line with two dates. In a header, a year may stand over its total."""
    others = [cell for at, cell in enumerate(cells) if at not in dates]
    return any(readings(cell) and not re.fullmatch(r"20\d\d", cell) for cell in others)


def _numbers_the_rows(column: list[str]) -> bool:
    """pandas and R save a first column with no header, which counts from 0 or from 1."""
    title, *cells = column
    counts = [str(number) for number in range(len(column))]
    return not title and cells in (counts[:-1], counts[1:])


def _has_numbers_below(header: Header, columns: list[int]) -> bool:
    """A title may hold two dates too, and so may a line of orders."""
    cells = [row[at] for row in header.sample for at in columns if at < len(row) and row[at]]
    numbers = [cell for cell in cells if readings(cell) or cell in NO_VALUE]
    return 2 * len(numbers) > len(cells)


def _which_sheets(path: Path, names: list[str]) -> Finding:
    """One may be a month's orders, and as well a copy or an extract of another."""
    all_sheets = Answer("orders", {"sheets": "all"}, "the orders go on over all the sheets")
    one_sheet = [
        Answer("orders", {"sheet": name}, f"only {name} counts")
        for name in names[:MOST_SHEETS_OFFERED]
    ]
    text = f"{path}: more than one sheet has orders: {some(names)}."
    return Finding("question", text, key="orders.sheets", answers=(all_sheets, *one_sheet))


def _account_for_the_rest(source: Source, tops: list[Top], headers: list[Header]) -> None:
    """A month whose header is spelt in another way, or is missing, must not get lost."""
    taken = {header.body.place for header in headers}
    others = [top for top in tops if top.grid.place not in taken and top.lines]
    suspects = {top.grid.place for top in others if _may_hold_orders(source, top)}
    for place, part in {top.grid.place: top.grid.part for top in others}.items():
        text = f"{place}: left out, as it lacks the columns of the others"
        if place in suspects:
            ask_unless_confirmed(
                text,
                topic="unused",
                names=[part],
                meaning="it holds no orders",
                remedy="If it holds orders, give it the same header",
            )
        else:
            settle(text)


def _may_hold_orders(source: Source, top: Top) -> bool:
    rows = [cells for _, cells in top.lines if len(cells) >= len(ORDERS.required)]
    dated = [cells for cells in rows if any(date_readings(day_cell(cell)) for cell in cells)]
    return len(dated) > 1 or any(len(named_in(cells, ORDERS, source.habits)) > 1 for cells in rows)
