"""From order lines to each customer's annual demand, and to the orders of the problem."""

import datetime
import logging
from collections.abc import Sequence

import numpy as np

from fleetx.io.read.orders.lines import OrderLines, Selection, percent
from fleetx.io.read.orders.turnover import turnover
from fleetx.io.tables.names import Spellings, as_seen
from fleetx.problem.calendar import WEEKS_PER_YEAR, Weekday
from fleetx.problem.orders import Orders, working_days
from fleetx.runtime.errors import InputError, some

log = logging.getLogger(__name__)


class OrderHistory:
    def __init__(
        self, lines: OrderLines, weekdays: Sequence[Weekday], selection: Selection
    ) -> None:
        self._lines, self._weekdays, self._selection = lines, weekdays, selection
        self.place, self._ids = lines.place, list[str]()
        self._orders: Orders
        self.at_present_rate = set[str]()
        """The customers whose demand is that since their first order."""
        if not working_days(lines.first, lines.last, weekdays):
            raise InputError(
                f"{lines.place}: from {lines.first} to {lines.last} there is no working day, so "
                "the orders say nothing of a year. Give a longer history"
            )

    @property
    def names(self) -> list[str]:
        """The customers, for a problem that has no table of them."""
        names = {as_seen(name): name for name in reversed(self._lines.customer.cells) if name}
        return [*dict.fromkeys(names[as_seen(name)] for name in self._lines.customer.cells if name)]

    def annual_demand(self, ids: Sequence[str]) -> dict[str, float]:
        """For those of these customers that are to be planned. The rest are named."""
        place, self._ids = self._lines.place, [*dict.fromkeys(filter(None, ids))]
        self._orders = orders = self._orders_by_customer()
        units = np.bincount(orders.customer, orders.quantity, len(self._ids))
        # Orders that were all returned may leave a speck of rounding.
        is_idle = units <= 1e-9 * np.median(abs(self._lines.quantity[:1000]))
        if idle := [self._ids[n] for n in np.flatnonzero(is_idle)]:
            why = "having no orders, or returns of as much"
            log.warning(f"{place}: {len(idle):,} of the customers left out for {why}: {some(idle)}")
        demand = self._with_turnover(np.where(is_idle, 0, units) * self._to_a_year(0), orders)
        return {
            name: yearly for name, yearly in zip(self._ids, demand.tolist(), strict=True) if yearly
        }

    def orders_of(self, ids: Sequence[str]) -> Orders:
        """Of the customers that remain of those that `annual_demand` was asked for."""
        orders = self._orders
        if [*ids] == self._ids:
            return orders
        index = {name: n for n, name in enumerate(ids)}
        customer = np.array([index.get(name, -1) for name in self._ids], np.int32)[orders.customer]
        kept = customer >= 0
        parts = (part[kept] for part in (customer, orders.day, orders.quantity))
        return Orders(orders.first, orders.last, *parts)

    def _orders_by_customer(self) -> Orders:
        lines, (names, codes) = self._lines, self._lines.customer
        customers = [*map(Spellings(self._ids).find, names)]
        if not any(customers):
            raise InputError(
                f"{lines.place}: no order is for a known customer. The orders name "
                f"{some(names, 3)}, and the customers are {some(self._ids, 3)}. Is the column id "
                "the right one?"
            )
        self._name_strangers(customers)
        index = {name: n for n, name in enumerate(self._ids)}
        customer = np.array([index.get(name or "", -1) for name in customers], np.int32)[codes]
        kept, day = (customer >= 0) & (lines.quantity != 0), lines.day - lines.first.toordinal()
        return Orders(lines.first, lines.last, customer[kept], day[kept], lines.quantity[kept])

    def _name_strangers(self, customers: list[str | None]) -> None:
        place, (names, codes) = self._lines.place, self._lines.customer
        pairs = list(zip(names, customers, strict=True))
        if alike := [f"{a} as {b}" for a, b in pairs if b and a != b and as_seen(a) != as_seen(b)]:
            log.warning(f"{place}: these ids are read as the customers spell them: {some(alike)}")
        if unknown := [n for n, (_, customer) in enumerate(pairs) if not customer]:
            units, counts = abs(np.bincount(codes, self._lines.quantity)), np.bincount(codes)
            unknown.sort(key=lambda n: -units[n])
            share = units[unknown].sum() / (units.sum() or 1)
            log.warning(
                f"{place}: {counts[unknown].sum():,} of the lines, with {share:.1%} of the units, "
                f"are left out as orders of unknown customers: "
                f"{some([names[n] or '(no id)' for n in unknown])}"
            )

    def _with_turnover(self, mean: np.ndarray, orders: Orders) -> np.ndarray:
        """By customer: the demand to plan for, as `started_late` and `stopped` say."""
        late, stopped = ({n: d for n, d in days.items() if mean[n]} for days in turnover(orders))
        demand, present, choice = mean.copy(), mean.copy(), self._selection
        for n, day in late.items():
            present[n] *= self._to_a_year(day) / self._to_a_year(0)
        if late and choice.started_late != "mean":
            growth = present[[*late]].sum() / mean[[*late]].sum()
            fate = {
                None: f"They are planned at their mean, and now order {growth:.1f} times that. To "
                "plan for it, put `started_late: present_rate` under `orders`",
                "present_rate": f"They are planned at {growth:.1f} times their mean",
                "skip": "They are left out",
            }[choice.started_late]
            log.warning(f"{self._who(late, mean, 'started late', 'from')}. {fate}")
        if stopped and choice.stopped != "mean":
            fate = {
                None: "They are still planned. To end that, put `stopped: skip` under `orders`",
                "skip": "They are left out",
            }[choice.stopped]
            log.warning(f"{self._who(stopped, mean, 'stopped ordering', 'after')}. {fate}")
        if choice.started_late == "present_rate":
            demand, self.at_present_rate = present, {self._ids[n] for n in late}
        for gone, how in ((late, choice.started_late), (stopped, choice.stopped)):
            if how == "skip":
                demand[[*gone]] = 0
        return demand

    def _who(self, days: dict[int, int], demand: np.ndarray, verb: str, word: str) -> str:
        first, largest = self._lines.first, sorted(days, key=lambda n: -demand[n])
        names = [f"{self._ids[n]} ({word} {first + datetime.timedelta(days[n])})" for n in largest]
        share = percent(demand[largest].sum() / demand.sum())
        return (
            f"{self._lines.place}: {len(days):,} of the customers, with {share} of the units, "
            f"{verb}: {some(names, 5)}"
        )

    def _to_a_year(self, start: int) -> float:
        """The factor on what was ordered from so many days into the history."""
        first, weekdays = self._lines.first + datetime.timedelta(start), self._weekdays
        days = working_days(first, self._lines.last, weekdays)
        return WEEKS_PER_YEAR * len(weekdays) / max(days, 1)
