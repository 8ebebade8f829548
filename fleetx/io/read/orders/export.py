"""The cells of a table of orders as columns, with a customer and a date for each line."""

import re
from collections.abc import Collection
from operator import itemgetter

import numpy as np

from fleetx.io.read.orders.groups import Cells, Groups
from fleetx.io.read.orders.header import MOST_LINES, ORDERS, date_columns
from fleetx.io.read.orders.lines import part_of
from fleetx.io.read.orders.other_columns import PROBED_LINES, OtherColumns
from fleetx.io.read.orders.values import Values, quantities_in
from fleetx.io.tables.cells import NO_SUM, cell_of
from fleetx.io.tables.columns import (
    Block,
    Coder,
    Column,
    Rows,
    batches,
    full_batches,
    full_rows,
    read_columns,
)
from fleetx.io.tables.dates import day_cell, day_cell_from_1904, to_the_hour
from fleetx.io.tables.header import Header
from fleetx.io.tables.source import Source
from fleetx.io.tables.totals import is_total_label
from fleetx.runtime.errors import InputError, fault_in_rows, some
from fleetx.runtime.inquiry import settle


class Export:
    """Its arrays and columns go by line: totals, headings and remarks are gone."""

    rows: np.ndarray
    ids: Column
    dates: Column
    quantities: Values
    others: dict[int, Column]
    """By position in the header: those that are wanted, and those that may matter."""
    hashes: np.ndarray
    """Of all that a line and its order say, but for customer and quantity."""

    def __init__(self, source: Source, header: Header, wanted: Collection[int]) -> None:
        self._source, self._header, self.place = source, header, header.body.place
        self.is_wide = "date" not in header.columns
        self._dates = date_columns(header.titles) if self.is_wide else []
        taken = {*header.columns.values(), *self._dates}
        self._spare = [at for at, title in enumerate(header.titles) if title and at not in taken]
        rows, (ids, dates, amounts), others = self._read(wanted)
        if not any(ids.cells):
            raise InputError(f"{self.place}: the table has no orders that name a customer")
        values = quantities_in(amounts, self.place, source.habits.decimal, header.body.delimiter)
        columns, hashes = others.columns(), others.hashes()
        is_sum = amounts.having(NO_SUM)
        cells = Cells(ids, dates, values.or_zero, amounts.filled, is_sum, columns, others.order)

        # `lines` picks from the lines as they were read, and `kept` from the rows that are grouped.
        if self.is_wide:
            starts = np.flatnonzero(np.diff(rows, prepend=-1))
            cells, row_of = _by_row(cells, starts), np.cumsum(np.diff(rows, prepend=rows[0]) > 0)
            groups = self._grouped(cells, rows[starts])
            lines = groups.lines[row_of]
            kept, self.dates = row_of[lines], dates.of_rows(lines)
        else:
            groups = self._grouped(cells, rows)
            lines = kept = groups.lines
            self.dates, hashes = groups.dates().of_rows(kept), groups.with_their_orders(hashes)
        self.rows, self.hashes = rows[lines], hashes[lines]
        self.quantities = Values(amounts.of_rows(lines), values.read, values.by_row[lines])
        self.ids = groups.customers(header.titles[header.columns["id"]]).of_rows(kept)
        self.others = {
            self._spare[at - 3] if self.is_wide else at: groups.filled_down(column).of_rows(kept)
            for at, column in cells.others.items()
        }
        if not any(self.ids.cells):
            raise InputError(f"{self.place}: the table has no orders that name a customer")

    def _read(self, wanted: Collection[int]) -> tuple[np.ndarray, list[Column], OtherColumns]:
        header = self._header
        at = range(3) if self.is_wide else [header.columns[name] for name in ORDERS.required]
        spare = dict(enumerate(self._spare, 3)) if self.is_wide else {n: n for n in self._spare}
        others = OtherColumns(
            {n: header.titles[column] for n, column in spare.items()},
            [n for n, column in spare.items() if column in wanted],
            date=at[1],
        )
        tidy = day_cell_from_1904 if header.body.counts_from_1904 else day_cell
        coders = [Coder(at[0]), Coder(at[1], tidy, to_the_hour), Coder(at[2])]

        def watch(block: Block) -> None:
            others.add(block)
            if len(others) - len(block[0]) < PROBED_LINES <= len(others):
                others.narrow(has_gaps=any("" in coder for coder in coders[:2]))
            self._tell(len(others))

        table = batches(self._melted(full_rows(header))) if self.is_wide else full_batches(header)
        return *read_columns(table, coders, watch), others

    def _tell(self, count: int) -> None:
        if count > MOST_LINES:
            raise InputError(f"{self.place}: more than the limit of {MOST_LINES:,} lines")
        share = self._header.body.share_read()
        self._source.tell(f"reading {self._source.path.name}: {share:.0%}, {count:,} lines")

    def _melted(self, rows: Rows) -> Rows:
        """A line for each cell with an order, and enough others to name every customer and date."""
        header, dates, is_first = self._header, self._dates, True
        titles, names = header.titles, header.columns["id"]
        others = [titles[at] for at in self._spare]
        if odd := [title for title in others if re.search(r"\d[./-]\w+[./-]\d", title)]:
            raise InputError(fault_in_rows(self.place, [header.row], f"'{odd[0]}' is not a date"))
        if others:
            settle(f"{self.place}: these columns are not dates, and hold no orders: {some(others)}")
        pick = itemgetter(names, names, *self._spare)
        for number, row in rows:
            if row[dates[0]] != titles[dates[0]] and any(map(cell_of, row)):
                name, _, *rest = pick(row)
                filled = [at for at in dates if is_first or row[at] not in ("", "0", 0)]
                for at in filled or dates[:1]:
                    yield number, (name, titles[at], row[at], *rest)
                is_first &= not cell_of(name) or is_total_label(cell_of(name))

    def _grouped(self, cells: Cells, rows: np.ndarray) -> Groups:
        title = None if self.is_wide else self._header.titles[self._header.columns["date"]]
        groups = Groups(cells, is_header=cells.dates.where(lambda cell: cell == title))
        for found, text in (
            (groups.totals & ~groups.off, "left out as totals"),
            (groups.off, "left out as totals like the others, though they do not add up"),
        ):
            if found.any():
                settle(
                    f"{self.place}: {text}: row {some([*map(str, rows[found].tolist())])}",
                    rows[found],
                )
        if (inherits := groups.inherits[groups.lines]).any():
            first = rows[groups.lines][inherits.argmax()]
            settle(
                f"{self.place}: the customer or the date is taken from a row above for "
                f"{part_of(cells.quantity[groups.lines], inherits)}, first in row "
                f"{first}",
                [first],
            )
        return groups


def _by_row(cells: Cells, starts: np.ndarray) -> Cells:
    """Where a row has many dates, it is grouped and summed as one line of one date."""
    return cells._replace(
        ids=cells.ids.of_rows(starts),
        dates=Column(cells.dates.cells[:1], np.zeros(len(starts), np.int32)),
        quantity=np.add.reduceat(cells.quantity, starts),
        has_quantity=np.logical_or.reduceat(cells.has_quantity, starts),
        is_sum=np.logical_or.reduceat(cells.is_sum, starts),
        others={at: column.of_rows(starts) for at, column in cells.others.items()},
    )
