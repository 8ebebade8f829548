"""The ends of a history, where an export may have only a part of the orders.

The last month may have only begun, and a few orders may be for the months to come.
"""

import datetime

import numpy as np

from fleetx.io.read.orders.keys import Period
from fleetx.io.read.orders.lines import Lines
from fleetx.io.tables.frames import codes_of
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask_unless_confirmed

# A month's or a week's total is thin with less than this share of the usual units.
THIN_TOTAL = 0.7
# Single orders swing more. They are thin with less than this share of the lines, for so many weeks.
THIN_WEEK = 0.2
FEWEST_WEEKS = 4
# Thin ends are asked about if they lower demand by this share.
LEAST_LOSS = 0.03


def ask_about_thin_ends(
    lines: Lines, within: np.ndarray, days: np.ndarray, period: Period | None
) -> None:
    """`within` marks the lines of the history, and `days` are their distinct days."""
    holds_totals = period in ("week", "month")
    share = THIN_TOTAL if holds_totals else THIN_WEEK
    fewest = 1 if holds_totals else FEWEST_WEEKS
    steps = np.arange(len(days)) if holds_totals else (days - days[0]) // 7
    day = lines["day"][within]
    amount = abs(lines["quantity"][within]) if holds_totals else lines["quantity"][within] != 0

    def sizes_of(weights: np.ndarray) -> np.ndarray:
        """By week or month."""
        return np.bincount(steps, np.bincount(day, weights)[days])

    sizes = sizes_of(amount)
    if not sizes.any():
        return
    # Most weeks may be thin, so the usual one is that in which the mean line lies.
    usual = np.median(sizes[sizes > 0]) if holds_totals else sizes @ sizes / sizes.sum()
    first, last = np.flatnonzero(sizes >= share * usual)[[0, -1]]
    kept = days[(steps >= first) & (steps <= last)]
    step = np.arange(len(sizes))
    for key, is_thin, end in (("from", step < first, kept[0]), ("to", step > last, kept[-1])):
        loss = 1 - sizes.mean() / sizes[~is_thin].mean()
        if loss < LEAST_LOSS or min(is_thin.sum(), last - first + 1) < fewest:
            continue
        # If those who order there do so as usual, the others have started late, or stopped.
        customer = codes_of(lines.customers)[within]
        is_beyond = day < end if key == "from" else day > end
        theirs = sizes_of(amount * np.isin(customer, customer[is_beyond & (amount > 0)]))
        if theirs[is_thin].mean() <= THIN_TOTAL * theirs[~is_thin].mean():
            _ask(lines.place, key, datetime.date.fromordinal(end), loss)


def _ask(place: str, key: str, date: datetime.date, loss: float) -> None:
    ask_unless_confirmed(
        f"{place}: the dates {'before' if key == 'from' else 'after'} {date} have far less than "
        f"the others, which lowers all demand by about {loss:.0%}",
        Answer("orders", {key: str(date)}, "the export has only a part of their orders"),
        topic="dates",
        names=[str(date)],
        meaning="so little was ordered then",
    )
