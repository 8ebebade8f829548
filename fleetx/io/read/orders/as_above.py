"""Lines with no customer or no date. An empty cell may mean "as above", or that there is none."""

from typing import NamedTuple

import numpy as np

from fleetx.io.read.orders.keys import Unnamed
from fleetx.io.read.orders.shares import NEARLY_ALL, NEGLIGIBLE, part_of, share_of
from fleetx.io.read.orders.sums import Forms, last_of
from fleetx.io.tables.frames import codes_of, filled
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, is_confirmed


class AsAbove(NamedTuple):
    """By row."""

    customer: np.ndarray
    """The position of the row that gives its customer, which may be its own."""
    date: np.ndarray
    inherits: np.ndarray
    """Whether either is another row."""


def find_rows_above(
    forms: Forms, is_line: np.ndarray, headings: np.ndarray, unnamed: Unnamed | None
) -> AsAbove:
    itself = np.arange(len(is_line), dtype=np.int32)
    if not (is_line & ~(forms.named & filled(forms.rows.dates))).any():
        return AsAbove(itself, itself, np.zeros_like(is_line))
    gaps = _Gaps(forms, is_line, headings)
    customer = _givers(
        gaps.gives_name | gaps.heading_cash_sales(), gaps.nameless, gaps.taking_the_name(unnamed)
    )
    date = _givers(gaps.gives_date, gaps.undated, gaps.taking_the_date())
    return AsAbove(customer, date, (customer < itself) | (date < itself))


def as_before(cells: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """By row: it is marked, and has the same cell as the marked row before it."""
    chosen = cells[marked]
    is_same = np.zeros(len(chosen), bool)
    is_same[1:] = chosen[1:] == chosen[:-1]
    found = np.zeros_like(marked)
    found[marked] = is_same
    return found


def _givers(gives: np.ndarray, is_empty: np.ndarray, takes: np.ndarray) -> np.ndarray:
    """A line that stays empty passes that on to the lines which continue it."""
    return np.where(takes, last_of(gives | (is_empty & ~takes)), np.arange(len(takes)))


class _Gaps:
    """Every array holds booleans by row."""

    def __init__(self, forms: Forms, is_line: np.ndarray, headings: np.ndarray) -> None:
        self._rows = rows = forms.rows
        self._is_line = is_line
        self._headings = headings
        has_date = filled(rows.dates)
        self.nameless = is_line & ~forms.named
        self.undated = is_line & ~has_date
        self.gives_name = (is_line | headings) & forms.named
        self.gives_date = (is_line & has_date) | (headings & forms.dated)

        same_name = as_before(codes_of(rows.customers), self.gives_name)
        same_date = as_before(codes_of(rows.dates), self.gives_date)
        is_numbered = rows["order"] != 0
        same_number = as_before(rows["order"], is_numbered)
        # Nothing on such a line says that a new order starts.
        self._continues = (
            (self.nameless | same_name) & (self.undated | same_date) & (~is_numbered | same_number)
        )
        self._same_order = self._continues & same_number
        follows_a_named_line = np.append(False, (self.gives_name & is_line)[:-1])
        self._repeats_name = is_line & same_name & follows_a_named_line
        self._repeats_date = is_line & same_date

    def heading_cash_sales(self) -> np.ndarray:
        """Where headings have a customer and a date, one with only a date is nobody's."""
        dated = self._headings & self.gives_date
        has_both = dated & self.gives_name
        return dated & ~has_both & (2 * has_both.sum() > dated.sum())

    def taking_the_name(self, unnamed: Unnamed | None) -> np.ndarray:
        """The other lines with no customer are cash sales."""
        if unnamed == "above" or (not unnamed and self._is_listed_by_customer()):
            return self.nameless
        certain = self.nameless & self._same_order
        # Where one date stands for many customers, a line that has none may still start an order.
        if not self._is_common(self.undated & self.gives_name):
            certain |= self.nameless & self.undated
        if unnamed == "skip":
            return certain
        continuing = self.nameless & self._continues & ~certain
        starting = self.nameless & ~self._continues & ~certain
        if self._repeats_name.sum() >= (continuing | starting).sum():
            return certain
        if not starting.any() and self._is_common(continuing):
            return self.nameless
        if not continuing.any() and starting.sum() < self.gives_name.sum():
            return certain
        self._ask_about(continuing | starting)
        return certain

    def taking_the_date(self) -> np.ndarray:
        """The other lines with no date get a question."""
        if not self.undated.any() or is_confirmed("lines", self._rows.parts[0].title_of("date")):
            return self.undated
        certain = self.undated & (self.nameless | self._same_order)
        others = self.undated & ~certain
        if not self._is_common(others):
            return certain
        if others.sum() > self._repeats_date.sum():
            return self.undated
        continuing = others & self._continues
        if continuing.sum() > (self._repeats_date & self._continues).sum():
            return certain | continuing
        return certain

    def _is_listed_by_customer(self) -> bool:
        """The names are headings, or each is written once for all of its dates."""
        names = self.gives_name.sum()
        if self._repeats_name.sum() > (1 - NEARLY_ALL) * names:
            return False
        are_headings = 2 * (self.gives_name & self._headings).sum() > names
        distinct = self._rows.customers[self.gives_name].nunique()
        has_several_dates = self._rows.dates[self.gives_date].nunique() > 1
        return are_headings or (distinct >= NEARLY_ALL * names and has_several_dates)

    def _is_common(self, lines: np.ndarray) -> bool:
        """A few empty cells are no habit of the table."""
        return lines.sum() >= (1 - NEARLY_ALL) * self._is_line.sum()

    def _ask_about(self, lines: np.ndarray) -> None:
        rows = self._rows
        if share_of(rows["quantity"], lines, self._is_line) < NEGLIGIBLE:
            return
        ask(
            f"{rows.place}: {part_of(rows['quantity'], lines, self._is_line)}, name no customer, "
            f"first in {rows.name_rows(lines, 1)}",
            Answer("orders", {"unnamed": "above"}, "each is of the customer above it"),
            Answer("orders", {"unnamed": "skip"}, "they are cash sales, and are not delivered"),
            rows=rows.rows(lines),
            key="orders.unnamed",
        )
