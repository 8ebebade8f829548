"""Branching on the fleet. Any prices give a cut that holds for every fleet.

So each turn takes the fleet that the cuts so far leave cheapest, and finds better prices for it.
"""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from fleetx.exact.bounds.fleet_choice import FleetPrices, Floors, cheapest_choice
from fleetx.exact.bounds.lagrangian.clusters import Clusters, lane_tables
from fleetx.exact.bounds.lagrangian.master import Cut, Master
from fleetx.exact.bounds.lagrangian.needs import needs_kernels, prices_trips, small_clusters
from fleetx.exact.bounds.lagrangian.pooling import Pooling
from fleetx.exact.bounds.lagrangian.rows import YEAR_TRIPS, RelaxedRows
from fleetx.exact.bounds.lagrangian.trips import Trips, shortest_roads
from fleetx.exact.bounds.tuning import LAGRANGIAN
from fleetx.prepare.prepared import Prepared
from fleetx.runtime.jobs import Job

Fleet = tuple[int, ...]


class _Season:
    def __init__(self, prepared: Prepared, floors: Floors) -> None:
        self.prepared, self._floors, self._relaxed = prepared, floors, RelaxedRows(prepared)
        self._pooling, self.ceiling = Pooling(self._relaxed), self._relaxed.ceiling
        # The first cut, with no LP: each trip pays for its part of a vehicle's year.
        self._plain = prices = np.zeros((len(prepared.types), self._relaxed.size))
        prices[:, YEAR_TRIPS] = prepared.ownership_cost / prepared.travel.days.max_trips
        prices[:, YEAR_TRIPS] += prepared.travel.trip_cost * self._relaxed.days
        self.unit = float(self._pooling.charges(prices).min(axis=1).mean()) or 1.0
        self._masters = [Master(self._relaxed, self._pooling, self.unit)]
        self._note(self._masters[0].try_out(np.zeros(0), prices))
        self._settled = Counter[Fleet | None]()
        """By fleet: how many of the masters can show no more."""

    def is_settled(self, fleet: np.ndarray | None) -> bool:
        return self._settled[_key(fleet)] == len(self._masters)

    def sharpen(self, fleet: np.ndarray | None) -> Job:
        """A few rounds with this fleet, or with any fractions of vehicles."""
        master = self._aimed(self._masters[self._settled[_key(fleet)]], fleet)
        for _ in range(LAGRANGIAN.rounds):
            self._settled[_key(fleet)] += (is_settled := master.step())
            yield
            if is_settled:
                break
        self._note(master.centre)

    def refine(self, fleet: np.ndarray) -> Job:
        """Add the slower ways of pricing that suit the problem."""
        b, pooling = self._relaxed, self._pooling
        if clusters := small_clusters(self.prepared):
            master = Master(b, Clusters(b, (yield from lane_tables(b, clusters))), self.unit)
            self._note(master.try_out(np.zeros(0), self._plain))
            self._masters.append(master)
        if prices_trips(self.prepared):
            roads = yield from shortest_roads(self.prepared.distances)
            prices = self._aimed(self._masters[0], fleet).centre.prices
            master = Master(b, Trips(b, roads, pooling), self.unit)
            self._note(master.try_out(pooling.charges(prices).min(axis=1), prices))
            self._masters.append(master)

    def _aimed(self, master: Master, fleet: np.ndarray | None) -> Master:
        most = self.prepared.max_count
        if fleet is None:
            master.aim(0 * most, most)
        else:
            # With a trace of each absent type, the cut also tells what one of those is worth.
            master.aim(traced := np.minimum(np.maximum(fleet, LAGRANGIAN.trace), most), traced)
        return master

    def _note(self, cut: Cut) -> None:
        self._floors.add_cut(float(cut.duals.sum()), -cut.worth)


class LagrangianProver:
    """For a steady problem, or for the seasons of a year under one fleet."""

    def __init__(self, parts: Sequence[Prepared], floors: Sequence[Floors] | None = None) -> None:
        self.floors = [*floors] if floors else [Floors() for _ in parts]
        self._seasons = [*map(_Season, parts, self.floors)]
        self._unit, self._is_pooled = self._seasons[0].unit, False
        self._is_refined = not any(map(needs_kernels, parts))
        self.bound = self.ceiling = 0.0
        """At the ceiling, the bound proves that there is no plan."""

    def start(self, prices: FleetPrices) -> None:
        self._prices = prices
        self.ceiling = sum(season.ceiling for season in self._seasons) + prices.dearest
        self.bound = cheapest_choice(prices, self.floors, self._unit).bound

    def relax_fleet(self) -> Job:
        """The quick part of a proof, with any fractions of vehicles."""
        for season in () if self._is_pooled else self._seasons:
            while not season.is_settled(None) and self.bound < self.ceiling:
                yield from season.sharpen(None)
                self._choose()
        self._is_pooled = True

    def prove(self, cost: Callable[[], float], suggest: Callable[[np.ndarray, float], None]) -> Job:
        """Ends when no more can be shown. `cost` gives the best plan's."""
        yield from self.relax_fleet()
        while True:
            on_hand = self._choose()
            yield
            if on_hand is None or self.bound >= min(cost() * (1 - LAGRANGIAN.closed), self.ceiling):
                return
            pairs = [*zip(self._seasons, on_hand, strict=True)]
            open_ones = [(season, fleet) for season, fleet in pairs if not season.is_settled(fleet)]
            if self._is_refined or not open_ones:
                suggest(on_hand, self.bound)
            for season, fleet in open_ones:
                yield from season.sharpen(fleet)
            if not open_ones and self._is_refined:
                return
            if not open_ones:
                for season, fleet in pairs:
                    yield from season.refine(fleet)
                self._is_refined = True

    def _choose(self) -> np.ndarray | None:
        """Renews the bound, and returns the vehicles on hand that it favours, `[season, type]`."""
        bound, on_hand = cheapest_choice(self._prices, self.floors, self._unit)
        self.bound = max(self.bound, bound)
        return on_hand

    def bound_owning(self, owned: np.ndarray) -> float:
        if self._prices.most_rented.any():
            return max(
                cheapest_choice(self._prices, self.floors, self._unit, owned).bound, self.bound
            )
        running = sum(floors.at(owned) for floors in self.floors)
        return max(float(self._prices.ownership_cost @ owned) + running, self.bound)

    def survey(self, fleets: Callable[[], list[np.ndarray]], cost: Callable[[], float]) -> Job:
        """In a steady problem, sharpen the bounds of these fleets while they could still win."""
        (season,) = self._seasons
        while open_ones := [
            fleet
            for fleet in fleets()
            if not season.is_settled(fleet) and self.bound_owning(fleet) < cost()
        ]:
            yield from season.sharpen(min(open_ones, key=self.bound_owning))


def _key(fleet: np.ndarray | None) -> Fleet | None:
    return None if fleet is None else tuple(fleet.tolist())
