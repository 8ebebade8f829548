"""Customers with `split_into`, as that many customers at one place."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from fleetx.problem.orders import Orders
from fleetx.problem.records import Customer, RoadDistances

MOST_CUSTOMERS = 100_000
# A table of this many places takes 200 MB.
MOST_PLACES_IN_A_TABLE = 5_000


class Parts:
    def __init__(self, customers: Sequence[Customer]) -> None:
        self._customers = customers
        self._counts = np.array([customer.split_into or 1 for customer in customers])
        if self._counts.sum() > MOST_CUSTOMERS:
            raise ValueError(
                f"split_into makes more than the limit of {MOST_CUSTOMERS:,} customers"
            )

    def customers(self) -> tuple[Customer, ...]:
        parts = tuple(part for customer in self._customers for part in _parts_of(customer))
        name, count = Counter(part.id for part in parts).most_common(1)[0]
        if count > 1:
            raise ValueError(f"split_into makes a second customer {name}: rename the first")
        return parts

    def table(self, table: RoadDistances) -> RoadDistances:
        """The parts of one customer are no way apart."""
        counts = np.ones(len(table.km), int)
        counts[1 : len(self._counts) + 1] = self._counts
        if counts.sum() > MOST_PLACES_IN_A_TABLE:
            raise ValueError("split_into makes too many customers for a table; use coordinates")
        places = np.arange(len(counts)).repeat(counts)
        return type(table)(table.km[places[:, None], places])

    def orders(self, orders: Orders) -> Orders:
        counts = self._counts[orders.customer]
        nth = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
        first = (self._counts.cumsum() - self._counts)[orders.customer]
        day, quantity = orders.day.repeat(counts), (orders.quantity / counts).repeat(counts)
        customer = first.repeat(counts) + nth
        return Orders(orders.first, orders.last, customer, day, quantity, orders.further)


def _parts_of(customer: Customer) -> list[Customer]:
    if not (count := customer.split_into):
        return [customer]
    if count == 1:
        return [customer.model_copy(update={"split_into": None})]
    share = {
        "split_into": None,
        "part_of": customer.id,
        "annual_demand": customer.annual_demand / count,
        "max_quantity": customer.max_quantity and customer.max_quantity / count,
    }
    names = (f"{customer.id} #{n}" for n in range(1, count + 1))
    return [customer.model_copy(update=share | {"id": name}) for name in names]
