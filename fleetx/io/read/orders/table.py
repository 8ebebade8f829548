"""Reading past orders: the lines of all their files and sheets, and those of them that count."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetx.io.read.orders.addresses import ask_about_addresses
from fleetx.io.read.orders.days import Days, read_days
from fleetx.io.read.orders.demand_headers import ask_about_money
from fleetx.io.read.orders.export import read_lines, require_few_enough
from fleetx.io.read.orders.header import ORDERS, parts_of
from fleetx.io.read.orders.keys import Period, Selection
from fleetx.io.read.orders.lines import Lines, in_one
from fleetx.io.read.orders.meanings import (
    ask_about_measures,
    ask_about_units,
    cancelled_lines,
    with_returns_negative,
    with_sales_positive,
)
from fleetx.io.read.orders.named_columns import spelt_as_in, with_named_columns
from fleetx.io.read.orders.products import ProductReader
from fleetx.io.read.orders.repeats import copies_among, without_repeats
from fleetx.io.read.orders.selection import chosen_lines, in_the_problems_units
from fleetx.io.read.orders.shares import part_of
from fleetx.io.read.orders.span import Span, covered_span, date_of, stated_span
from fleetx.io.read.orders.values import faults_in_names
from fleetx.io.read.stated_products import StatedProducts
from fleetx.io.tables.corrections import Corrector
from fleetx.io.tables.frames import cells_in, filled
from fleetx.io.tables.header import column_answers
from fleetx.io.tables.names import plain
from fleetx.io.tables.source import Source
from fleetx.problem.calendar import LONGEST_INTERVAL
from fleetx.runtime.errors import InputError, advised
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, ask_unless_confirmed, settle

# No order waits longer for its delivery: the longest interval, at each side of a season's end.
LONGEST_WAIT = 2 * 7 * LONGEST_INTERVAL
# With a larger share of the lines that have no quantity, they may have theirs in another column.
MOST_BLANKS = 0.25
FEW_BLANKS = 5


class Stretch(NamedTuple):
    lines: Lines
    span: Span
    """The lines need not lie on its ends."""


class OrderTable(NamedTuple):
    history: Stretch
    earlier: Stretch | None
    """The days before `from`, some of whose orders are still waiting then."""
    period: Period | None
    """As the user states it, or as the dates show it."""
    products: Sequence[str]
    product_title: str
    """The header of their column."""


def read_order_table(
    sources: Sequence[Source], selection: Selection, stated: StatedProducts
) -> OrderTable:
    products = ProductReader(stated, selection)
    try:
        lines, selection = _all_lines(sources, selection, products)
        return _those_that_count(lines, selection, products)
    finally:
        sources[0].tell("")


def _all_lines(
    sources: Sequence[Source], selection: Selection, products: ProductReader
) -> tuple[Lines, Selection]:
    """Also returns the selection with the headers that the lines have."""
    pieces: list[Lines] = []
    corrector = Corrector(sources[0])
    for source in sources:
        source.tell(f"reading {source.path.name}")
        for as_saved in parts_of(source):
            header = corrector.corrected(as_saved.header, source.path.name, shared=("id", "date"))
            part = as_saved._replace(header=header)
            keys = spelt_as_in(part, selection)
            piece = read_lines(part, keys, products.named_titles(part))
            _refuse_line_numbers(piece)
            pieces.append(with_named_columns(products.with_cells(piece), keys))
            require_few_enough(part.place, sum(map(len, pieces)))
    corrector.account()
    lines = in_one(pieces)
    if not filled(lines.customers).any():
        raise InputError(f"{lines.place}: the table has no orders that name a customer")
    return lines, spelt_as_in(lines.parts[0], selection)


def _those_that_count(lines: Lines, selection: Selection, products: ProductReader) -> OrderTable:
    chosen = chosen_lines(lines, selection)
    days = read_days(lines, selection.period)
    lines = lines.having(day=days.day)
    is_dated = days.day > 0
    span = stated_span(lines, selection)
    within = span.holds(days.day)

    # A wrong date is a fault wherever it might lie, and a wrong quantity only within the span.
    may_count = within | ~is_dated
    lines = with_sales_positive(lines, selection, chosen & may_count)
    chosen &= ~cancelled_lines(lines, selection, chosen & may_count)
    _refuse_faults(lines, days, chosen & may_count)
    _ask_about_missing_dates(lines, chosen & ~is_dated, chosen & may_count)
    counted = chosen & within
    if not counted.any():
        raise InputError(f"{lines.place}: none of the chosen lines lies {span}")

    lines = with_returns_negative(lines, selection, counted)
    if not lines.parts[0].has_date_columns:
        ask_about_money(lines.parts[0].header, "quantity")
    ask_about_units(lines, selection, counted)
    ask_about_measures(lines, selection, counted)
    ask_about_addresses(lines, counted)
    _account_for_blanks(lines, counted)
    lines = in_the_problems_units(lines, selection, counted)
    lines = products.with_numbers(lines, selection, counted)
    covered = covered_span(lines, span, counted, days.period) if selection.gives_demand else span
    history = Stretch(without_repeats(lines.where(counted), selection.repeats), covered)
    earlier = _earlier(lines, selection, chosen, span)
    return OrderTable(history, earlier, days.period, products.names, products.title)


def _earlier(lines: Lines, selection: Selection, chosen: np.ndarray, span: Span) -> Stretch | None:
    day = lines["day"]
    end = span.first.toordinal()
    start = max(day[day > 0].min(), end - LONGEST_WAIT)
    waiting = chosen & (day >= start) & (day < end)
    if not waiting.any():
        return None
    lines = lines.where(waiting)
    if selection.repeats == "drop":
        lines = lines.where(~copies_among(lines))
    return Stretch(lines, Span(date_of(start), date_of(end - 1)))


def _refuse_faults(lines: Lines, days: Days, used: np.ndarray) -> None:
    faults = lines.faults("id", faults_in_names(lines.customers), used)
    faults += lines.faults("date", days.faults, used)
    faults += lines.faults("quantity", lines.table["fault"], used)
    if faults:
        raise InputError(*faults)


def _refuse_line_numbers(lines: Lines) -> None:
    """A database calls its rows' numbers `id`, and then has the customers in another column."""
    part = lines.parts[0]
    if part.has_date_columns or "id" in part.source.habits.columns:
        return
    rivals = [t for t in part.further_titles().values() if plain(t) in ORDERS.synonyms["id"]]
    if rivals and 0 < len(lines) == len(cells_in(lines.customers)):
        raise InputError(
            advised(
                f"{part.place}: the column {part.title_of('id')} seems to number the lines",
                f"To take the customers from {rivals[0]}, give `columns: {{id: {rivals[0]}}}`",
                *column_answers("id", [*rivals, part.title_of("id")]),
            )
        )


