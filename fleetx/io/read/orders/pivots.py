"""Pivot tables that hold more than a row for each customer and a column for each date."""

from collections import Counter

import numpy as np
import pandas as pd

from fleetx.io.read.orders.header import Part, date_columns
from fleetx.io.read.orders.lines import Lines
from fleetx.io.read.orders.shares import share_of
from fleetx.runtime.errors import some
from fleetx.runtime.inquiry import ask_unless_confirmed

# A level of totals has half the units, or a third beside another. Chance gives far less.
LEVEL_SHARE = 0.3


def ask_about_repeated_dates(part: Part) -> None:
    """Each month may have one column for its cases, and one for its sales."""
    titles = part.header.titles
    counts = Counter(titles[at] for at in date_columns(titles))
    if repeated := [title for title, count in counts.items() if count > 1]:
        ask_unless_confirmed(
            f"{part.place}: several columns have the same date: {some(repeated, 3)}",
            topic="lines",
            names=["columns"],
            meaning="they are to be added",
            remedy="If only one of them is the quantity, delete the others",
            rows=[part.header.row],
        )


def ask_about_levels(rows: Lines, entries: pd.DataFrame) -> None:
    """Excel's compact form puts regions, customers and products in one column, each with its sums.

    `entries` has the `quantity` of each `date`, and the `position` of its row.
    """
    if entries.empty:
        return
    # With a weight for each date, rows add up only if they do so on every date.
    weights = np.random.default_rng(0).uniform(1, 2, entries["date"].max() + 1)
    weighted = entries["quantity"].abs() * weights[entries["date"]]
    sizes = weighted.groupby(entries["position"]).sum().to_numpy()
    is_sum = _sums_those_below(sizes) | _sums_those_below(sizes[::-1])[::-1]
    # Standing orders, and single ones, add up by chance.
    orders = entries[entries["quantity"] != 0].groupby("position")["quantity"]
    is_sum &= orders.nunique().reindex(rows.table.index).to_numpy() > 1
    if share_of(rows["quantity"], is_sum) > LEVEL_SHARE:
        ask_unless_confirmed(
            f"{rows.place}: on every date, these rows are the sum of the rows beside them: "
            f"{rows.name_rows(is_sum)}",
            topic="lines",
            names=["totals"],
            meaning="they are orders",
            remedy="If this is a pivot table, keep only the customers in its rows",
            rows=rows.rows(is_sum),
        )


def _sums_those_below(sizes: np.ndarray) -> np.ndarray:
    """By row: it equals the next two or more together."""
    running = np.cumsum(sizes)
    slack = 1e-12 * running[-1]
    ends = running.searchsorted(running + sizes - slack).clip(max=len(sizes) - 1)
    return (abs(running[ends] - running - sizes) <= slack) & (ends > np.arange(len(sizes)) + 1)
