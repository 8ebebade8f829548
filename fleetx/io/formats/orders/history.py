"""From order lines to each customer's annual demand, and to the orders of the problem."""

import datetime
import logging
from collections.abc import Iterator, Sequence

import numpy as np

from fleetx.core.calendar import WEEKS_PER_YEAR, Weekday
from fleetx.core.errors import InputError, some
from fleetx.core.orders import Orders, working_days
from fleetx.io.formats.orders.table import OrderLines
from fleetx.io.tables.names import Spellings, as_seen

log = logging.getLogger(__name__)

# A few lines beyond a silence of so many days are more likely slips than orders.
LONG_SILENCE, FEW_LINES = 60, 0.02
SHORT_HISTORY = 28


class OrderHistory:
    def __init__(self, lines: OrderLines, weekdays: Sequence[Weekday]) -> None:
        self._lines, self._customer_of = lines, list[str | None]()
        self._first, self._last = _date(lines.day.min()), _date(lines.day.max())
        if not (days := working_days(self._first, self._last, weekdays)):
            raise InputError(
                f"{lines.place}: from {self._first} to {self._last} there is no working day, so "
                "the orders say nothing of a year. Give a longer history"
            )
        self._to_a_year = WEEKS_PER_YEAR * len(weekdays) / days
        for doubt in _doubts(lines):
            log.warning(f"{lines.place}: {doubt}")

    @property
    def names(self) -> list[str]:
        """The customers, for a problem that has no table of them."""
        names = {as_seen(name): name for name in reversed(self._lines.customer.cells) if name}
        return [*dict.fromkeys(names[as_seen(name)] for name in self._lines.customer.cells if name)]

    def annual_demand(self, ids: Sequence[str]) -> dict[str, float]:
        """For those of these customers whose orders add up to anything. The rest are named."""
        place, (names, codes) = self._lines.place, self._lines.customer
        self._customer_of = [*map(Spellings(filter(None, ids)).find, names)]
        if not any(self._customer_of):
            raise InputError(
                f"{place}: no order is for a known customer. The orders name {some(names, 3)}, "
                f"and the customers are {some(ids, 3)}. Is the column id the right one?"
            )
        units = np.bincount(codes, self._lines.quantity).tolist()
        self._name_strangers(units, np.bincount(codes))
        totals = dict.fromkeys(filter(None, ids), 0.0)
        for customer, own in zip(self._customer_of, units, strict=True):
            if customer:
                totals[customer] += own
        # Orders that were all returned may leave a speck of rounding.
        least = 1e-9 * np.median(abs(self._lines.quantity[:1000]))
        if idle := [name for name, total in totals.items() if total <= least]:
            why = "having no orders, or returns of as much"
            log.warning(f"{place}: {len(idle):,} of the customers left out for {why}: {some(idle)}")
        return {name: total * self._to_a_year for name, total in totals.items() if total > least}

    def orders_of(self, ids: Sequence[str]) -> Orders:
        """Of the customers that remain of those that `annual_demand` was asked for."""
        lines, index = self._lines, {name: n for n, name in enumerate(ids)}
        positions = [index.get(name or "", -1) for name in self._customer_of]
        customer = np.array(positions, np.int32)[lines.customer.codes]
        kept, day = (customer >= 0) & (lines.quantity != 0), lines.day - self._first.toordinal()
        return Orders(self._first, self._last, customer[kept], day[kept], lines.quantity[kept])

    def _name_strangers(self, units: list[float], counts: np.ndarray) -> None:
        place, names = self._lines.place, self._lines.customer.cells
        pairs = list(zip(names, self._customer_of, strict=True))
        if alike := [f"{a} as {b}" for a, b in pairs if b and a != b and as_seen(a) != as_seen(b)]:
            log.warning(f"{place}: these ids are read as the customers spell them: {some(alike)}")
        if unknown := [n for n, (_, customer) in enumerate(pairs) if not customer]:
            unknown.sort(key=lambda n: -abs(units[n]))
            share = sum(abs(units[n]) for n in unknown) / (sum(map(abs, units)) or 1)
            log.warning(
                f"{place}: {counts[unknown].sum():,} of the lines, with {share:.1%} of the units, "
                f"are left out as orders of unknown customers: "
                f"{some([names[n] or '(no id)' for n in unknown])}"
            )


def _doubts(lines: OrderLines) -> Iterator[str]:
    """Demand is in inverse proportion to the history's length, so a wrong length matters."""
    days, counts = np.unique(lines.day, return_counts=True)
    gaps, before = np.diff(days), counts.cumsum()[:-1] / counts.sum()
    is_end = np.minimum(before, 1 - before) <= max(FEW_LINES, 1.5 / counts.sum())
    is_long = gaps > max(LONG_SILENCE, 4 * np.median(gaps) if len(gaps) else 0)
    for gap in np.flatnonzero(is_long & is_end)[:3]:
        stray = days[gap + (before[gap] > 0.5)]
        yield (
            f"row {lines.row[(lines.day == stray).argmax()]} is dated {_date(stray)}, "
            f"{gaps[gap]:,} days from the other orders. If that is a slip, correct it: "
            "it spreads the orders over a longer time, and so lowers all demand"
        )
    if (length := days[-1] - days[0] + 1) < SHORT_HISTORY:
        yield f"the orders cover only {length} of a year's days, from {_date(days[0])}"
    elif {*gaps.tolist()} <= {28, 29, 30, 31} or (gaps == 7).all():
        yield (
            "the dates are a week or a month apart. If each stands for a whole period, the last "
            "one is cut short, and demand is too high: add a line of 0 on its last day"
        )


def _date(ordinal: np.integer) -> datetime.date:
    return datetime.date.fromordinal(int(ordinal))