def _ask_about_missing_dates(lines: Lines, undated: np.ndarray, used: np.ndarray) -> None:
    """An order that is not shipped yet often has none."""
    undated = undated & (lines["quantity"] != 0)
    if not undated.any():
        return
    first = int(undated.argmax())
    part, row = lines.cell_at(first, "date")
    title = part.title_of("date")
    text = (
        f"{part.place}, row {row}, column {title}: a date is needed. There is none in "
        f"{part_of(lines['quantity'], undated, used)}"
    )
    skip = Answer("orders", {"skip": {title: [""]}}, "they were not delivered")
    rows = lines.rows(undated, "date")
    if filled(lines.dates)[undated].any() or not filled(lines.dates)[:first].any():
        ask(text, skip, rows=rows, key="orders.skip")
        return
    ask_unless_confirmed(
        text,
        skip,
        topic="lines",
        names=[title],
        meaning="each has the date of the line above it",
        rows=rows,
    )


def _account_for_blanks(lines: Lines, counted: np.ndarray) -> None:
    is_blank = counted & ~lines["has_quantity"]
    if not is_blank.any():
        return
    rows = lines.rows(is_blank, "quantity")
    if is_blank.sum() <= max(MOST_BLANKS * counted.sum(), FEW_BLANKS):
        settle(f"{lines.place}: no quantity, and so no order, in {lines.name_rows(is_blank)}", rows)
        return
    title = lines.part_at(is_blank.argmax()).title_of("quantity")
    ask_unless_confirmed(
        f"{lines.place}: {is_blank.sum():,} of {counted.sum():,} lines have no {title}: "
        f"{lines.name_rows(is_blank)}",
        topic="lines",
        names=[title],
        meaning="they are no orders",
        remedy="If they are orders, fill it in, or take the quantity from another column",
        rows=rows,
    )
