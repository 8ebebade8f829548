"""The Lagrangian bound of one season. Any prices give a cut that holds for every fleet."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from fleetx.exact.bounds.fleet_choice import Floors
from fleetx.exact.bounds.lagrangian.clusters import Clusters, lane_tables
from fleetx.exact.bounds.lagrangian.forest_driving import ForestAscent
from fleetx.exact.bounds.lagrangian.master import Cut, Master, Pricer
from fleetx.exact.bounds.lagrangian.needs import (
    prices_routes,
    prices_trips,
    small_clusters,
    spans_forest,
)
from fleetx.exact.bounds.lagrangian.pooling import Pooling
from fleetx.exact.bounds.lagrangian.routes import route_pricers
from fleetx.exact.bounds.lagrangian.rows import YEAR_TRIPS, RelaxedRows
from fleetx.exact.bounds.lagrangian.trips import Trips, shortest_roads
from fleetx.exact.bounds.tuning import FOREST, LAGRANGIAN, NG
from fleetx.prepare.prepared import Prepared
from fleetx.runtime.jobs import Job, Timed


class LagrangianBound:
    def __init__(self, prepared: Prepared, floors: Floors, seconds: float) -> None:
        """It may count on so many `seconds`."""
        self._seconds = seconds
        self._prepared = prepared
        self._floors = floors
        self._relaxed = RelaxedRows(prepared)
        self._pooling = Pooling(self._relaxed)
        # The first cut, with no LP: each trip pays for its part of a vehicle's year.
        self._plain = prices = np.zeros((len(prepared.types), self._relaxed.size))
        prices[:, YEAR_TRIPS] = prepared.ownership_cost / prepared.travel.days.max_trips
        prices[:, YEAR_TRIPS] += prepared.travel.trip_cost * self._relaxed.days
        self._unit = float(self._pooling.charges(prices).min(axis=1).mean()) or 1.0
        self._masters = [Master(self._relaxed, self._pooling, self._unit)]
        self._note(self._masters[0].try_out(np.zeros(0), prices))
        most = prepared.max_count
        self._any_fleet = Timed(self._converge(self._masters[0], 0 * most, most))
        self._spanning: Job | None = None
        self._by_forest: Master
        """It is there once the spanning has ended."""
        self._refining: Job | None = None
        self._tighter: Iterator[Pricer] = iter(())

    def jobs(self, fleet: np.ndarray) -> list[Timed]:
        """Those that raise this fleet's floor, in order. All fleets share the first."""
        # With a trace of each absent type, the cut also tells what one of those is worth.
        traced = np.minimum(np.maximum(fleet, LAGRANGIAN.trace), self._prepared.max_count)
        pooled = self._converge(self._masters[0], traced, traced)
        return [self._any_fleet, Timed(pooled), Timed(self._refined(traced))]

    def _refined(self, fleet: np.ndarray) -> Job:
        if spans_forest(self._prepared):
            self._spanning = self._spanning or self._add_forest(fleet)
            yield from self._spanning
            yield from self._converge(self._by_forest, fleet, fleet)
        self._refining = self._refining or self._add_masters(fleet)
        yield from self._refining
        for master in islice(self._masters, 1, None):
            rounds = self._converge(master, fleet, fleet)
            # Even where they prove less, q-routes give ng-routes their start.
            if spans_forest(self._prepared) and not prices_routes(self._prepared):
                rounds = self._while_hopeful(rounds, master, fleet)
            yield from rounds
            if master is self._masters[-1]:
                self._add_tighter(master)

    def _converge(self, master: Master, least: np.ndarray, most: np.ndarray) -> Job:
        """For the fleets between these. Each new cut may turn the proof to another fleet."""
        is_settled = False
        rounds = 0
        while not is_settled:
            master.aim(least, most)
            is_settled = master.step()
            rounds += 1
            if is_settled or rounds % LAGRANGIAN.rounds == 0:
                self._note(master.centre)
            yield

    def _while_hopeful(self, rounds: Job, master: Master, fleet: np.ndarray) -> Job:
        """Leave the thread to the search once the master is too far behind to catch up."""
        review = LAGRANGIAN.first_review // 2
        earlier = -np.inf
        for made, _ in enumerate(rounds, start=1):
            if made == review:
                bound = master.bound_of(master.centre) - self._prepared.ownership_cost @ fleet
                if self._floors.at(fleet) - bound > LAGRANGIAN.catching_up * (bound - earlier):
                    return
                earlier = bound
                review *= 2
            yield

    def _add_forest(self, fleet: np.ndarray) -> Job:
        """Each customer alone once more, with a closer bound on the driving that it causes."""
        self._masters[0].aim(fleet, fleet)
        relaxed = self._relaxed
        prices = self._masters[0].centre.prices
        ascent = ForestAscent(relaxed, *self._pooling.likely_visits(prices, fleet))
        charges = yield from ascent.ascend(FOREST.time_share * self._seconds)
        closer = relaxed.with_driving(charges.of(relaxed.share))
        self._by_forest = Master(closer, Pooling(closer), self._unit)
        self._note(self._by_forest.try_out(np.zeros(0), prices))
        most = self._prepared.max_count
        yield from self._converge(self._by_forest, 0 * most, most)

    def _add_masters(self, fleet: np.ndarray) -> Job:
        """The slower ways of pricing that suit the problem."""
        self._masters[0].aim(fleet, fleet)
        relaxed = self._relaxed
        pooling = self._pooling
        prices = self._masters[0].centre.prices
        if clusters := small_clusters(self._prepared):
            tables = yield from lane_tables(relaxed, clusters)
            master = Master(relaxed, Clusters(relaxed, tables), self._unit)
            self._note(master.try_out(np.zeros(0), self._plain))
            self._masters.append(master)
        if prices_trips(self._prepared):
            roads = yield from shortest_roads(self._prepared.distances)
            master = Master(relaxed, Trips(relaxed, roads, pooling), self._unit)
            self._note(master.try_out(pooling.charges(prices).min(axis=1), prices))
            self._masters.append(master)
            if prices_routes(self._prepared):
                self._tighter = route_pricers(relaxed, roads, pooling)

    def _add_tighter(self, last: Master) -> None:
        """The next pricing starts where the last one ends, unless it proves much less there."""
        for pricer in self._tighter:
            master = Master(self._relaxed, pricer, self._unit)
            cut = master.try_out(last.centre.duals, last.centre.prices)
            if last.bound_of(cut) > NG.least_start * last.bound_of(last.centre):
                self._masters.append(master)
                return

    def _note(self, cut: Cut) -> None:
        # With too small a fleet the duals grow, and their rounding must not pass for a proof.
        level = cut.duals.sum() - LAGRANGIAN.rounding * abs(cut.duals).sum()
        self._floors.add_cut(float(level), -cut.worth)
