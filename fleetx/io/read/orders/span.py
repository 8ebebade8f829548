"""The dates that a history covers. Demand is in inverse proportion to its length."""

import datetime
from collections.abc import Iterator

import numpy as np

from fleetx.io.read.orders.lines import OrderLines, Selection, date_of
from fleetx.runtime.errors import InputError

# A few lines beyond a silence of so many days are more likely slips than orders.
LONG_SILENCE, FEW_LINES = 60, 0.02
SHORT_HISTORY = 28
# The lines that `only` and `skip` leave should cover this share of the span.
COVERED_SHARE = 0.8


def span_of(
    place: str, day: np.ndarray, selection: Selection
) -> tuple[datetime.date, datetime.date]:
    """From the table's first date to its last, narrowed by `from` and `to`."""
    ends = date_of(day.min()), date_of(day.max())
    first, last = max(ends[0], selection.first or ends[0]), min(ends[1], selection.last or ends[1])
    if first > last:
        raise InputError(
            f"{place}: `from` and `to` leave no date, as the orders run from {ends[0]} to {ends[1]}"
        )
    return first, last


def span_doubts(lines: OrderLines, day: np.ndarray, row: np.ndarray) -> Iterator[str]:
    """`day` and `row` are those of all the table's lines in the span, chosen or not."""
    counts = np.bincount(day - day.min())
    days, counts = np.flatnonzero(counts) + day.min(), counts[counts > 0]
    gaps, before = np.diff(days), counts.cumsum()[:-1] / counts.sum()
    is_end = np.minimum(before, 1 - before) <= max(FEW_LINES, 1.5 / counts.sum())
    is_long = gaps > max(LONG_SILENCE, 4 * np.median(gaps) if len(gaps) else 0)
    for gap in (strays := np.flatnonzero(is_long & is_end)[:3]):
        is_late = before[gap] > 0.5
        stray, end = days[gap + is_late], date_of(days[gap + 1 - is_late])
        yield (
            f"row {row[(day == stray).argmax()]} is dated {date_of(stray)}, {gaps[gap]:,} days "
            "from the other orders, which spreads them over a longer time and so lowers all "
            f"demand. If it is a slip, correct it, or put `{'to' if is_late else 'from'}: {end}` "
            "under `orders`"
        )
    length, ends = (lines.last - lines.first).days + 1, (lines.day.min(), lines.day.max())
    if length < SHORT_HISTORY:
        yield f"the orders cover only {length} of a year's days, from {lines.first}"
    elif len(gaps) and ({*gaps.tolist()} <= {28, 29, 30, 31} or (gaps == 7).all()):
        yield (
            "the dates are a week or a month apart. If each stands for a whole period, the last "
            "one is cut short, and demand is too high: add a line of 0 on its last day"
        )
    elif ends[1] - ends[0] + 7 < COVERED_SHARE * length and not len(strays):
        yield (
            f"the chosen lines run from {date_of(ends[0])} to {date_of(ends[1])}, and their demand "
            f"is spread over {lines.first} to {lines.last}. To narrow that, give `from` and "
            "`to` under `orders`"
        )
