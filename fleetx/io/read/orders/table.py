"""Reading a table of past orders: its lines, those of them that are chosen, and the doubts."""

import logging
from dataclasses import replace

import numpy as np

from fleetx.io.read.orders.export import Export
from fleetx.io.read.orders.header import ORDERS, find_order_header
from fleetx.io.read.orders.lines import OrderLines, Selection, date_of, part_of
from fleetx.io.read.orders.repeats import Repeats
from fleetx.io.read.orders.selection import Selector, column_named
from fleetx.io.read.orders.span import span_doubts, span_of
from fleetx.io.read.orders.values import Values, is_blank, names_in, values_of
from fleetx.io.tables.dates import UnclearDates, date_reader
from fleetx.io.tables.header import Header
from fleetx.io.tables.names import plain
from fleetx.io.tables.source import Source
from fleetx.runtime.errors import InputError, some

log = logging.getLogger(__name__)


def read_order_lines(source: Source, selection: Selection) -> OrderLines:
    try:
        source.tell(f"reading {source.path.name}")
        return _Reader(source, find_order_header(source), selection).read()
    finally:
        source.tell("")


class _Reader:
    def __init__(self, source: Source, header: Header, selection: Selection) -> None:
        self._source, self._header, self._place = source, header, header.body.place
        self._wanted = set[int]()
        self._selection = replace(
            selection,
            only={
                self._header_for("only", name): values for name, values in selection.only.items()
            },
            skip={
                self._header_for("skip", name): values for name, values in selection.skip.items()
            },
            units={
                self._header_for("units", name): sizes for name, sizes in selection.units.items()
            },
        )
        self._export = Export(source, header, self._wanted)

    def read(self) -> OrderLines:
        export, place, selector = self._export, self._place, self._selector()
        quantity = export.quantities.or_zero
        chosen, days = selector.chosen(quantity), self._days()
        day, is_dated = days.or_zero.astype(np.int32), ~np.isnan(days.by_row)
        # A wrong date is a fault wherever it might lie, and a wrong quantity only within the span.
        faults = self._faults("date", days, chosen)
        first, last = span_of(place, day[is_dated], self._selection) if is_dated.any() else _NEVER
        within = (day >= first.toordinal()) & (day <= last.toordinal())
        kept = chosen & (within | ~is_dated)
        faults = self._faults("id", names_in(export.ids), kept) + self._numbered_lines() + faults
        if faults := faults + self._faults("quantity", export.quantities, kept):
            raise InputError(*faults)
        if not kept.any():
            raise InputError(f"{place}: none of the chosen lines lies from {first} to {last}")

        lines = OrderLines(place, first, last, export.ids, day, quantity).of_rows(kept)
        doubts = [*selector.doubts(kept, lines.quantity)]
        lines = lines._replace(quantity=lines.quantity * selector.factors(kept))
        for doubt in (*doubts, *span_doubts(lines, day[within], export.rows[within])):
            log.warning(f"{place}: {doubt}")
        self._notice_blanks(kept)
        return self._without_repeats(lines, kept)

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

    def _selector(self) -> Selector:
        export, titles = self._export, self._header.titles
        columns = dict(export.others)
        if (names := self._header.columns["id"]) in self._wanted:
            columns[names] = export.ids
        if dates := self._wanted - columns.keys():
            raise InputError(f"{self._place}: {titles[min(dates)]} is a date: give `from` and `to`")
        by_title = {
            titles[at]: columns[at] for at in sorted(columns, key=self._wanted.__contains__)
        }
        return Selector(self._place, by_title, self._selection)

    def _days(self) -> Values:
        dates = self._export.dates
        try:
            read = date_reader(dates.cells, self._source.habits.date_order)
        except UnclearDates as error:
            rows = (str(self._rows_of("date")[(dates.codes == c).argmax()]) for c in error.cells)
            raise InputError(f"{self._place}, row {' and row '.join(rows)}: {error}") from None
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

    def _notice_blanks(self, kept: np.ndarray) -> None:
        export = self._export
        nothing = kept & (export.quantities.by_row == 0)
        if not export.is_wide and nothing.any():
            rows = export.rows[nothing][export.quantities.column.of_rows(nothing).where(is_blank)]
            if len(rows):
                named = some([*map(str, rows.tolist())])
                log.warning(f"{self._place}: no quantity, and so no order, in row {named}")

    def _without_repeats(self, lines: OrderLines, kept: np.ndarray) -> OrderLines:
        if (choice := self._selection.repeats) == "keep":
            return lines
        repeats = Repeats(lines, self._export.hashes[kept])
        if (copies := repeats.suspected()) is None:
            return lines.of_rows(~repeats.copies()) if choice else lines
        part, days = part_of(lines.quantity, copies), lines.day[copies]
        found = (
            f"{part}, repeat earlier ones: from row {self._export.rows[kept][copies.argmax()]}, "
            f"dated {date_of(days.min())} to {date_of(days.max())}"
        )
        if choice:
            log.warning(f"{self._place}: {found}. They are left out")
            return lines.of_rows(~copies)
        log.warning(
            f"{self._place}: {found}. They count twice. If two exports overlap, put "
            "`repeats: drop` under `orders`"
        )
        return lines


_NEVER = date_of(1), date_of(1)
