"""Pricing by trips. A column is one trip a week, and a visit covers its part of a customer's year.

Weights are rounded down, so every real trip is among the walks. The rows hold the true weights,
and so take back on the whole what the rounding gives away.
"""

from collections.abc import Generator
from itertools import product

import numpy as np
from scipy import sparse

from fleetx.exact.bounds.lagrangian.master import Columns, Priced
from fleetx.exact.bounds.lagrangian.pooling import Pooling
from fleetx.exact.bounds.lagrangian.rows import YEAR_MINUTES, YEAR_TRIPS, RelaxedRows
from fleetx.exact.bounds.lagrangian.walks import (
    Visits,
    Walks,
    empty_labels,
    empty_walks,
    extend,
    join,
)
from fleetx.exact.bounds.tuning import TRIPS, WALKS
from fleetx.problem.distances import Distances

Roads = tuple[np.ndarray, np.ndarray]
"""Kilometres and minutes, `[from, to]`."""


def shortest_roads(distances: Distances) -> Generator[None, None, Roads]:
    """No stop can shorten these, so a walk may leave out the stops that weigh nothing."""
    places = np.arange(len(distances.place_of) + len(distances.depots))
    km = np.array([distances.between(place, places) for place in places[:, None]])
    if distances.table is not None:
        yield from _shorten(km)
    minutes = distances.minutes(places[:, None], places, km)
    if distances.durations is not None:
        yield from _shorten(minutes)
    return km, minutes


def _shorten(table: np.ndarray) -> Generator[None, None, None]:
    for via in range(len(table)):
        np.minimum(table, table[:, via, None] + table[via], out=table)
        yield


def _choices_by_weekday(relaxed: RelaxedRows) -> np.ndarray:
    """Booleans `[weekday, choice]`. Only today's days make it worth pricing each on its own."""
    services = relaxed.prepared.services
    if services.changing is None:
        return np.ones((1, len(relaxed.deliveries)), bool)
    return np.unique(~relaxed.groups.least(~services.on_weekday), axis=0)


def weights_of(share: np.ndarray, capacity: int) -> np.ndarray:
    """Shares that add up to at most 1 get whole weights that add up to at most the capacity."""
    return np.floor(share * (capacity + 1) * (1 - 1e-9)).astype(np.int64)


