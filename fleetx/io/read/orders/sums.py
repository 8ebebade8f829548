"""Telling the rows of an export that are totals from the lines that they sum.

A row is a total if it says so, or if it is of a kind that adds up: the rows with no customer, those
with no date, or the first or last of each order. One row alone may equal its neighbours by chance.
"""

from collections.abc import Iterator
from enum import Enum, auto
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fleetx.io.read.orders.lines import Lines
from fleetx.io.read.orders.other_columns import holds_order_numbers, holds_statuses
from fleetx.io.read.orders.periods import names_a_period
from fleetx.io.read.orders.shares import NEARLY_ALL
from fleetx.io.read.orders.values import SUM_WITH_NO_RESULT
from fleetx.io.tables.dates import date_readings
from fleetx.io.tables.frames import codes_of, filled, where
from fleetx.io.tables.numbers import readings
from fleetx.io.tables.totals import FEWEST_TELLING_ROWS, ROUNDING, has_total_word, is_total_label

# Among so many lines, none holds this share of all the units. A grand total does, beside subtotals.
MANY_LINES = 20
GRAND_SHARE = 0.3
# The ends of orders are tried on so many rows before they are tried on all.
FIRST_ROWS = 5_000


class Forms:
    """What each row has. Every array goes by row."""

    def __init__(self, rows: Lines) -> None:
        self.rows = rows
        self.quantity = rows["quantity"]
        self.has_quantity = rows["has_quantity"]
        self.named = filled(rows.customers)
        self.dated = where(rows.dates, _is_a_date)
        self.complete = self.named & self.dated

    @cached_property
    def described(self) -> np.ndarray:
        """A further column has words in it, such as a product's name."""
        found = np.zeros(len(self.rows), bool)
        for title, column in self.rows.further.items():
            if not holds_order_numbers(title) and not holds_statuses(title):
                found |= where(column, _describes)
        return found


class Verdict(Enum):
    LINES = auto()
    DOUBTFUL = auto()
    TOTALS = auto()


class Sums(NamedTuple):
    """Booleans by row."""

    totals: np.ndarray
    off: np.ndarray
    """Those of the totals that do not add up, as the others of their kind do."""
    doubtful: np.ndarray
    """Rows of a kind that adds up too often for lines, and too seldom for totals."""


def labelled_totals(forms: Forms) -> np.ndarray:
    """Those that say so. A product may be called Total, so a whole line is never one."""
    rows = forms.rows
    found = where(rows.dates, has_total_word) | where(rows.customers, is_total_label)
    if not forms.complete.all():
        found |= ~forms.complete & where(rows.table["fault"], SUM_WITH_NO_RESULT.__eq__)
        for title, column in rows.further.items():
            says_so = has_total_word if holds_order_numbers(title) else is_total_label
            found |= ~forms.complete & where(column, says_so)
        found |= _named_as_totals(forms, forms.has_quantity & ~found)
    return found & forms.has_quantity


def sums_between(forms: Forms, labelled: np.ndarray) -> Sums:
    """Rows with no customer or no date that sum the lines above or below them."""
    lines = forms.has_quantity & ~labelled
    nothing = np.zeros_like(lines)
    doubtful = nothing
    for kinds in _kinds_to_try(forms, lines, labelled):
        sums = np.logical_or.reduce(kinds)
        verdict, adds_up = _try_between(forms, sums, lines & ~sums)
        if verdict is Verdict.TOTALS and all(_nearly_all(adds_up[kind]) for kind in kinds):
            totals = sums | _grand_totals(forms, lines & ~sums)
            return Sums(totals, sums & ~adds_up & ~labelled, nothing)
        if verdict is Verdict.DOUBTFUL:
            doubtful = sums & ~labelled
    return Sums(_grand_totals(forms, lines), nothing, doubtful)


