"""From order lines to each customer's annual demand, and to the orders of the problem."""

import datetime
from collections.abc import Sequence

import numpy as np

from fleetx.io.read.orders.keys import TABLE, Selection
from fleetx.io.read.orders.products import UNKNOWN
from fleetx.io.read.orders.shares import NEGLIGIBLE, part_of, percent, share_of
from fleetx.io.read.orders.table import OrderTable, Stretch
from fleetx.io.read.orders.turnover import turnover
from fleetx.io.tables.frames import by_cell, cells_in, filled, where
from fleetx.io.tables.names import Spellings, as_seen
from fleetx.problem.calendar import WEEKS_PER_YEAR, Weekday
from fleetx.problem.orders import FurtherOrders, Orders, working_days
from fleetx.problem.records import Mix, mix_of
from fleetx.problem.seasons import covers_a_year
from fleetx.runtime.errors import InputError, some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, settle

# If those who stopped have a larger share of the units, it is more likely the export that did.
MOST_STOPPED = 0.5
# A customer must have a demand, even where only its orders matter.
ANY_DEMAND = 1.0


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
        self._table = table
        self._lines, self._span = table.history
        self._weekdays = weekdays
        self._has_seasons = has_seasons
        self._has_places = has_places
        self.selection = selection
        self.place = self._lines.place
        self._ids: list[str] = []
        self._orders: Orders
        self.at_present_rate = set[str]()
        """The customers whose demand is that since their first order."""
        self.mixes: dict[str, Mix] = {}
        """By customer, where there are products."""
        self.product_title = table.product_title
        if selection.gives_demand and not working_days(*self._span, weekdays):
            raise InputError(
                f"{self.place}: {self._span} there is no working day, so the orders say nothing "
                "of a year. Give a longer history"
            )

    @property
    def line_count(self) -> int:
        """Without the lines that a rule leaves out."""
        return len(self._lines)

    @property
    def titles(self) -> list[str]:
        """The headers of the columns that are read."""
        header = self._lines.parts[0].header
        return [header.titles[at] for at in header.columns.values()]

    @property
    def holds_totals(self) -> bool:
        """Totals give demand, but say nothing of single days."""
        return self._table.period in ("week", "month")

    @property
    def names(self) -> list[str]:
        """The customers, for a problem that has no table of them."""
        first_spellings: dict[str, str] = {}
        for name in filter(None, cells_in(self._lines.customers)):
            first_spellings.setdefault(as_seen(name), name)
        return list(first_spellings.values())

    def annual_demand(self, ids: Sequence[str]) -> dict[str, float]:
        """For those of these customers that are to be planned, and those that `unlisted` adds."""
        self._ids = list(dict.fromkeys(filter(None, ids)))
        if self.selection.unlisted == "add":
            listed = Spellings(self._ids)
            self._ids += [name for name in self.names if not listed.find(name)]
        self._account_for_names()
        self._orders = _orders_of(self._table.history, self._ids, self._table.products)
        if self._table.products:
            self.mixes = self._mixes()
        if not self.selection.gives_demand:
            ordering = np.unique(self._orders.customer[(self._orders.goods > 0).any(axis=1)])
            return {self._ids[n]: ANY_DEMAND for n in ordering}
        units = np.bincount(self._orders.customer, self._orders.quantity, len(self._ids))
        # Orders that were all returned may leave a speck of rounding.
        is_idle = units <= 1e-9 * np.median(abs(self._lines["quantity"][:1000]))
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
        if list(ids) == self._ids and not self._table.earlier:
            return orders
        index = {name: n for n, name in enumerate(ids)}
        position = np.array([index.get(name, -1) for name in self._ids], np.int32)
        left_out = orders.renumbered(np.where(position < 0, np.arange(len(position)), -1))
        return orders.renumbered(position, self._further(left_out, is_listed))

    def _further(self, left_out: Orders, is_listed: bool) -> FurtherOrders | None:
        names = list(self._ids)
        if not (earlier := self._table.earlier):
            return left_out.as_further(names)
        if not is_listed:
            known = Spellings(names)
            names += [n for n in cells_in(earlier.lines.customers) if n and not known.find(n)]
        return left_out.joined(_orders_of(earlier, names, self._table.products)).as_further(names)

    def _mixes(self) -> dict[str, Mix]:
        """Returns lower a product's share of the demand. To deliver, every order counts."""
        orders = self._orders
        goods = orders.goods if self.selection.gives_demand else orders.goods.clip(0)
        units = np.zeros((len(self._ids), len(orders.products)))
        np.add.at(units, orders.customer, goods)
        units[units <= 1e-9 * units.max(axis=1, keepdims=True)] = 0
        by_product = (dict(zip(orders.products, row, strict=True)) for row in units.tolist())
        return dict(zip(self._ids, map(mix_of, by_product), strict=True))

    def _account_for_names(self) -> None:
        lines = self._lines
        names = cells_in(lines.customers)
        known = Spellings(self._ids)
        customers = {name: known.find(name) for name in names}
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
        nameless = ~filled(lines.customers) & (lines["quantity"] != 0)
        if nameless.any():
            text = f"{part_of(lines['quantity'], nameless)}, name no customer, and are left out"
            settle(f"{self.place}: {text}", lines.rows(nameless), "orders.unnamed", TABLE)
        unlisted = where(lines.customers, lambda name: bool(name) and not customers.get(name))
        if unlisted.any():
            self._ask_about_unlisted(unlisted)

    def _ask_about_unlisted(self, unlisted: np.ndarray) -> None:
        lines = self._lines
        units = lines.table[unlisted].groupby("customer", observed=True)["quantity"].sum()
        largest_first = units.abs().sort_values(ascending=False, kind="stable").index.tolist()
        text = (
            f"{self.place}: {part_of(lines['quantity'], unlisted)}, are of customers that "
            f"the list of customers lacks: {some(largest_first)}"
        )
        rows = lines.rows(unlisted)
        key = "orders.unlisted"
        if self.selection.unlisted or share_of(lines["quantity"], unlisted) < NEGLIGIBLE:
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
        found = turnover(self._orders)
        demand = mean.copy()
        # In a year with seasons, a customer may be silent for some of them every year.
        may_be_seasonal = self._has_seasons and covers_a_year(self._orders)
        if late := {n: day for n, day in found.started_late.items() if mean[n]}:
            demand[list(late)] = self._demand_of_late(late, mean, may_be_seasonal)
        if stopped := {n: day for n, day in found.stopped.items() if mean[n]}:
            demand[list(stopped)] = self._demand_of_stopped(stopped, mean, may_be_seasonal)
        return demand

    def _demand_of_late(
        self, starts: dict[int, int], mean: np.ndarray, may_be_seasonal: bool
    ) -> np.ndarray:
        choice = self.selection.started_late
        usual = mean[list(starts)]
        who = self._who(starts, mean, "started late", "from")
        key = "orders.started_late"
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
        choice = self.selection.stopped
        usual = mean[list(ends)]
        who = self._who(ends, mean, "stopped ordering", "after")
        key = "orders.stopped"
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
        first = self._span.first
        largest = sorted(days, key=lambda n: -demand[n])
        names = [f"{self._ids[n]} ({word} {first + datetime.timedelta(days[n])})" for n in largest]
        share = percent(demand[largest].sum() / demand.sum())
        return (
            f"{self.place}: {len(days):,} of the customers, with {share} of the units, "
            f"{verb}: {some(names, 5)}"
        )

    def _to_a_year(self, start: int) -> float:
        """The factor on what was ordered from so many days into the history."""
        first = self._span.first + datetime.timedelta(start)
        last = self._span.last
        if self._table.period == "month":
            return 12 / (12 * (last.year - first.year) + last.month - first.month + 1)
        days = working_days(first, last, self._weekdays)
        return WEEKS_PER_YEAR * len(self._weekdays) / max(days, 1)


def _orders_of(stretch: Stretch, ids: Sequence[str], products: Sequence[str]) -> Orders:
    """The lines of other customers are left out."""
    lines, span = stretch
    known = Spellings(ids)
    positions = {name: n for n, name in enumerate(ids)}
    customer = by_cell(lines.customers, lambda cell: positions.get(known.spelt(cell), -1), np.int32)
    kept = (customer >= 0) & (lines["quantity"] != 0)
    day = lines["day"] - span.first.toordinal()
    if not products:
        return Orders(span.first, span.last, customer[kept], day[kept], lines["quantity"][kept])
    kept &= lines["product"] != UNKNOWN
    table = lines.table[["product", "quantity"]].assign(customer=customer, day=day)[kept]
    sums = table.groupby(["customer", "day", "product"])["quantity"].sum()
    goods = sums.unstack(fill_value=0).reindex(columns=range(len(products)), fill_value=0)
    customer, day = (goods.index.get_level_values(level).to_numpy() for level in (0, 1))
    return Orders(span.first, span.last, customer, day, goods.to_numpy(float), products=products)
