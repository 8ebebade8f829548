"""A first look at a table: its header and its first rows."""

from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from fleetx.io.read.customer_table import CUSTOMERS
from fleetx.io.read.orders.header import ORDERS, date_columns, find_order_header
from fleetx.io.read.records import VEHICLE_TYPES
from fleetx.io.stored.plan_file import PLAN
from fleetx.io.tables.cells import Date, TimeOfDay
from fleetx.io.tables.header import Header, Top, find_header, named_in, tops_of
from fleetx.io.tables.source import Source
from fleetx.runtime.errors import InputError

SHAPES = {
    "orders": ORDERS,
    "customers": replace(
        CUSTOMERS, required=("id",), optional=("annual_demand", *CUSTOMERS.optional)
    ),
    "today": PLAN,
    "vehicle_types": VEHICLE_TYPES,
}
FIRST_ROWS = 5
DEEPEST_ROW = 200_000


class Preview(NamedTuple):
    titles: list[str]
    rows: dict[int, list[str]]
    """By the number that a spreadsheet shows."""
    columns: dict[str, str]
    """The header that the reader takes for each of its columns."""
    is_by_date: bool
    """Whether orders have a column for each date."""


def header_of(source: Source, key: str) -> Header:
    """The reader's, or where that finds none, the likeliest."""
    with suppress(InputError):
        return find_order_header(source) if key == "orders" else find_header(source, SHAPES[key])
    tops = tops_of(source, SHAPES[key].size)
    if not (filled := [top for top in tops if len(top.lines) > 1]):
        failures = (top.failure for top in tops if top.failure)
        raise next(failures, InputError(f"{source.path}: expected a header with rows below it"))
    top = max(filled, key=_usual_width)
    depth = next(n for n, (_, row) in enumerate(top.lines) if _width(row) >= _usual_width(top))
    return top.header_at(depth, named_in(top.lines[depth][1], SHAPES[key], source.habits))


def preview_of(source: Source, key: str, wanted: Collection[int] = ()) -> Preview:
    """With the `wanted` rows too, unless they lie very deep."""
    header = header_of(source, key)
    rows: dict[int, list[str]] = {}
    last = min(max(wanted, default=0), DEEPEST_ROW)
    with suppress(InputError):
        lines = takewhile(lambda line: len(rows) < FIRST_ROWS or line[0] <= last, header.body.lines)
        for number, cells in lines:
            if len(rows) < FIRST_ROWS or number in wanted:
                rows[number] = [*map(as_text, cells)]
    titles = [*map(as_text, header.titles)]
    columns = {name: titles[at] for name, at in header.columns.items()}
    return Preview(titles, rows, columns, key == "orders" and len(date_columns(header.titles)) > 1)


def as_text(cell: str) -> str:
    """A workbook's date or time as it would be typed."""
    if isinstance(cell, TimeOfDay):
        return "{}:{:02}".format(*divmod(round(cell.value.total_seconds() / 60), 60))
    return cell.value.isoformat() if isinstance(cell, Date) else str(cell)


def _width(row: list[str]) -> int:
    return sum(map(bool, row))


def _usual_width(top: Top) -> int:
    """Of its lines. A wrong delimiter gives one, or widths that vary."""
    widths = Counter(_width(row) for _, row in top.lines)
    return max(widths, key=lambda width: (widths[width], width))