def sums_within(forms: Forms, lines: np.ndarray, starts: np.ndarray) -> tuple[Verdict, np.ndarray]:
    """The first or last line of each group, if it sums the others. `starts` marks the groups."""
    found = np.zeros_like(lines)
    verdict, ends = _try_ends(forms, lines[:FIRST_ROWS], starts)
    if verdict is not Verdict.LINES and len(lines) > FIRST_ROWS:
        verdict, ends = _try_ends(forms, lines, starts)
    found[ends] = True
    return verdict, found


def last_of(marked: np.ndarray) -> np.ndarray:
    """By row: the position of the last marked row up to it, or its own if there is none."""
    itself = np.arange(len(marked))
    found = np.maximum.accumulate(np.where(marked, itself, -1))
    return np.where(found < 0, itself, found)


def _named_as_totals(forms: Forms, lines: np.ndarray) -> np.ndarray:
    """`Total for Deli` with no date is a total, but `All Saints` and `Total Wine` are shops.

    A name is a shop's if it ever has a date or, in a table that gives each date only once, if it
    ever has less than the lines since that date, or comes before them all.
    """
    has_date = filled(forms.rows.dates)
    has_the_word = lines & where(forms.rows.customers, has_total_word)
    is_a_shop = has_the_word & has_date
    others = lines & ~(has_the_word & ~has_date)
    if (others & forms.named & ~has_date).any():
        counted = forms.quantity * others
        running = np.cumsum(counted)
        since_the_date = running - (running - counted)[last_of(has_date)]
        is_a_shop |= has_the_word & (forms.quantity < (1 - ROUNDING) * since_the_date)
        is_a_shop |= has_the_word & (since_the_date == 0) & has_date[last_of(has_date)]
    names = codes_of(forms.rows.customers)
    return has_the_word & ~np.isin(names, names[is_a_shop])


def _kinds_to_try(
    forms: Forms, lines: np.ndarray, labelled: np.ndarray
) -> Iterator[tuple[np.ndarray, ...]]:
    """A report may have totals of several kinds, and may label only some of one kind."""
    shapes = (~forms.named & ~forms.dated, forms.named & ~forms.dated, ~forms.named & forms.dated)
    for rows in (lines | labelled, lines) if labelled.any() else (lines,):
        kinds = [rows & shape for shape in shapes if (rows & shape).any()]
        for count in range(len(kinds), 0, -1):
            yield from combinations(kinds, count)


def _try_between(forms: Forms, sums: np.ndarray, lines: np.ndarray) -> tuple[Verdict, np.ndarray]:
    """The `sums` cut the lines into runs. Also returns by row whether it sums a run, or several."""
    positions = np.flatnonzero(sums)
    claimed = forms.quantity[positions]
    slack = _slack(claimed, forms.quantity[lines])
    # The units, and the lines, from the top of the table to each cut.
    cuts = np.append(positions, len(lines) - 1)
    units = np.append(0, np.cumsum(forms.quantity * lines)[cuts])
    counts = np.append(0, np.cumsum(lines)[cuts])

    runs = np.diff(units)
    lengths = np.diff(counts)
    by_the_row_below = np.append(abs(runs[:-1] - claimed) <= slack, False)
    by_the_row_above = np.append(False, abs(runs[1:] - claimed) <= slack)
    is_summed = by_the_row_below | by_the_row_above
    verdict = _judge(forms, positions, lines, is_summed[lengths > 0], lengths[lengths > 0])

    adds_up = np.zeros_like(sums)
    in_order = np.sort(units)
    for other_cut in (units[1:-1] - claimed, units[1:-1] + claimed):
        below = in_order.searchsorted(other_cut - slack)
        adds_up[positions] |= below < in_order.searchsorted(other_cut + slack, side="right")
    return verdict, adds_up


