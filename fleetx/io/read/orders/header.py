"""The header of a table of orders: a row for each line, or a column for each date."""

from fleetx.io.tables.dates import SERIAL, date_readings, day_cell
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
from fleetx.io.tables.numbers import readings
from fleetx.io.tables.source import Size, Source
from fleetx.io.tables.table import NO_VALUE
from fleetx.runtime.errors import InputError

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


def date_columns(titles: list[str]) -> list[int]:
    """A day's serial number is a date in a column of dates, but not in a header."""
    cells = enumerate(map(day_cell, titles))
    return [at for at, cell in cells if date_readings(cell) and not SERIAL.fullmatch(cell)]


def find_order_header(source: Source) -> Header:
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
