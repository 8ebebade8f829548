"""A first look at a table: its header, its first rows, and guesses at which column is which."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from fleetx.io.read.customer_table import CUSTOMERS
from fleetx.io.read.orders.header import ORDERS, date_columns, find_order_header
from fleetx.io.read.records import VEHICLE_TYPES
from fleetx.io.stored.plan_file import PLAN
from fleetx.io.tables.cells import Date, TimeOfDay
from fleetx.io.tables.dates import date_readings, day_cell
from fleetx.io.tables.header import Header, Top, find_header, named_in, tops_of
from fleetx.io.tables.names import plain
from fleetx.io.tables.numbers import readings
from fleetx.io.tables.source import Habits, Source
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
# For each column, what its header may hold, the likeliest first.
_AMOUNTS = "qty|quant|menge|cantidad|aantal|case|unit|pallet|box|kg|kilo|weight|volume|lit[er]"
HINTS = {
    "id": (
        "^(cust|client|kund|klant|shop|store|outlet|account|shipto).*(id|no|nr|number|code)$",
        "^(cust|client|kund|klant|shop|store|outlet|account|shipto|tienda|debtor|site)",
        "name|id$",
    ),
    "date": ("deliver|ship|liefer", "dat|day|fecha"),
    "quantity": (f"^(?!.*(price|cost|value)).*({_AMOUNTS})", "amount"),
    "annual_demand": ("annual|year|jahr", "demand", f"^(?!.*(price|cost|value)).*({_AMOUNTS})"),
    "lat": ("^lat|lat$|latitud|breite",),
    "lon": ("^lon(?!ges)|^lng|lon$|lng$|longitud|länge",),
}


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


def guessed_key(source: Source) -> str:
    """The problem's key for a table like this."""
    header = header_of(source, "orders")
    for key in "today", "vehicle_types":
        if len(named_in(header.titles, SHAPES[key], source.habits)) >= len(SHAPES[key].required):
            return key
    columns = _guesses(header, "orders")
    is_dated = {"date", "quantity"} <= columns.keys() and "lat" not in _guesses(header, "customers")
    at = columns.get("id", 0)
    names = [row[at] for row in header.sample if at < len(row)]
    is_repeated = "date" in columns and len({*names}) < len(names)
    is_named = len(header.columns) == len(ORDERS.required) or date_columns(header.titles)[1:]
    return "orders" if is_dated or is_repeated or is_named else "customers"


def guessed_columns(source: Source, key: str, has_orders: bool) -> dict[str, str]:
    """Those headers that the reader would not find by itself."""
    header = header_of(source, key)
    if key == "orders" and date_columns(header.titles)[1:]:
        return {}
    found = _guesses(header, key) if key in ("orders", "customers") else {}
    left_out = set(header.columns)
    if has_orders:
        left_out.add("annual_demand")
    return {name: as_text(header.titles[at]) for name, at in found.items() if name not in left_out}


def _guesses(header: Header, key: str) -> dict[str, int]:
    """By a column's content and its header."""
    columns = named_in(header.titles, SHAPES[key], Habits()) | header.columns
    tests: dict[str, Callable[[str], object]] = {"date": _is_date, "id": bool}
    names = ("date", "id", "quantity") if key == "orders" else ("lat", "lon", "id", "annual_demand")
    for name in (name for name in names if name not in columns):
        fits = [
            at
            for at, title in enumerate(header.titles)
            if title
            and at not in columns.values()
            and _holds(header, at, tests.get(name, readings))
        ]
        hinted = (
            at for hint in HINTS[name] for at in fits if re.search(hint, plain(header.titles[at]))
        )
        words = [at for at in fits if not _holds(header, at, readings)]
        unhinted = {"date": fits, "id": words + fits, "quantity": fits[::-1]}.get(name, [])
        if (at := next(hinted, next(iter(unhinted), None))) is not None:
            columns[name] = at
    return columns


def _holds(header: Header, at: int, test: Callable[[str], object]) -> bool:
    cells = [row[at] for row in header.sample if at < len(row) and row[at]]
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def _is_date(cell: str) -> bool:
    """A bare number could be a day's serial number, but is more often something else."""
    return bool(date_readings(day_cell(cell))) and (not cell.isdigit() or len(cell) == 8)


def _width(row: list[str]) -> int:
    return sum(map(bool, row))


def _usual_width(top: Top) -> int:
    """Of its lines. A wrong delimiter gives one, or widths that vary."""
    widths = Counter(_width(row) for _, row in top.lines)
    return max(widths, key=lambda width: (widths[width], width))
