"""Customers who started to order well into a history, or stopped well before its end."""

from typing import NamedTuple

import numpy as np

from fleetx.io.read.orders.shares import FALSE_ALARM
from fleetx.problem.orders import Orders

# A silence matters from this share of the history, and from so many days.
LEAST_SHARE = 0.15
LEAST_DAYS = 14
# A customer with so many orders keeps a rhythm if no gap is more than this multiple of the mean,
# and has broken it with a silence of so many of its longest gaps.
FEWEST_ORDERS = 5
REGULAR = 1.35
BROKEN = 3


class Turnover(NamedTuple):
    """Each maps a customer's position to a number of days since the history's first."""

    started_late: dict[int, int]
    stopped: dict[int, int]
    """The day of the last order. One who also started late is here alone."""


def turnover(orders: Orders) -> Turnover:
    """Time is counted in the dates on which anyone ordered, so a holiday is nobody's silence."""
    placed = orders.quantity > 0
    customer = orders.customer[placed]
    day = orders.day[placed]
    if not len(day):
        return Turnover({}, {})
    is_active = np.bincount(day) > 0
    tick = (np.cumsum(is_active) - 1)[day]
    ticks = is_active.sum()
    # The orders are sorted by customer and then by day.
    first = np.flatnonzero(np.diff(customer, prepend=-1))
    count = np.diff(first, append=len(day))
    last = first + count - 1
    gaps = np.diff(tick, prepend=0)
    gaps[first] = 0
    longest = np.maximum.reduceat(gaps, first)
    is_regular = (count >= FEWEST_ORDERS) & (
        longest * (count - 1) <= REGULAR * (tick[last] - tick[first])
    )

    def is_silent(silence: np.ndarray, days: np.ndarray) -> np.ndarray:
        chance = (1 - silence / ticks) ** count
        is_rare = (2 * len(first) * chance < FALSE_ALARM) & (silence > longest)
        is_long = (silence >= LEAST_SHARE * ticks) & (days >= LEAST_DAYS)
        return is_long & (is_rare | (is_regular & (silence >= BROKEN * longest)))

    stopped = is_silent(ticks - 1 - tick[last], day.max() - day[last])
    late = is_silent(tick[first], day[first] - day.min()) & ~stopped

    def days_of(positions: np.ndarray) -> dict[int, int]:
        return dict(zip(customer[positions].tolist(), day[positions].tolist(), strict=True))

    return Turnover(started_late=days_of(first[late]), stopped=days_of(last[stopped]))
