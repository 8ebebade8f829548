"""An export that is laid out as a report: with headings, totals, and cells that mean "as above"."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from fleetx.io.read.orders.as_above import AsAbove, as_before, find_rows_above
from fleetx.io.read.orders.keys import Selection
from fleetx.io.read.orders.lines import Lines
from fleetx.io.read.orders.pivots import totals_of_customers
from fleetx.io.read.orders.shares import NEARLY_ALL, part_of
from fleetx.io.read.orders.sums import (
    Forms,
    Verdict,
    labelled_totals,
    last_of,
    sums_between,
    sums_within,
)
from fleetx.io.tables.frames import codes_of, filled, renamed, where
from fleetx.io.tables.totals import ROUNDING, is_total_label
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask_unless_confirmed, settle


def lines_among(rows: Lines, selection: Selection) -> Lines:
    """The rows that are order lines, each with its customer and date. They keep their index."""
    if not len(rows):
        return rows
    forms = Forms(rows)
    labelled = labelled_totals(forms)
    labelled |= totals_of_customers(rows, forms.has_quantity & ~labelled, selection)
    totals, off, doubtful = sums_between(forms, labelled)
    is_line = forms.has_quantity & ~labelled & ~totals
    if selection.totals:
        is_line &= ~doubtful

    headings = _headings(forms, is_line, labelled)
    above = find_rows_above(forms, is_line, headings, selection.unnamed)
    whole = _with_cells_from_above(rows, above)
    groups = _Groups(whole)
    ways = [groups.orders, groups.customers, groups.dates]
    if above.inherits.any():
        ways.insert(0, forms.named | groups.customers | (headings & forms.dated))
    for starts in ways:
        verdict, sums = sums_within(forms, is_line, starts)
        if verdict is Verdict.TOTALS or selection.totals:
            is_line &= ~sums
        elif verdict is Verdict.DOUBTFUL:
            doubtful = doubtful | sums

    doubtful = doubtful & is_line & (forms.quantity != 0)
    _account_for_totals(rows, forms.has_quantity & ~is_line, off, doubtful)
    _account_for_inherited(rows, is_line, above.inherits)
    # An order with no quantity is a line too, unless it is the heading of the lines below.
    has_lines_below = np.append(above.inherits[1:], False)
    is_line |= ~forms.has_quantity & forms.named & filled(rows.dates) & ~has_lines_below

    further = groups.filled_down(rows.further, is_line, is_report=bool(above.inherits.any()))
    whole = replace(whole, further=further)
    return _with_names_of_headings(whole, above, is_line).where(is_line)


def _headings(forms: Forms, is_line: np.ndarray, labelled: np.ndarray) -> np.ndarray:
    """The rows other than lines that give a customer or a date to those below."""
    headings = ~is_line & ~where(forms.rows.customers, is_total_label)
    if (headings & labelled).any():
        # `Total Wine` with its sum is a heading if the lines below it add up to that.
        headings &= ~labelled | _sums_the_lines_below(forms, is_line)
    # Where lines name their own customers, a lone text such as `Page 2` is a remark.
    leads_nameless = forms.named & np.append((is_line & ~forms.named)[1:], False)
    if (leads_nameless & headings).sum() < (leads_nameless & is_line).sum():
        headings &= forms.dated
    return headings


def _sums_the_lines_below(forms: Forms, is_line: np.ndarray) -> np.ndarray:
    """By row: it has a name, and the sum of the lines down to the next one."""
    running = np.cumsum(forms.quantity * is_line)
    below = np.diff(running[forms.named], append=running[-1])
    found = np.zeros_like(is_line)
    found[forms.named] = np.isclose(below, forms.quantity[forms.named], rtol=ROUNDING)
    return found


def _with_cells_from_above(rows: Lines, above: AsAbove) -> Lines:
    if not above.inherits.any():
        return rows
    # Like lines of two orders differ, though only the row above them says so.
    itself = np.arange(len(rows))
    nearest = np.maximum(
        np.where(above.customer < itself, above.customer, 0),
        np.where(above.date < itself, above.date, 0),
    )
    fingerprints = rows["fingerprint"]
    return rows.having(
        customer=rows.customers.array[above.customer],
        date=rows.dates.array[above.date],
        fingerprint=fingerprints + 31 * fingerprints[nearest] * above.inherits,
    )


def _with_names_of_headings(rows: Lines, above: AsAbove, is_line: np.ndarray) -> Lines:
    """A heading loses what is not the name, as in `Customer: Shop 1 (65)`."""
    if not above.inherits.any():
        return rows
    is_under_a_heading = is_line & ~is_line[above.customer]
    headings, sizes = np.unique(above.customer[is_under_a_heading], return_counts=True)
    texts = rows.customers.iloc[headings].tolist()
    # A number in brackets may as well be all that tells two shops apart.
    have_counts = all(text.endswith(f" ({size})") for text, size in zip(texts, sizes, strict=True))
    label = re.compile(rf"^{re.escape(rows.parts[0].title_of('id'))}\s*:\s*", re.IGNORECASE)
    names = {
        text: label.sub("", text.rpartition(" (")[0] if have_counts else text) for text in texts
    }
    return rows.having(customer=renamed(rows.customers, lambda cell: names.get(cell, cell)))


class _Groups:
    """By row: whether it is the first of an order, of a customer's rows, and of a date's."""

    def __init__(self, rows: Lines) -> None:
        everywhere = np.ones(len(rows), bool)
        self.customers = ~as_before(codes_of(rows.customers), everywhere)
        self.dates = ~as_before(codes_of(rows.dates), everywhere)
        is_numbered = rows["order"] != 0
        has_new_number = is_numbered & ~as_before(rows["order"], is_numbered)
        self.orders = self.customers | self.dates | has_new_number

    def filled_down(
        self, cells: pd.DataFrame, is_line: np.ndarray, is_report: bool
    ) -> pd.DataFrame:
        """A status or a branch that stands only on the first row of a group holds for all of it.

        `is_report` says that the table leaves out customers or dates in the same way.
        """
        whole = {}
        sparse = []
        # The columns that every order has show where two orders of one day meet.
        orders = self.orders
        for title, column in cells.items():
            is_filled = filled(column)
            if is_filled[is_line].all():
                continue
            if _heads_each(self.orders, is_filled, is_line):
                whole[title] = _from_above(column, self.orders | is_filled)
                orders = orders | is_filled
            elif _heads_each(self.customers, is_filled, is_line):
                whole[title] = _from_above(column, self.customers | is_filled)
            else:
                sparse.append(title)
        if is_report or whole:
            # Only some groups have these, as only some orders have a date of cancelling.
            for title in sparse:
                is_filled = filled(cells[title])
                if not is_filled[is_line | ~self.customers].any():
                    whole[title] = _from_above(cells[title], self.customers)
                elif not is_filled[is_line & ~orders].any():
                    whole[title] = _from_above(cells[title], orders)
        return pd.DataFrame({**cells, **whole}, index=cells.index, copy=False)


def _heads_each(starts: np.ndarray, is_filled: np.ndarray, is_line: np.ndarray) -> bool:
    """Whether a column is filled on the first row of nearly every group, and on few others."""
    relevant = is_line | is_filled
    first = is_filled[relevant & starts]
    later = is_filled[relevant & ~starts]
    return first.sum() > NEARLY_ALL * len(first) and 2 * later.sum() < len(later)


def _from_above(column: pd.Series, starts: np.ndarray) -> pd.Series:
    return column.iloc[last_of(starts)].set_axis(column.index)


def _account_for_totals(
    rows: Lines, totals: np.ndarray, off: np.ndarray, doubtful: np.ndarray
) -> None:
    if (totals & ~off).any():
        text = f"left out as totals: {rows.name_rows(totals & ~off)}"
        settle(f"{rows.place}: {text}", rows.rows(totals & ~off))
    if off.any():
        text = "left out as totals like the others, though they do not add up"
        settle(f"{rows.place}: {text}: {rows.name_rows(off)}", rows.rows(off))
    if doubtful.any():
        ask_unless_confirmed(
            f"{rows.place}: many of these rows equal the lines beside them, as totals would: "
            f"{rows.name_rows(doubtful)}",
            Answer("orders", {"totals": "skip"}, "they are totals"),
            topic="lines",
            names=["totals"],
            meaning="they are orders",
            rows=rows.rows(doubtful),
        )


def _account_for_inherited(rows: Lines, is_line: np.ndarray, inherits: np.ndarray) -> None:
    found = is_line & inherits
    if found.any():
        settle(
            f"{rows.place}: the customer or the date is taken from a row above for "
            f"{part_of(rows['quantity'], found, is_line)}, first in {rows.name_rows(found, 1)}",
            rows.rows(found, most=1),
        )
