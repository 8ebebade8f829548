"""Pivot tables that hold more than a row for each customer and a column for each date."""

from collections import Counter
from math import isclose

import numpy as np
import pandas as pd

from fleetx.io.read.orders.header import Part, date_columns
from fleetx.io.read.orders.keys import Selection
from fleetx.io.read.orders.lines import Lines
from fleetx.io.read.orders.shares import share_of
from fleetx.io.read.orders.sums import last_of
from fleetx.io.tables.frames import cells_in, filled
from fleetx.io.tables.totals import FEWEST_TELLING_ROWS, ROUNDING, has_total_word
from fleetx.runtime.errors import some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask_unless_confirmed

# A level of totals has half the units, or a third beside another. Chance gives far less.
LEVEL_SHARE = 0.3


def totals_of_customers(rows: Lines, lines: np.ndarray, selection: Selection) -> np.ndarray:
    """A pivot table dates its totals too: `Deli Total` beside `Deli`, and `All` for the rest."""
    customers = rows.customers
    suspects = list(filter(has_total_word, cells_in(customers[lines])))
    if not suspects:
        return np.zeros_like(lines)
    found = lines & customers.isin(_subtotals_among(suspects, rows, lines, selection)).to_numpy()
    units = rows.table[lines & ~found].groupby("customer", observed=True)["quantity"].sum()
    # Among a few customers, one may have half the units by chance.
    if len(units) > FEWEST_TELLING_ROWS:
        halves = units.index[np.isclose(2 * units, units.sum(), rtol=1e-6)]
        found |= lines & customers.isin(set(suspects) & set(halves)).to_numpy()
    return found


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


def _subtotals_among(
    suspects: list[str], rows: Lines, lines: np.ndarray, selection: Selection
) -> list[str]:
    """`Station Total` beside `Station` may be another shop, unless one such name adds up."""
    shops = {name: _without_total_word(name) for name in suspects}
    # A customer's name may stand only on the first of its rows.
    names = rows.customers.array[last_of(filled(rows.customers))]
    units = pd.Series(rows["quantity"] * lines).groupby(names, observed=True).sum()
    subtotals = [name for name, shop in shops.items() if shop and shop in units.index]
    adds_up = (isclose(units[name], units[shops[name]], rel_tol=ROUNDING) for name in subtotals)
    if not subtotals or selection.totals or any(adds_up):
        return subtotals
    ask_unless_confirmed(
        f"{rows.place}: these are named as totals, but do not add up: {some(subtotals, 5)}",
        Answer("orders", {"totals": "skip"}, "they are totals"),
        topic="lines",
        names=subtotals,
        meaning="they are customers",
        rows=rows.rows(lines & rows.customers.isin(subtotals).to_numpy()),
    )
    return []


def _without_total_word(name: str) -> str:
    """Excel writes `Deli Total` in English, and `Total Deli` in French. Empty if it is neither."""
    words = name.split(" ")
    if has_total_word(words[-1]):
        return " ".join(words[:-1])
    return " ".join(words[1:]) if has_total_word(words[0]) else ""


def _sums_those_below(sizes: np.ndarray) -> np.ndarray:
    """By row: it equals the next two or more together."""
    running = np.cumsum(sizes)
    slack = 1e-12 * running[-1]
    ends = running.searchsorted(running + sizes - slack).clip(max=len(sizes) - 1)
    return (abs(running[ends] - running - sizes) <= slack) & (ends > np.arange(len(sizes)) + 1)
