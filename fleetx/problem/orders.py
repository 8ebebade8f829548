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
        products: Sequence[str] = (),
    ) -> None:
        """By line: a position among the problem's customers, and the days since `first`.

        With `products`, the quantity is `[line, product]`.
        """
        self.first = first
        self.last = last
        self.length = (last - first).days + 1
        self.further = further
        self.products = tuple(products)
        if (customer < 0).any() or ((day < 0) | (day >= self.length)).any():
            raise ValueError("an order lies outside the customers or the dates")
        keys = customer.astype(np.int64) * self.length + day
        columns = quantity.reshape(len(keys), len(products) or 1).T
        if keys.max(initial=0) < 4 * len(keys):  # Then counting is quicker than sorting.
            distinct = np.flatnonzero(np.bincount(keys))
            sums = [np.bincount(keys, column)[distinct] for column in columns]
        else:
            distinct, line = np.unique(keys, return_inverse=True)
            sums = [np.bincount(line, column, len(distinct)) for column in columns]
        self.goods = np.column_stack(sums)
        """`[order, product]`. With no products, all goods count as one."""
        self.quantity = self.goods.sum(axis=1) if products else self.goods[:, 0]
        self.customer = (distinct // self.length).astype(np.int32)
        self.day = (distinct % self.length).astype(np.int32)
        self.estimators: dict[Hashable, Any] = {}
        """What is worked out of their swings, which every copy of a problem then shares."""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Orders) or self.further != other.further:
            return False
        names = ("first", "last", "products", "customer", "day", "goods")
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)

    def __hash__(self) -> int:
        return hash((self.first, self.last))

    @property
    def day_numbers(self) -> np.ndarray:
        """For each date, its `Day.number`."""
        dates = (self.first + datetime.timedelta(n) for n in range(self.length))
        return np.array([day_of(date).number for date in dates])

    def renumbered(self, position: np.ndarray, further: FurtherOrders | None = None) -> "Orders":
        """`position` is by customer. The orders of those with -1 are left out."""
        customer = position[self.customer]
        kept = customer >= 0
        return self._of_lines(customer[kept], self.day[kept], self.goods[kept], further)

    def shared_among(self, takers: Sequence[Sequence[int]]) -> "Orders":
        """`takers` has for each customer the positions of those who share its orders equally."""
        counts = np.array([len(its_takers) for its_takers in takers])
        positions = np.array([taker for its_takers in takers for taker in its_takers], int)
        copies = counts[self.customer]
        line = np.arange(len(copies)).repeat(copies)
        nth = np.arange(len(line)) - (copies.cumsum() - copies)[line]
        customer = positions[(counts.cumsum() - counts)[self.customer[line]] + nth]
        goods = self.goods[line] / copies[line, None]
        return self._of_lines(customer, self.day[line], goods, self.further)

    def by_consignment(self, consignments: Sequence[Sequence[str]]) -> "Orders":
        """Each customer becomes as many in a row, who each order one consignment's products."""
        holds = np.array([[name in its for name in self.products] for its in consignments])
        line, consignment = np.nonzero((self.goods != 0) @ holds.T)
        customer = self.customer[line] * len(consignments) + consignment
        return self._of_lines(customer, self.day[line], self.goods[line] * holds[consignment])

    def joined(self, other: "Orders") -> "Orders":
        """With other orders of the same customers, over the dates of both."""
        first = min(self.first, other.first)
        both = (self, other)
        return Orders(
            first,
            max(self.last, other.last),
            customer=np.concatenate([orders.customer for orders in both]),
            day=np.concatenate([orders.day + (orders.first - first).days for orders in both]),
            quantity=np.concatenate([orders.goods for orders in both]),
            products=self.products,
        )

    def as_further(self, names: Sequence[str]) -> FurtherOrders | None:
        """`names` are by customer. Only those who order are kept, and None stands for nobody."""
        used, customer = np.unique(self.customer, return_inverse=True)
        if not len(used):
            return None
        orders = self._of_lines(customer, self.day, self.goods)
        return FurtherOrders(tuple(names[n] for n in used), orders)

    def _of_lines(
        self,
        customer: np.ndarray,
        day: np.ndarray,
        goods: np.ndarray,
        further: FurtherOrders | None = None,
    ) -> "Orders":
        return Orders(self.first, self.last, customer, day, goods, further, self.products)


def working_days(first: datetime.date, last: datetime.date, weekdays: Sequence[Weekday]) -> int:
    """From the first date to the last, both included."""
    mask = [day in weekdays for day in WEEKDAYS]
    return int(np.busday_count(first, last + datetime.timedelta(1), weekmask=mask))
