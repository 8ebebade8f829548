"""An export that gives a customer or a date once, for an order or a group, and sums its groups."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fleetx.io.read.orders.sums import NEARLY_ALL, Forms, rows_of_sums, sums_within
from fleetx.io.tables.columns import Column
from fleetx.io.tables.dates import date_readings
from fleetx.io.tables.numbers import readings
from fleetx.io.tables.totals import ROUNDING, has_total_word, is_total_label


class Cells(NamedTuple):
    """The rows below the header."""

    ids: Column
    dates: Column
    quantity: np.ndarray
    """0 where it is empty or unreadable."""
    has_quantity: np.ndarray
    is_sum: np.ndarray
    """Its quantity is the formula of a sum, with no result to check."""
    others: dict[int, Column]
    """By position."""
    order_at: int | None

    @property
    def order(self) -> Column | None:
        """The orders' numbers."""
        return None if self.order_at is None else self.others.get(self.order_at)


class Groups:
    """Which rows are lines, and from which row each has its customer and its date."""

    def __init__(self, cells: Cells, is_header: np.ndarray) -> None:
        self._cells, ids, dates = cells, cells.ids, cells.dates
        self._named, self._dated = ids.filled, dates.filled
        described = _any_of(cells, _describes)
        is_date = dates.where(lambda cell: bool(date_readings(cell)))
        forms = Forms(cells.quantity, self._named, is_date, described)

        lines = cells.has_quantity & ~is_header
        labelled = self._labelled(forms, lines)
        sums, self.off = rows_of_sums(forms, lines, labelled)
        """Booleans by row: it has the form of the sums, but does not add up."""
        lines &= ~(labelled | sums)
        headings = self._headings(forms, lines, labelled, is_header)
        self._fill_down(lines, headings & self._named, headings & is_date)
        self._starts = self._find_starts()
        for starts in self._starts:
            lines &= ~sums_within(forms, lines, starts)
        self.totals = cells.has_quantity & ~is_header & ~lines
        is_empty = ~cells.has_quantity & self._named & self._dated & ~is_header
        self.lines = lines | (is_empty & ~np.append(self.inherits[1:], False))
        """Booleans by row. An order with no quantity is one, unless lines follow below it."""

    def customers(self, title: str) -> Column:
        """By row. A heading loses what is not the name, as in `Customer: Shop 1 (65)`."""
        ids, source = self._cells.ids, self._customer_row
        if not self.inherits.any():
            return ids
        headings, sizes = np.unique(source[self.lines & ~self.lines[source]], return_counts=True)
        coded = ids.codes[headings].tolist()
        # A number in brackets may as well be all that tells two shops apart.
        has_counts = all(
            ids.cells[c].endswith(f" ({n})") for c, n in zip(coded, sizes, strict=True)
        )
        names, label = [*ids.cells], re.compile(rf"(?i)^{re.escape(title)}\s*:\s*")
        for code in set(coded):
            name = names[code].rpartition(" (")[0] if has_counts else names[code]
            names[code] = label.sub("", name)
        distinct = {name: code for code, name in enumerate(dict.fromkeys(names))}
        codes = np.array([distinct[name] for name in names], np.int32)
        return Column([*distinct], codes[ids.codes[source]]).pruned()

    def dates(self) -> Column:
        return self._filled(self._cells.dates, self._date_row)

    def with_their_orders(self, hashes: np.ndarray) -> np.ndarray:
        """By row. Like lines of two orders differ, though only a row above says so."""
        if not self.inherits.any():
            return hashes
        itself = np.arange(len(hashes))
        sources = [
            np.where(rows < itself, rows, 0) for rows in (self._customer_row, self._date_row)
        ]
        return hashes + 31 * hashes[np.maximum(*sources)] * self.inherits

    def filled_down(self, column: Column) -> Column:
        """Another column, whose cells too may be given once, for an order or for a customer."""
        if ((filled := column.filled) | ~self.lines).all():
            return column
        rows = self.lines | filled
        *_, by_order, by_customer, _ = self._starts
        for starts in (by_order & rows, by_customer & rows):
            at_starts, elsewhere = filled[starts].sum(), filled[~starts].sum()
            if at_starts > NEARLY_ALL * starts.sum() and 2 * elsewhere < (rows & ~starts).sum():
                return column.of_rows(_last(starts | filled))
        # Where only some orders have it, it is theirs if it never stands on a later line.
        itself = np.arange(len(filled))
        sources = self._date_row, self._customer_row
        for source in sorted(sources, key=lambda rows: (rows < itself).sum()):
            if (inherits := source < itself).any() and not filled[inherits & self.lines].any():
                return column.of_rows(source)
        return column

    def _filled(self, column: Column, source: np.ndarray) -> Column:
        return column.of_rows(source) if self.inherits.any() else column

    def _labelled(self, forms: Forms, lines: np.ndarray) -> np.ndarray:
        """The totals that say so. A customer may be called All Saints, and a product Total."""
        ids, dates = self._cells.ids, self._cells.dates
        found = dates.where(has_total_word) | ids.where(is_total_label)
        found |= ~forms.complete & (self._cells.is_sum | _any_of(self._cells, is_total_label))
        worded = ids.where(has_total_word) & lines & ~found
        if (undated := worded & ~self._dated).any():
            customers = ids.codes[worded & self._dated]
            if (plain := lines & ~found & ~undated)[self._named & ~self._dated].any():
                running = np.cumsum(forms.quantity * plain)
                above = running - (running - forms.quantity * plain)[_last(self._dated)]
                is_small = undated & (forms.quantity < (1 - ROUNDING) * above)
                customers = np.r_[customers, ids.codes[is_small]]
            found |= undated & ~np.isin(ids.codes, customers)
        return found & lines

    def _headings(
        self, forms: Forms, lines: np.ndarray, labelled: np.ndarray, is_header: np.ndarray
    ) -> np.ndarray:
        """The rows other than lines that give a customer or a date to those below."""
        rows = ~lines & ~is_header & ~self._cells.ids.where(is_total_label)
        if (rows & labelled).any():
            running = np.cumsum(forms.quantity * lines)
            starts = np.flatnonzero(self._named)
            below = np.diff(running[starts], append=running[-1])
            is_above = np.zeros_like(rows)
            is_above[starts] = np.isclose(below, forms.quantity[starts], rtol=ROUNDING)
            rows &= ~labelled | is_above
        # Where lines name their own customers, a lone text such as `Page 2` is a remark.
        leads = self._named & np.append((lines & ~self._named)[1:], False)
        if (leads & rows).sum() < (leads & lines).sum():
            rows &= forms.dated
        return rows

    def _fill_down(self, lines: np.ndarray, names: np.ndarray, days: np.ndarray) -> None:
        """An empty cell is filled from above within an order, or where that is the table's habit.

        It stays empty in a sale to a passer-by, among lines that each name their customer.
        """
        cells, itself = self._cells, np.arange(len(lines), dtype=np.int32)
        nameless, undated = lines & ~self._named, lines & ~self._dated
        self._customer_row = self._date_row = itself
        self.inherits = np.zeros_like(lines)
        """Booleans by row: it takes its customer or its date from above."""
        if not (nameless.any() or undated.any()):
            return
        named, dated = names | (lines & self._named), days | (lines & self._dated)
        same_name, same_date = _as_before(cells.ids, named), _as_before(cells.dates, dated)
        in_order = (nameless | same_name) & (undated | same_date)
        numbered = cells.order.filled if cells.order else np.zeros_like(lines)
        if cells.order:
            in_order &= ~numbered | _as_before(cells.order, numbered)

        repeats = same_name & lines & np.r_[False, (named & lines)[:-1]]
        is_habit = nameless.sum() > (repeats & in_order).sum()
        heads_groups = repeats.sum() <= (1 - NEARLY_ALL) * named.sum() and (
            2 * names.sum() > named.sum()
            or len(np.unique(cells.ids.codes[named])) >= NEARLY_ALL * named.sum()
            or (nameless & ~in_order).sum() >= named.sum()
        )
        takes_name = nameless & (undated | (in_order & (is_habit | numbered)) | heads_groups)
        self._customer_row = np.where(takes_name, _last(named | (nameless & ~takes_name)), itself)

        is_habit = undated.sum() > (same_date & lines).sum()
        takes_date = undated & (nameless | in_order | is_habit)
        self._date_row = np.where(takes_date, _last(dated | (undated & ~takes_date)), itself)
        self.inherits = (self._customer_row < itself) | (self._date_row < itself)

    def _find_starts(self) -> list[np.ndarray]:
        """The rows that start a group, by each way of grouping: by order, customer and date."""
        cells = self._cells
        customer, date = (
            np.r_[True, np.diff(self._filled(column, source).codes) != 0]
            for column, source in ((cells.ids, self._customer_row), (cells.dates, self._date_row))
        )
        by_order = customer | date
        if cells.order:
            by_order |= (filled := cells.order.filled) & ~_as_before(cells.order, filled)
        return [*[self._named] * bool(self.inherits.any()), by_order, customer, date]


def _describes(cell: str) -> bool:
    return type(cell) is str and bool(cell) and not readings(cell) and not has_total_word(cell)


def _any_of(cells: Cells, holds: Callable[[str], bool]) -> np.ndarray:
    """By row: whether this holds for any of the other columns."""
    found = np.zeros(len(cells.quantity), bool)
    for at, column in cells.others.items():
        if at != cells.order_at:
            found |= column.where(holds)
    return found


def _last(rows: np.ndarray) -> np.ndarray:
    """By row: the last of these rows up to it, or itself if there is none."""
    itself = np.arange(len(rows))
    found = np.maximum.accumulate(np.where(rows, itself, -1))
    return np.where(found < 0, itself, found)


def _as_before(column: Column, rows: np.ndarray) -> np.ndarray:
    """By row: it is one of these rows, and has the same cell as the one before it."""
    found = np.zeros_like(rows)
    found[rows] = np.diff(column.codes[rows], prepend=-1) == 0
    return found
