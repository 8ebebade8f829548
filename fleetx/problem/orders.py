"""A history of orders."""

import datetime
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fleetx.problem.calendar import WEEKDAYS, Weekday, day_of


class FurtherOrders(NamedTuple):
    """Orders that give no demand, though a plan would carry them.

    They are from before the history, or of customers whom planning leaves out.
    """

    names: tuple[str, ...]
    orders: "Orders"
    """Its customers are positions among the `names`. It ends as the history does."""


class Orders:
    """What each customer ordered on each date from `first` to `last`. Returns are negative."""

    def __init__(
        self,
        first: datetime.date,
        last: datetime.date,
        customer: np.ndarray,
        day: np.ndarray,
        quantity: np.ndarray,
        further: FurtherOrders | None = None,
    ) -> None:
        """By line: a position among the problem's customers, and the days since `first`."""
        self.first = first
        self.last = last
        self.length = (last - first).days + 1
        self.further = further
        if (customer < 0).any() or ((day < 0) | (day >= self.length)).any():
            raise ValueError("an order lies outside the customers or the dates")
        keys = customer.astype(np.int64) * self.length + day
        if keys.max(initial=0) < 4 * len(keys):  # Then counting is quicker than sorting.
            distinct = np.flatnonzero(np.bincount(keys))
            self.quantity = np.bincount(keys, quantity)[distinct]
        else:
            distinct, line = np.unique(keys, return_inverse=True)
            self.quantity = np.bincount(line, quantity, len(distinct))
        self.customer = (distinct // self.length).astype(np.int32)
        self.day = (distinct % self.length).astype(np.int32)
        self.estimators: dict[Hashable, Any] = {}
        """What is worked out of their swings, which every copy of a problem then shares."""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Orders) or self.further != other.further:
            return False
        names = ("first", "last", "customer", "day", "quantity")
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)

    def __hash__(self) -> int:
        return hash((self.first, self.last))

    @property
    def day_numbers(self) -> np.ndarray:
        """For each date, its `Day.number`."""
        dates = (self.first + datetime.timedelta(n) for n in range(self.length))
        return np.array([day_of(date).number for date in dates])


def working_days(first: datetime.date, last: datetime.date, weekdays: Sequence[Weekday]) -> int:
    """From the first date to the last, both included."""
    mask = [day in weekdays for day in WEEKDAYS]
    return int(np.busday_count(first, last + datetime.timedelta(1), weekmask=mask))
