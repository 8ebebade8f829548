"""Telling the rows of an export that sum other rows from the lines that they sum.

An empty cell proves nothing, and one line may equal those above it by chance. So rows are taken for
sums by their label, or where nearly all the rows of their form add up.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from fleetx.io.tables.totals import FEWEST_TELLING_ROWS, ROUNDING

NEARLY_ALL = 0.9
# Among so many lines, none holds this share of all the units. A grand total does, beside subtotals.
MANY_LINES, GRAND_SHARE = 20, 0.3
# A way of summing is tried on so many lines before it is tried on all.
FIRST_LINES = 5_000


@dataclass(frozen=True)
class Forms:
    """By row."""

    quantity: np.ndarray
    named: np.ndarray
    dated: np.ndarray
    described: np.ndarray
    """Another cell has words in it, such as a product's name."""

    @cached_property
    def complete(self) -> np.ndarray:
        return self.named & self.dated


def rows_of_sums(
    forms: Forms, lines: np.ndarray, labelled: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Of the `lines` that lack a customer or a date: the sums, and those of them that are off.

    Those that are `labelled` as totals may be of one form with other sums, or of their own.
    """
    named, dated, plain = forms.named, forms.dated, lines & ~labelled
    for rows in (plain | (labelled & ~forms.complete), plain)[not labelled.any() :]:
        kinds = [rows & form for form in (~named & ~dated, named & ~dated, ~named & dated)]
        kinds = [kind for kind in kinds if kind.any()]
        for tried in (subset for n in (3, 2, 1) for subset in combinations(kinds, n)):
            sums = np.logical_or.reduce(tried)
            adds_up = _adding_up(forms, sums, plain & ~sums)
            if all(_nearly_all(adds_up[kind]) for kind in tried):
                return sums, sums & ~adds_up & ~labelled
    return _grand_total(forms, plain), np.zeros_like(lines)


def sums_within(forms: Forms, lines: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The first or last line of each group, if that is its sum. `starts` has booleans by row."""
    found = np.zeros_like(lines)
    if len(lines) <= FIRST_LINES or len(_summing_ends(forms, lines[:FIRST_LINES], starts)):
        found[_summing_ends(forms, lines, starts)] = True
    return found


def _adding_up(forms: Forms, sums: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """By row: these `sums` divide the lines into runs, and this one sums a run or several."""
    found, rows = np.zeros_like(sums), np.flatnonzero(sums)
    quantity, slack = forms.quantity[rows], _slack(forms.quantity[rows], forms.quantity[lines])
    places = np.r_[0, rows, len(lines) - 1]
    running, count = (np.cumsum(part)[places] for part in (forms.quantity * lines, lines))
    running[0] = count[0] = 0
    run, length = np.diff(running), np.diff(count)
    is_summed = np.r_[abs(run[:-1] - quantity) <= slack, False]
    is_summed[1:] |= abs(run[1:] - quantity) <= slack
    if _is_evident(forms, rows, lines, is_summed[length > 0], length[length > 0]):
        edges = np.sort(running)
        for reach in (running[1:-1] - quantity, running[1:-1] + quantity):
            first, last = (
                edges.searchsorted(reach - slack),
                edges.searchsorted(reach + slack, "right"),
            )
            found[rows] |= first < last
    return found


def _summing_ends(forms: Forms, lines: np.ndarray, starts: np.ndarray) -> np.ndarray:
    if not len(rows := np.flatnonzero(lines)):
        return rows
    first = np.flatnonzero(np.diff(np.cumsum(starts[: rows[-1] + 1])[rows], prepend=-1))
    quantity, length = forms.quantity[rows], np.diff(first, append=len(rows)) - 1
    whole = np.add.reduceat(quantity, first)
    for ends in (first + length, first):
        at_end, others = quantity[ends], np.delete(rows, ends)
        slack = _slack(at_end, forms.quantity[others])
        is_summed = (abs(whole - 2 * at_end) <= slack) & (length > 0)
        # Some programs give no subtotal for an order of one line.
        for tried in (length >= 0, (length > 0) & ~forms.complete[rows[ends]]):
            if _is_evident(forms, rows[ends[tried]], others, is_summed[tried], length[tried]):
                return rows[ends[tried & is_summed]]
    return rows[:0]


def _is_evident(
    forms: Forms, sums: np.ndarray, lines: np.ndarray, is_summed: np.ndarray, length: np.ndarray
) -> bool:
    """Whether chance is no explanation. `is_summed` and `length` are by group of lines."""
    long = is_summed[length > 1]
    if not _nearly_all(is_summed) or (len(long) and not _nearly_all(long)):
        return False
    if forms.described[sums].any():
        return long.sum() >= FEWEST_TELLING_ROWS
    if _nearly_all(forms.described[lines]):
        return True
    return long.sum() >= (FEWEST_TELLING_ROWS if forms.complete[sums].any() else 1)


def _grand_total(forms: Forms, lines: np.ndarray) -> np.ndarray:
    found, rows = np.zeros_like(lines), np.flatnonzero(lines)
    for row in (row for row in rows[[0, -1]] if not forms.complete[row]) if len(rows) > 2 else ():
        total = forms.quantity[row]
        rest = forms.quantity[rows].sum() - total
        is_sum = abs(rest - total) <= ROUNDING * total and not forms.described[row]
        is_large = len(rows) > MANY_LINES and total >= GRAND_SHARE * rest > 0
        found[row] = is_sum or is_large
    return found


def _slack(sums: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """A sum may be rounded, even to a whole number."""
    is_rounded = not (sums % 1).any() and (lines % 1).any() and np.median(abs(sums)) > 10
    return np.maximum(ROUNDING * abs(sums), 0.5 if is_rounded else 1e-6)


def _nearly_all(holds: np.ndarray) -> bool:
    allowed = max((1 - NEARLY_ALL) * len(holds), len(holds) >= FEWEST_TELLING_ROWS)
    return 0 < len(holds) <= holds.sum() + allowed