def best_capacity(shares: np.ndarray, finest: int) -> int:
    """The one at which rounding loses least. For whole crates, that is the crates of a trip."""
    shares = shares[:: 1 + len(shares) // WALKS.sampled_shares]

    def loss(capacity: int) -> float:
        return float((shares - weights_of(shares, capacity) / capacity).clip(0).sum())

    return min(range(1, finest + 1), key=loss)


class Trips:
    def __init__(self, relaxed: RelaxedRows, roads: Roads, pooling: Pooling) -> None:
        self._pooling = pooling
        self._relaxed = relaxed
        self._roads = roads
        self.steps = TRIPS
        types, count, _ = relaxed.cost.shape
        self.weights = np.ones(count)
        cluster = relaxed.prepared.services.cluster
        self._may_follow = (cluster[:, None] == cluster) & ~np.eye(count, dtype=bool)
        self._weeks = relaxed.prepared.services.span.length
        self._is_symmetric = all(np.allclose(table, table.T, rtol=0, atol=1e-9) for table in roads)
        self._visits_a_year, option = np.unique(relaxed.deliveries, return_inverse=True)
        self._choices = [np.flatnonzero(option == n) for n in range(option.max() + 1)]
        finest = int(np.clip(WALKS.work / (types * count**2), WALKS.coarsest, WALKS.finest))
        share = relaxed.share[:, :, [options[0] for options in self._choices]].clip(max=1)
        is_open = np.stack(
            [np.isfinite(relaxed.cost[:, :, c]).any(axis=2) for c in self._choices], 2
        )
        capacity = best_capacity(share[is_open], finest)
        self._weight = weights_of(share, capacity)
        self._weekdays = _choices_by_weekday(relaxed)
        self._out = empty_labels(capacity, count)
        self._home = empty_labels(capacity, count)

    def price(self, duals: np.ndarray, prices: np.ndarray) -> Priced:
        """Each customer's dual changes by its part of the cheapest walk through it."""
        relaxed = self._relaxed
        allowed = relaxed.prepared.services.carried
        duals = np.minimum(duals, allowed)
        found = [self._carrier_columns()]
        minute = prices[:, YEAR_MINUTES] / relaxed.day_minutes / relaxed.days
        yearly = relaxed.priced(prices) + minute[:, None, None] * relaxed.stay * relaxed.deliveries
        for kind, on_it in product(range(len(yearly)), self._weekdays):
            costs = np.where(on_it, yearly[kind], np.inf)
            if not np.isfinite(costs).any():
                continue
            choice = np.column_stack(
                [options[costs[:, options].argmin(axis=1)] for options in self._choices]
            )
            cost = np.take_along_axis(costs, choice, axis=1)
            weight = self._weight[kind]
            per_visit = np.where(weight > 0, (cost - duals[:, None]) / self._visits_a_year, np.inf)
            if relaxed.prepared.services.changing is not None:
                # No walk gains by a dearer visit, which would only cost the labels their digits.
                most = -relaxed.most_stops[kind] * per_visit.min(initial=0)
                np.minimum(per_visit, most, out=per_visit, where=np.isfinite(per_visit))
            # Copies are in C order. Any other would be compiled anew, on the run's clock.
            visits = Visits(per_visit.copy(), np.maximum(weight, 1).copy())
            walks = self._walks(kind, visits, minute[kind], prices[kind, YEAR_TRIPS] / relaxed.days)
            change = walks.rate * visits.weight * self._visits_a_year
            allowed = np.minimum(
                allowed, np.where(weight > 0, duals[:, None] + change, cost).min(axis=1)
            )
            found.append(self._trip_columns(kind, walks, choice))
            found.append(
                self._light_columns(kind, np.where(weight > 0, np.inf, cost), duals, choice)
            )
        parts, *matrices = zip(*found, strict=True)
        stacked = (sparse.vstack(matrix, "csr") for matrix in matrices)
        return allowed, prices, Columns(np.concatenate(parts), *stacked)

    def likely_usage(self, prices: np.ndarray, fleet: np.ndarray) -> sparse.csr_array:
        return self._pooling.usage_by_customer(prices, fleet)

    def _leg_costs(self, kind: int, minute: float) -> np.ndarray:
        travel = self._relaxed.prepared.travel
        km, minutes = self._roads
        return travel.km_cost[kind] * km + (travel.minute_cost[kind] + minute) * minutes

    def _walks(self, kind: int, visits: Visits, minute: float, fixed: float) -> Walks:
        cost = self._leg_costs(kind, minute).astype(np.float32)
        capacity = len(self._out.best)
        customers = slice(1, len(visits.cost) + 1)
        depot = self._relaxed.prepared.travel.days.home[kind]
        legs = np.where(self._may_follow, cost[customers, customers], np.inf)
        extend(legs, cost[depot, customers].copy(), visits, self._out)
        home = self._out
        if not self._is_symmetric:
            home = self._home
            extend(legs.T.copy(), cost[customers, depot].copy(), visits, home)
        fixed -= self._rounding(kind, self._out.best, home.best, cost)
        walks = empty_walks(visits, capacity)
        join(visits, self._out, home, fixed, walks)
        return walks

    def _rounding(self, kind: int, *costs: np.ndarray) -> float:
        """Labels have single precision. This is more than a walk's sum of these can be out by."""
        largest = sum(abs(cost[np.isfinite(cost)]).max(initial=0) for cost in costs)
        stops = min(len(self._out.best), self._relaxed.most_stops[kind])
        return 4 * (stops + 2) * float(np.finfo(np.float32).eps * largest)

    def _trip_columns(self, kind: int, walks: Walks, choice: np.ndarray) -> Columns:
        relaxed = self._relaxed
        weeks = self._weeks
        km, minutes = self._roads
        travel = relaxed.prepared.travel
        taken = np.arange(walks.stops.shape[1]) < walks.length[:, None]
        # The walk through one customer is often that through the next, or its mirror image.
        keys = np.sort(np.where(taken, walks.stops * choice.shape[1] + walks.options, -1), axis=1)
        distinct = [*{key.tobytes(): n for n, key in enumerate(keys) if walks.length[n]}.values()]
        taken = taken[distinct]
        stops = walks.stops[distinct]
        depot = travel.days.home[kind]
        path = np.pad(np.where(taken, stops + 1, depot), ((0, 0), (1, 1)), constant_values=depot)
        its_km, its_minutes = (
            table[path[:, :-1], path[:, 1:]].sum(axis=1) for table in (km, minutes)
        )
        customer = stops[taken]
        chosen = choice[customer, walks.options[distinct][taken]]
        parts = sparse.csr_array(
            (weeks / relaxed.deliveries[chosen], (taken.nonzero()[0], np.arange(len(customer)))),
            (len(distinct), len(customer)),
        )
        cost = weeks * (travel.km_cost[kind] * its_km + travel.minute_cost[kind] * its_minutes)
        year = np.column_stack([its_minutes / relaxed.day_minutes[kind], np.ones(len(distinct))])
        return self._columns(kind, parts, customer, chosen, cost, year * weeks / relaxed.days)

    def _carrier_columns(self) -> Columns:
        relaxed = self._relaxed
        carried = relaxed.prepared.services.carried
        who = np.flatnonzero(np.isfinite(carried))
        cover = sparse.eye_array(len(carried), format="csr")[who]
        no_usage = sparse.csr_array((len(who), len(relaxed.cost) * relaxed.size))
        return Columns(carried[who], cover, no_usage)

    def _light_columns(
        self, kind: int, cost: np.ndarray, duals: np.ndarray, choice: np.ndarray
    ) -> Columns:
        """A whole year of visits that weigh nothing, and so need no trip."""
        customer = np.flatnonzero(cost.min(axis=1) < duals + abs(duals) * WALKS.light_margin)
        chosen = choice[customer, cost[customer].argmin(axis=1)]
        count = len(customer)
        parts = sparse.csr_array(sparse.eye_array(count))
        return self._columns(
            kind, parts, customer, chosen, driving=np.zeros(count), year=np.zeros((count, 2))
        )

    def _columns(
        self,
        kind: int,
        parts: sparse.csr_array,
        customer: np.ndarray,
        choice: np.ndarray,
        driving: np.ndarray,
        year: np.ndarray,
    ) -> Columns:
        """`parts[column, visit]` are of the customer's year. `year` is the driving's two rows."""
        relaxed = self._relaxed
        count, visits = parts.shape
        usage = relaxed.usage(np.full(visits, kind), customer, choice)
        minutes = relaxed.stay[customer, choice] * relaxed.deliveries[choice]
        usage[:, YEAR_MINUTES] = minutes / relaxed.days / relaxed.day_minutes[kind]
        usage = parts @ usage + np.pad(year, ((0, 0), (relaxed.size - 2, 0)))
        whose = sparse.csr_array(
            (np.ones(visits), (np.arange(visits), customer)), (visits, len(self.weights))
        )
        cost = driving + parts @ relaxed.cost[kind, customer, choice]
        return Columns(cost, parts @ whose, relaxed.among_all_rows(usage, np.full(count, kind)))
