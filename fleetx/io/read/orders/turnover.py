"""Customers who started to order well into a history, or stopped well before its end."""

from typing import NamedTuple

import numpy as np

from fleetx.io.read.orders.lines import FALSE_ALARM
from fleetx.problem.orders import Orders

# A silence matters from this share of the history, and from so many days.
LEAST_SHARE, LEAST_DAYS = 0.15, 14
# A customer with so many orders keeps a rhythm if no gap is more than this multiple of the mean,
# and has broken it with a silence of so many of its longest gaps.
FEWEST_ORDERS, REGULAR, BROKEN = 5, 1.35, 3


class Turnover(NamedTuple):
    """Each maps a customer's position to a number of days since the history's first."""

    started_late: dict[int, int]
    stopped: dict[int, int]
    """The day of the last order. One who also started late is here alone."""


def turnover(orders: Orders) -> Turnover:
    """Time is counted in the dates on which anyone ordered, so a holiday is nobody's silence."""
    placed = orders.quantity > 0
    customer, day = orders.customer[placed], orders.day[placed]
    if not len(day):
        return Turnover({}, {})
    is_active = np.bincount(day) > 0
    tick, ticks = (np.cumsum(is_active) - 1)[day], is_active.sum()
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
    ends = first[late], last[stopped]
    return Turnover(*(dict(zip(customer[e].tolist(), day[e].tolist(), strict=True)) for e in ends))
