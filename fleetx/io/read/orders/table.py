"""Reading a table of past orders: its lines, and those of them that count."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fleetx.io.read.orders.export import Export
from fleetx.io.read.orders.header import ORDERS, find_order_header
from fleetx.io.read.orders.lines import (
    NEGLIGIBLE,
    OrderLines,
    Selection,
    date_of,
    part_of,
    share_of,
)
from fleetx.io.read.orders.meanings import Meanings
from fleetx.io.read.orders.repeats import Repeats
from fleetx.io.read.orders.selection import Selector, column_named
from fleetx.io.read.orders.span import Span, covered_span, stated_span
from fleetx.io.read.orders.values import Values, is_blank, names_in, values_of
from fleetx.io.tables.columns import Column
from fleetx.io.tables.dates import UnclearDates, date_reader
from fleetx.io.tables.header import Header
from fleetx.io.tables.names import plain
from fleetx.io.tables.source import Source
from fleetx.problem.calendar import LONGEST_INTERVAL
from fleetx.runtime.errors import InputError, fault_in_rows, some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, ask_unless_confirmed, settle

# No order waits longer for its delivery: the longest interval, at each side of a season's end.
LONGEST_WAIT = 2 * 7 * LONGEST_INTERVAL
# With a larger share of the lines that have no quantity, they may have theirs in another column.
MOST_BLANKS, FEW_BLANKS = 0.25, 5


class OrderTable(NamedTuple):
    lines: OrderLines
    earlier: OrderLines | None
    """Those of the days before `from`, some of which are still waiting then."""


def read_order_table(source: Source, selection: Selection) -> OrderTable:
    try:
        source.tell(f"reading {source.path.name}")
        return _Reader(source, find_order_header(source), selection).read()
    finally:
        source.tell("")


class _Reader:
    def __init__(self, source: Source, header: Header, selection: Selection) -> None:
        self._source, self._header, self._place = source, header, header.body.place
        self._wanted = set[int]()
        by_header = {
            key: {
                self._header_for(key, name): given
                for name, given in getattr(selection, key).items()
            }
            for key in ("only", "skip", "units", "returns")
        }
        self._selection = replace(selection, **by_header)  # type: ignore[arg-type]
        self._export = Export(source, header, self._wanted)

    def read(self) -> OrderTable:
        export, place, columns = self._export, self._place, self._columns()
        selector = Selector(place, columns, export.rows, self._selection)
        meanings = Meanings(place, columns, export.rows, self._selection)
        quantity = export.quantities.or_zero
        chosen, days = selector.chosen(quantity), self._days()
        day, is_dated = days.or_zero.astype(np.int32), ~np.isnan(days.by_row)
        span = stated_span(place, day[is_dated], self._selection) if is_dated.any() else _NEVER
        within = (day >= span.first.toordinal()) & (day <= span.last.toordinal())

        # A wrong date is a fault wherever it might lie, and a wrong quantity only within the span.
        may_count = within | ~is_dated
        quantity = meanings.with_sales_positive(quantity, chosen & may_count)
        chosen &= ~meanings.cancelled(quantity, chosen & may_count)
        kept = chosen & may_count
        self._refuse_faults(days, kept)
        if not kept.any():
            raise InputError(
                f"{place}: none of the chosen lines lies from {span.first} to {span.last}"
            )

        quantity = meanings.with_returns_negative(quantity, kept)
        meanings.ask_about_units(quantity, kept)
        meanings.ask_about_addresses(export.ids, quantity, kept)
        self._account_for_blanks(kept)
        everything = OrderLines(
            place, *span, export.ids, day, quantity * selector.factors(kept), export.rows
        )
        lines = everything.of_rows(kept)
        first, last = covered_span(lines, day[within], export.rows[within], self._selection)
        lines = self._without_repeats(lines._replace(first=first, last=last), kept)
        return OrderTable(lines, self._earlier(everything, chosen & is_dated, day[is_dated].min()))

    def _refuse_faults(self, days: Values, kept: np.ndarray) -> None:
        faults = self._faults("id", names_in(self._export.ids), kept) + self._numbered_lines()
        faults += self._faults("date", days, kept)
        faults += self._faults("quantity", self._export.quantities, kept)
        if faults:
            raise InputError(*faults)

    def _earlier(self, everything: OrderLines, chosen: np.ndarray, start: int) -> OrderLines | None:
        """`start` is the table's first day."""
        end = everything.first.toordinal()
        start = max(start, end - LONGEST_WAIT)
        kept = chosen & (everything.day >= start) & (everything.day < end)
        if not kept.any():
            return None
        lines = everything.of_rows(kept)._replace(first=date_of(start), last=date_of(end - 1))
        if self._selection.repeats != "drop":
            return lines
        return lines.of_rows(~Repeats(lines, self._export.hashes[kept]).to_drop())

    def _header_for(self, key: str, name: str) -> str:
        """A key may call a column by the table's own header, and the customers' also `id`."""
        header = self._header
        at = header.columns["id"] if name == "id" else None
        at = column_named(self._place, key, name, header.titles) if at is None else at
        if at in (header.columns.get("date"), header.columns.get("quantity")):
            remedy = ". For dates, give `from` and `to`" * (at == header.columns.get("date"))
            raise InputError(f"{self._place}: `{key}` cannot go by the column {name}{remedy}")
        self._wanted.add(at)
        return header.titles[at]

    def _columns(self) -> dict[str, Column]:
        """By header: those that a key names, and those that may matter."""
        export, titles = self._export, self._header.titles
        columns = dict(export.others)
        if (names := self._header.columns["id"]) in self._wanted:
            columns[names] = export.ids
        if dates := self._wanted - columns.keys():
            raise InputError(f"{self._place}: {titles[min(dates)]} is a date: give `from` and `to`")
        return {titles[at]: columns[at] for at in sorted(columns, key=self._wanted.__contains__)}

    def _days(self) -> Values:
        dates = self._export.dates
        try:
            read = date_reader(dates.cells, self._source.habits.date_order)
        except UnclearDates as error:
            rows = [self._rows_of("date")[(dates.codes == c).argmax()] for c in error.cells]
            raise InputError(fault_in_rows(self._place, rows, str(error))) from None
        return values_of(dates, lambda cell: read(cell).toordinal())

    def _rows_of(self, name: str) -> np.ndarray:
        rows = self._export.rows
        return (
            np.full_like(rows, self._header.row)
            if self._export.is_wide and name == "date"
            else rows
        )

    def _faults(self, name: str, values: Values, used: np.ndarray) -> list[str]:
        title = "" if self._export.is_wide else self._header.titles[self._header.columns[name]]
        return values.faults(used, self._rows_of(name), self._place, title)

    def _numbered_lines(self) -> list[str]:
        ids, titles, used = self._export.ids, self._header.titles, self._header.columns["id"]
        rivals = [
            t for at, t in enumerate(titles) if at != used and plain(t) in ORDERS.synonyms["id"]
        ]
        is_chosen = self._export.is_wide or "id" in self._source.habits.columns
        if not rivals or is_chosen or len(ids.cells) < len(ids.codes):
            return []
        return [
            f"{self._place}: the column {titles[used]} seems to number the lines. To take the "
            f"customers from {rivals[0]}, give `columns: {{id: {rivals[0]}}}`"
        ]

    def _account_for_blanks(self, kept: np.ndarray) -> None:
        export = self._export
        nothing = kept & (export.quantities.by_row == 0)
        if export.is_wide or not nothing.any():
            return
        rows = export.rows[nothing][export.quantities.column.of_rows(nothing).where(is_blank)]
        if not len(rows):
            return
        named = some([*map(str, rows.tolist())])
        if len(rows) <= max(MOST_BLANKS * kept.sum(), FEW_BLANKS):
            settle(f"{self._place}: no quantity, and so no order, in row {named}", rows)
            return
        title = self._header.titles[self._header.columns["quantity"]]
        ask_unless_confirmed(
            f"{self._place}: {len(rows):,} of {kept.sum():,} lines have no {title}: row {named}",
            topic="lines",
            names=[title],
            meaning="they are no orders",
            remedy="If they are orders, fill it in, or take the quantity from another column",
            rows=rows,
        )

    def _without_repeats(self, lines: OrderLines, kept: np.ndarray) -> OrderLines:
        if (choice := self._selection.repeats) == "keep":
            return lines
        repeats = Repeats(lines, self._export.hashes[kept])
        copies = repeats.to_drop() if choice else repeats.suspected()
        if copies is None or not copies.any():
            return lines
        rows, days = lines.row[copies], lines.day[copies]
        text = (
            f"{self._place}: {part_of(lines.quantity, copies)}, repeat earlier ones: from row "
            f"{rows[0]}, dated {date_of(days.min())} to {date_of(days.max())}"
        )
        if choice or share_of(lines.quantity, copies) < NEGLIGIBLE:
            settle(f"{text}. They are left out", rows, "orders.repeats")
        else:
            ask(
                text,
                Answer("orders", {"repeats": "drop"}, "two exports overlap"),
                Answer("orders", {"repeats": "keep"}, "each is an order of its own"),
                rows=rows,
                key="orders.repeats",
            )
        return lines.of_rows(~copies)


_NEVER = Span(date_of(1), date_of(1))
