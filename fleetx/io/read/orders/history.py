"""From order lines to each customer's annual demand, and to the orders of the problem."""

import datetime
from collections.abc import Sequence

import numpy as np

from fleetx.io.read.orders.lines import (
    NEGLIGIBLE,
    OrderLines,
    Selection,
    part_of,
    percent,
    share_of,
)
from fleetx.io.read.orders.table import OrderTable
from fleetx.io.read.orders.turnover import turnover
from fleetx.io.tables.names import Spellings, as_seen
from fleetx.problem.calendar import WEEKS_PER_YEAR, Weekday
from fleetx.problem.orders import FurtherOrders, Orders, working_days
from fleetx.problem.seasons import covers_a_year
from fleetx.runtime.errors import InputError, some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, settle

TABLE = "orders"
# If those who stopped have a larger share of the units, it is more likely the export that did.
MOST_STOPPED = 0.5


class OrderHistory:
    def __init__(
        self,
        table: OrderTable,
        weekdays: Sequence[Weekday],
        selection: Selection,
        has_seasons: bool,
        has_places: bool,
    ) -> None:
        """With places, a customer cannot be planned from its orders alone."""
        self._lines, self._earlier = lines, _ = table
        self._weekdays, self.selection = weekdays, selection
        self._has_seasons, self._has_places = has_seasons, has_places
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
    def holds_totals(self) -> bool:
        """Totals give demand, but say nothing of single days."""
        return self.selection.period in ("week", "month")

    @property
    def names(self) -> list[str]:
        """The customers, for a problem that has no table of them."""
        names = {as_seen(name): name for name in reversed(self._lines.customer.cells) if name}
        return [*dict.fromkeys(names[as_seen(name)] for name in self._lines.customer.cells if name)]

    def annual_demand(self, ids: Sequence[str]) -> dict[str, float]:
        """For those of these customers that are to be planned, and those that `unlisted` adds."""
        self._ids = [*dict.fromkeys(filter(None, ids))]
        if self.selection.unlisted == "add":
            listed = Spellings(self._ids)
            self._ids += [name for name in self.names if not listed.find(name)]
        self._account_for_names()
        self._orders = orders = _orders_of(self._lines, self._ids)
        units = np.bincount(orders.customer, orders.quantity, len(self._ids))
        # Orders that were all returned may leave a speck of rounding.
        is_idle = units <= 1e-9 * np.median(abs(self._lines.quantity[:1000]))
        if idle := [self._ids[n] for n in np.flatnonzero(is_idle)]:
            settle(
                f"{self.place}: {len(idle):,} of the customers left out for having no orders, or "
                f"returns of as much: {some(idle)}",
                table=TABLE,
            )
        demand = self._with_turnover(np.where(is_idle, 0, units) * self._to_a_year(0))
        return {
            name: yearly for name, yearly in zip(self._ids, demand.tolist(), strict=True) if yearly
        }

    def orders_of(self, ids: Sequence[str], is_listed: bool) -> Orders:
        """Of the customers that remain of those that `annual_demand` was asked for.

        `is_listed` says whether the problem names its customers, or takes them from the orders.
        """
        orders = self._orders
        if [*ids] == self._ids and not self._earlier:
            return orders
        index = {name: n for n, name in enumerate(ids)}
        customer = np.array([index.get(name, -1) for name in self._ids], np.int32)[orders.customer]
        kept = customer >= 0
        day, quantity = orders.day[kept], orders.quantity[kept]
        further = self._further(~kept, is_listed)
        return Orders(orders.first, orders.last, customer[kept], day, quantity, further)

    def _further(self, left_out: np.ndarray, is_listed: bool) -> FurtherOrders | None:
        """`left_out` holds booleans by order."""
        orders, names, first = self._orders, [*self._ids], self._orders.first
        parts = [(orders.customer[left_out], orders.day[left_out], orders.quantity[left_out])]
        if self._earlier:
            if not is_listed:
                known = Spellings(names)
                names += [n for n in self._earlier.customer.cells if n and not known.find(n)]
            earlier, first = _orders_of(self._earlier, names), self._earlier.first
            customer, day, quantity = parts[0]
            parts = [(customer, day + earlier.length, quantity)]
            parts.append((earlier.customer, earlier.day, earlier.quantity))
        customer, day, quantity = map(np.concatenate, zip(*parts, strict=True))
        if not len(customer):
            return None
        used, customer = np.unique(customer, return_inverse=True)
        further = Orders(first, orders.last, customer, day, quantity)
        return FurtherOrders(tuple(names[n] for n in used), further)

    def _account_for_names(self) -> None:
        lines, names = self._lines, self._lines.customer.cells
        customers = dict(zip(names, map(Spellings(self._ids).find, names), strict=True))
        if not any(customers.values()):
            raise InputError(
                f"{lines.place}: no order is for a known customer. The orders name "
                f"{some(names, 3)}, and the customers are {some(self._ids, 3)}. Is the column id "
                "the right one?"
            )
        respelt = [
            f"{name} as {customer}"
            for name, customer in customers.items()
            if customer and name != customer and as_seen(name) != as_seen(customer)
        ]
        if respelt:
            text = f"these ids are read as the customers spell them: {some(respelt)}"
            settle(f"{self.place}: {text}", table=TABLE)
        if (nameless := lines.customer.having("") & (lines.quantity != 0)).any():
            text = f"{part_of(lines.quantity, nameless)}, name no customer, and are left out"
            settle(f"{self.place}: {text}", lines.row[nameless], table=TABLE)
        unlisted = lines.customer.where(lambda name: bool(name) and not customers[name])
        if unlisted.any():
            self._ask_about_unlisted(unlisted)

    def _ask_about_unlisted(self, unlisted: np.ndarray) -> None:
        lines = self._lines
        strangers = lines.customer.of_rows(unlisted)
        units = abs(np.bincount(strangers.codes, lines.quantity[unlisted]))
        names = some([strangers.cells[n] for n in np.argsort(-units, kind="stable")])
        text = (
            f"{self.place}: {part_of(lines.quantity, unlisted)}, are of customers that `customers` "
            f"lacks: {names}"
        )
        rows, key = lines.row[unlisted], "orders.unlisted"
        if self.selection.unlisted or share_of(lines.quantity, unlisted) < NEGLIGIBLE:
            settle(f"{text}. They are left out", rows, key, TABLE)
            return
        answers = [Answer("orders", {"unlisted": "skip"}, "they are to be left out")]
        if self._has_places:
            text += ". To serve them, add them there with their places"
        else:
            answers.insert(0, Answer("orders", {"unlisted": "add"}, "they are to be served too"))
        ask(text, *answers, rows=rows, key=key, table=TABLE)

    def _with_turnover(self, mean: np.ndarray) -> np.ndarray:
        """By customer: the demand to plan for, as `started_late` and `stopped` say."""
        found, demand = turnover(self._orders), mean.copy()
        # In a year with seasons, a customer may be silent for some of them every year.
        may_be_seasonal = self._has_seasons and covers_a_year(self._orders)
        if late := {n: day for n, day in found.started_late.items() if mean[n]}:
            demand[[*late]] = self._demand_of_late(late, mean, may_be_seasonal)
        if stopped := {n: day for n, day in found.stopped.items() if mean[n]}:
            demand[[*stopped]] = self._demand_of_stopped(stopped, mean, may_be_seasonal)
        return demand

    def _demand_of_late(
        self, starts: dict[int, int], mean: np.ndarray, may_be_seasonal: bool
    ) -> np.ndarray:
        choice, usual = self.selection.started_late, mean[[*starts]]
        who, key = self._who(starts, mean, "started late", "from"), "orders.started_late"
        if not choice and may_be_seasonal:
            ask(
                who,
                Answer("orders", {"started_late": "present_rate"}, "they are new customers"),
                Answer("orders", {"started_late": "mean"}, "they order only in their season"),
                key=key,
                table=TABLE,
            )
        if choice == "mean":
            return usual
        if choice == "skip":
            settle(f"{who}. They are left out", key=key, table=TABLE)
            return np.zeros_like(usual)
        present = usual * [self._to_a_year(day) / self._to_a_year(0) for day in starts.values()]
        growth = f"{present.sum() / usual.sum():.1f} times their mean"
        settle(f"{who}. They are planned at their rate since, {growth}", key=key, table=TABLE)
        self.at_present_rate = {self._ids[n] for n in starts}
        return present

    def _demand_of_stopped(
        self, ends: dict[int, int], mean: np.ndarray, may_be_seasonal: bool
    ) -> np.ndarray:
        choice, usual = self.selection.stopped, mean[[*ends]]
        who, key = self._who(ends, mean, "stopped ordering", "after"), "orders.stopped"
        if choice == "mean":
            return usual
        if not choice and (may_be_seasonal or usual.sum() > MOST_STOPPED * mean.sum()):
            ask(
                who,
                Answer("orders", {"stopped": "skip"}, "they are customers no longer"),
                Answer("orders", {"stopped": "mean"}, "they will order again"),
                key=key,
                table=TABLE,
            )
            return usual
        settle(f"{who}. They are left out", key=key, table=TABLE)
        return np.zeros_like(usual)

    def _who(self, days: dict[int, int], demand: np.ndarray, verb: str, word: str) -> str:
        first, largest = self._lines.first, sorted(days, key=lambda n: -demand[n])
        names = [f"{self._ids[n]} ({word} {first + datetime.timedelta(days[n])})" for n in largest]
        share = percent(demand[largest].sum() / demand.sum())
        return (
            f"{self.place}: {len(days):,} of the customers, with {share} of the units, "
            f"{verb}: {some(names, 5)}"
        )

    def _to_a_year(self, start: int) -> float:
        """The factor on what was ordered from so many days into the history."""
        first, last = self._lines.first + datetime.timedelta(start), self._lines.last
        if self.selection.period == "month":
            return 12 / (12 * (last.year - first.year) + last.month - first.month + 1)
        days = working_days(first, last, self._weekdays)
        return WEEKS_PER_YEAR * len(self._weekdays) / max(days, 1)


def _orders_of(lines: OrderLines, ids: Sequence[str]) -> Orders:
    """The lines of other customers are left out."""
    index, (names, codes) = {name: n for n, name in enumerate(ids)}, lines.customer
    positions = [index.get(found or "", -1) for found in map(Spellings(ids).find, names)]
    customer = np.array(positions, np.int32)[codes]
    kept, day = (customer >= 0) & (lines.quantity != 0), lines.day - lines.first.toordinal()
    return Orders(lines.first, lines.last, customer[kept], day[kept], lines.quantity[kept])
