"""Each customer's units, from their order to their delivery."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from fleetx.dispatching.roster import PlannedDay, Roster, is_working
from fleetx.plan.dispatch import Goods, Late
from fleetx.plan.replay.deliveries import History
from fleetx.problem.problem import Problem

# Sums of orders are rounded to so many decimals, so that 0.1 and 0.2 make 0.3.
DECIMALS = 9
SPECK = 10.0**-DECIMALS


class Due(NamedTuple):
    """What falls due on a date."""

    date: date
    customers: np.ndarray
    goods: np.ndarray
    """`[customer, product]`."""
    waiting_units: float
    """All that is ordered by then, and falls due later."""


def dues(problem: Problem, roster: Roster, history: History, last: date) -> Iterator[Due]:
    """For each date from the first order to `last`.

    A return lowers what is due of its product, but not below nothing.
    """
    orders = history.orders
    by_day = np.argsort(orders.day, kind="stable")
    days = range((last - orders.first).days + 1)
    starts = np.searchsorted(orders.day[by_day], np.arange(len(days) + 1))
    waiting = np.zeros((len(history.ids), orders.goods.shape[1]))
    for day in days:
        lines = by_day[starts[day] : starts[day + 1]]
        waiting[orders.customer[lines]] += history.scale * orders.goods[lines]
        when = orders.first + timedelta(day)
        is_due = _is_due(roster.on(when)) & is_working(problem, when)
        goods = np.where(is_due[:, None], waiting, 0).round(DECIMALS).clip(0)
        waiting[is_due] = 0
        customers = np.flatnonzero(goods.any(axis=1))
        yield Due(when, customers, goods[customers], float(waiting.clip(0).sum()))


def _is_due(planned: PlannedDay) -> np.ndarray:
    is_due = planned.is_unplanned.copy()
    is_due[list(planned.vehicle_of)] = True
    return is_due


@dataclass
class _Debt:
    due: date
    units: float
    counts: bool
    """What falls due on a holiday is neither on time nor late."""


class Ledger:
    """What is due and not yet delivered. Of each product, a customer's older units go first."""

    def __init__(self, ids: list[str], products: list[str]) -> None:
        self._ids = ids
        self._products = products or [""]
        self._debts: dict[tuple[int, int], deque[_Debt]] = defaultdict(deque)
        """By customer and product."""
        self._delivered_late: dict[tuple[int, int, date, date], float] = defaultdict(float)
        """Units by customer, product, the day due and the day delivered."""
        self.units = 0.0
        """All that have counted."""

    def charge(self, due: Due, counts: bool) -> None:
        for customer, goods in zip(due.customers.tolist(), due.goods.tolist(), strict=True):
            for product, units in enumerate(goods):
                if units:
                    self._debts[customer, product].append(_Debt(due.date, units, counts))
        if counts:
            self.units += float(due.goods.sum())

    def owed(self) -> dict[int, Goods]:
        owed: dict[int, list[float]] = defaultdict(lambda: [0.0] * len(self._products))
        for (customer, product), debts in self._debts.items():
            owed[customer][product] = round(sum(debt.units for debt in debts), DECIMALS)
        return {customer: tuple(goods) for customer, goods in owed.items()}

    def deliver(self, when: date, customer: int, goods: Goods) -> None:
        for product, units in enumerate(goods):
            debts = self._debts[customer, product]
            while debts and units > SPECK:
                oldest = debts[0]
                paid = min(units, oldest.units)
                if oldest.counts and oldest.due < when:
                    self._delivered_late[customer, product, oldest.due, when] += paid
                units = round(units - paid, DECIMALS)
                oldest.units = round(oldest.units - paid, DECIMALS)
                if oldest.units <= 10 * SPECK:
                    debts.popleft()
            if not debts:
                del self._debts[customer, product]

    @property
    def late(self) -> list[Late]:
        """With all that is still owed, by the day due."""
        delivered = [
            Late(self._ids[customer], round(units, DECIMALS), due, when, self._products[product])
            for (customer, product, due, when), units in self._delivered_late.items()
        ]
        still_owed = [
            Late(self._ids[customer], debt.units, debt.due, None, self._products[product])
            for (customer, product), debts in self._debts.items()
            for debt in debts
        ]
        return sorted(delivered + still_owed, key=lambda late: late.due)

    @property
    def late_units(self) -> float:
        still_owed = (d.units for debts in self._debts.values() for d in debts if d.counts)
        return sum(self._delivered_late.values()) + sum(still_owed)