def _try_ends(forms: Forms, lines: np.ndarray, starts: np.ndarray) -> tuple[Verdict, np.ndarray]:
    """Also returns the positions of the rows that the verdict is on."""
    positions = np.flatnonzero(lines)
    outcome = Verdict.LINES, positions[:0]
    if not len(positions):
        return outcome
    group = np.cumsum(starts[: len(lines)])[positions]
    firsts = np.flatnonzero(np.diff(group, prepend=-1))
    others = np.diff(firsts, append=len(positions)) - 1
    whole = np.add.reduceat(forms.quantity[positions], firsts)
    for ends in (firsts + others, firsts):
        sums = positions[ends]
        rest = np.delete(positions, ends)
        claimed = forms.quantity[sums]
        is_summed = (others > 0) & (
            abs(whole - 2 * claimed) <= _slack(claimed, forms.quantity[rest])
        )
        # Some programs give no subtotal for an order of one line.
        for tried in (others >= 0, (others > 0) & ~forms.complete[sums]):
            verdict = _judge(forms, sums[tried], rest, is_summed[tried], others[tried])
            if verdict is Verdict.TOTALS:
                return verdict, sums[tried & is_summed]
            if verdict is Verdict.DOUBTFUL:
                outcome = verdict, sums[tried & (others > 0)]
    return outcome


def _judge(
    forms: Forms, sums: np.ndarray, lines: np.ndarray, is_summed: np.ndarray, lengths: np.ndarray
) -> Verdict:
    """`is_summed` and `lengths` go by run of lines. `sums` and `lines` pick rows."""
    # That a row equals a single line says little.
    is_long_summed = is_summed[lengths > 1]
    has_proof = is_long_summed.sum() >= FEWEST_TELLING_ROWS
    all_add_up = _nearly_all(is_summed) and (_nearly_all(is_long_summed) or lengths.max() < 2)
    if not all_add_up:
        most_add_up = has_proof and is_long_summed.mean() > 0.5
        is_doubtful = most_add_up and not forms.described[sums].any()
        return Verdict.DOUBTFUL if is_doubtful else Verdict.LINES
    if has_proof:
        return Verdict.TOTALS
    if forms.described[sums].any():
        return Verdict.LINES
    if _nearly_all(forms.described[lines]):
        return Verdict.TOTALS
    if forms.complete[sums].any():
        return Verdict.LINES
    if is_long_summed.any():
        return Verdict.TOTALS
    # Each order has one line and its subtotal, or two lines of one quantity.
    come_in_pairs = FEWEST_TELLING_ROWS <= len(sums) <= len(is_summed) + 1
    return Verdict.DOUBTFUL if come_in_pairs else Verdict.LINES


def _grand_totals(forms: Forms, lines: np.ndarray) -> np.ndarray:
    """The first or last row, if it lacks a customer or a date and is too large for a line."""
    found = np.zeros_like(lines)
    positions = np.flatnonzero(lines)
    if len(positions) <= 2:
        return found
    for position in positions[[0, -1]]:
        if forms.complete[position]:
            continue
        claimed = forms.quantity[position]
        rest = forms.quantity[positions].sum() - claimed
        if len(positions) > MANY_LINES:
            found[position] = claimed >= GRAND_SHARE * rest > 0
        elif not forms.described[position]:
            found[position] = abs(rest - claimed) <= ROUNDING * claimed
    return found


def _is_a_date(cell: str) -> bool:
    return bool(date_readings(cell)) or names_a_period(cell)


def _describes(cell: str) -> bool:
    return type(cell) is str and bool(cell) and not readings(cell) and not has_total_word(cell)


def _slack(sums: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """A sum may be rounded, even to a whole number."""
    is_rounded = not (sums % 1).any() and (lines % 1).any() and np.median(abs(sums)) > 10
    return np.maximum(ROUNDING * abs(sums), 0.5 if is_rounded else 1e-6)


def _nearly_all(holds: np.ndarray) -> bool:
    """Nine in ten, or all but one of at least five."""
    slips = len(holds) - holds.sum()
    allowed = max((1 - NEARLY_ALL) * len(holds), 1 if len(holds) >= FEWEST_TELLING_ROWS else 0)
    return len(holds) > 0 and slips <= allowed
