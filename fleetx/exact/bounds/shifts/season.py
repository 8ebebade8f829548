"""The bound by listed shifts, for one season. Any prices give a cut that holds for every fleet."""

from collections.abc import Generator
from itertools import count, product

import numpy as np

from fleetx.exact.bounds.fleet_choice import Floors
from fleetx.exact.bounds.lagrangian.day_groups import day_groups
from fleetx.exact.bounds.shifts.day import day_of, legs_of, served_on, windows_on
from fleetx.exact.bounds.shifts.listing import list_shifts
from fleetx.exact.bounds.shifts.master import Master, Prices
from fleetx.exact.bounds.shifts.needs import customers_to_list
from fleetx.exact.bounds.shifts.pricing import Pricer
from fleetx.exact.bounds.tuning import LAGRANGIAN, SHIFTS
from fleetx.prepare.prepared import Prepared
from fleetx.runtime.jobs import Job, Timed

# By weekday and type.
Pricers = dict[tuple[int, int], Pricer]


class ShiftBound:
    def __init__(
        self, prepared: Prepared, floors: Floors, unit: float, ceiling: float, seconds: float
    ) -> None:
        """It takes at most about so many `seconds`."""
        self._prepared = prepared
        self._floors = floors
        self._unit = unit
        self._ceiling = ceiling
        self._seconds = seconds
        self._kinds: list[int] = np.flatnonzero(prepared.max_count).tolist()
        self._like = _like_weekdays(prepared)
        self._pricers: Pricers = {}
        self._listing = Timed(self._list())
        self._by_fleet: dict[tuple[int, ...], Timed] = {}

    @property
    def jobs(self) -> list[Timed]:
        return [self._listing, *self._by_fleet.values()]

    def open_jobs(self, fleet: np.ndarray) -> list[Timed]:
        """Those that raise this fleet's floor, in order. All fleets share the first."""
        if sum(job.seconds for job in self.jobs) >= self._seconds:
            return []
        pricing = self._by_fleet.setdefault(tuple(fleet), Timed(self._converge(fleet)))
        return [job for job in (self._listing, pricing) if not job.has_ended]

    def _list(self) -> Job:
        prepared = self._prepared
        for listed in customers_to_list(prepared):
            if pricers := (yield from self._pricers_of(listed)):
                groups = day_groups(prepared.services, apart=self._like)
                self._master = Master(prepared, listed, groups, self._unit, self._ceiling)
                self._others_cost = float(np.delete(_least_costs(prepared), listed).sum())
                self._pricers = pricers
                return

    def _pricers_of(self, listed: np.ndarray) -> Generator[None, None, Pricers]:
        """Empty if these customers have too many shifts."""
        prepared = self._prepared
        is_everyone = len(listed) == len(prepared.services)
        legs = yield from legs_of(prepared, listed)
        lists = [*product(np.unique(self._like).tolist(), self._kinds)]
        most_labels = int(min(SHIFTS.labels, SHIFTS.labels_a_second * self._seconds / len(lists)))
        pricers = {}
        for weekday, kind in lists:
            day = day_of(prepared, kind, weekday, listed, legs)
            shifts = yield from list_shifts(day, most_labels)
            if shifts is None:
                return {}
            pricers[weekday, kind] = Pricer(prepared.travel, kind, day.visits, shifts, is_everyone)
        return pricers

    def _converge(self, fleet: np.ndarray) -> Job:
        """Column generation. It ends early if the LP shows that the floor cannot be raised."""
        if not self._pricers:
            return
        # With a trace of each absent type, the cut also tells what one of those is worth.
        traced = np.minimum(np.maximum(fleet, LAGRANGIAN.trace), self._prepared.max_count)
        for rounds in count(1):
            self._master.aim(traced)
            if not (solved := self._master.solve()):
                return
            cost, prices = solved
            hope = cost + self._others_cost
            floor = self._floors.at(fleet)
            if hope <= floor:
                return
            level, slope, has_grown = yield from self._price(prices, SHIFTS.quick_branches)
            if not has_grown:
                level, slope, has_grown = yield from self._price(prices, SHIFTS.branches)
            is_settled = not has_grown or level + slope @ traced >= hope * (1 - SHIFTS.tolerance)
            if level + slope @ fleet > floor and (is_settled or rounds % LAGRANGIAN.rounds == 0):
                self._floors.add_cut(level, slope)
            if is_settled:
                return

    def _price(
        self, prices: Prices, branches: int
    ) -> Generator[None, None, tuple[float, np.ndarray, bool]]:
        """The cut at these prices, and whether the master got a column.

        Customers buy their visits, and each day a vehicle drives the shift that gains it most.
        """
        groups = self._master.groups
        slope = np.zeros(len(self._prepared.types))
        has_grown = False
        for group, kind in product(range(len(groups.sizes)), self._kinds):
            pricer = self._pricers[groups.apart[group], kind]
            days = groups.sizes[group]
            limit = -prices.vehicle[group, kind] - SHIFTS.least_gain * self._unit / days
            found, least = pricer.below(prices.visit[group], limit, branches)
            for columns in found:
                if len(columns.cost):
                    least = min(least, columns.reduced.min())
                    best = columns.reduced.argsort()[: SHIFTS.added]
                    self._master.add_shifts(group, kind, columns.only(best))
                    has_grown = True
            slope[kind] += days * least
            yield
        level = self._master.paid_by_customers(prices) + self._others_cost
        return level - LAGRANGIAN.rounding * abs(level), slope, has_grown


def _like_weekdays(prepared: Prepared) -> np.ndarray:
    """By weekday: the first that has the same customers, with the same hours."""
    keys = [
        (windows_on(prepared, weekday).tobytes(), served_on(prepared, weekday).tobytes())
        for weekday in range(len(prepared.services.weekdays))
    ]
    return np.array([keys.index(key) for key in keys])


def _least_costs(prepared: Prepared) -> np.ndarray:
    """By customer, with no driving."""
    services = prepared.services
    travel = prepared.travel
    cost = services.cost + travel.wages(services.quantity, services.deliveries)
    cost += travel.stop_cost[:, None, None] * services.deliveries
    driven = np.where(prepared.fits, cost, np.inf)[prepared.max_count > 0].min(axis=0)
    return np.minimum(services.least(driven), services.carried)
