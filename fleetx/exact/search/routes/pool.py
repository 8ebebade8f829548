"""The routes that the search has passed through, where all days are alike.

Different runs get different parts of a plan right, and set partitioning puts those together.
"""

import threading
from collections import deque
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from fleetx.exact.lp import add_sparse_columns, model_with_rows
from fleetx.exact.search.annealer import Sample
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.plan_arrays import PlanArrays, empty_arrays
from fleetx.exact.search.routes.partition import Columns, cheapest_partition
from fleetx.exact.search.tuning import POOL
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.highs import run


class Routes(NamedTuple):
    """A *route* here is a vehicle's whole day. Its cost includes the vehicle's.

    Each customer that the carrier would take is a route too, of a last kind.
    """

    cost: np.ndarray
    kind: np.ndarray
    stops: sparse.csr_array
    """`[route, customer]`: one more than the stop's position times `most_trips`, plus its trip."""

    def take(self, which: np.ndarray) -> "Routes":
        return Routes(*(field[which] for field in self))


class RoutePool:
    def __init__(self, instance: Instance) -> None:
        count = instance.customers.size
        choices = instance.choices
        self.samples = deque[Sample](maxlen=POOL.sampled_stops // count)
        self._data = instance
        self._kept: list[Routes] = []
        self._lock = threading.Lock()
        self._keys = np.random.default_rng(0).random(count)
        """By customer: a random number, so that a sum tells sets of them apart."""
        self._most = np.append(instance.fleet.max_count, count)
        carried = np.flatnonzero(np.isfinite(choices.carried))
        self._carried = Routes(
            cost=(choices.carried - choices.cost[:, 0])[carried],
            kind=np.full(len(carried), len(instance.fleet.max_count), np.int32),
            stops=sparse.eye_array(count, dtype=np.int32, format="csr")[carried],
        )

    def recombined(self, beat: float, seconds: float) -> PlanArrays | None:
        """The best plan that is found in about so long, if it costs less than `beat`."""
        with self._lock:
            samples = [self.samples.popleft() for _ in range(len(self.samples))]
            if not (self._kept or samples):
                return None
            new = [self._routes(samples)] if samples else []
            routes = self._distinct([*self._kept, self._carried, *new])
            self._kept = [routes]
            relaxation = self._relaxation(routes, seconds)
            if relaxation is None:
                return None
            bound, reduced = relaxation
            likely = np.argsort(reduced, kind="stable")[: POOL.routes]
            routes = routes.take(likely)
            self._kept = [routes]
        count = self._data.customers.size
        covered = np.pad(routes.stops.toarray() > 0, ((0, 0), (0, -count % 64)))
        columns = Columns(
            reduced=reduced[likely].clip(0),
            cost=routes.cost,
            kind=routes.kind,
            rows=routes.stops.indices.astype(int),
            starts=routes.stops.indptr.astype(int),
            bits=np.packbits(covered, axis=1, bitorder="little").view("<i8"),
        )
        chosen = cheapest_partition(
            columns,
            rows=count,
            stock=self._most.copy(),
            bound=bound,
            beat=float((beat - self._data.choices.cost[:, 0].sum()) * (1 - 1e-9)),
            work=int(POOL.work_per_second * seconds),
        )
        return self._plan(routes.take(chosen[chosen >= 0])) if chosen[0] >= 0 else None

    def _routes(self, samples: list[Sample]) -> Routes:
        plans, costs = zip(*samples, strict=True)
        vehicle, _, kind, position, trip = map(np.concatenate, zip(*plans, strict=True))
        sizes = np.array([len(by_vehicle) for by_vehicle in costs])
        count = self._data.customers.size
        route = vehicle[:, 0] + np.repeat(sizes.cumsum() - sizes, count)
        slots = 1 + position[:, 0] * self._data.fleet.most_trips + trip[:, 0]
        on = np.flatnonzero(vehicle[:, 0] != UNSERVED)
        stops = sparse.csr_array((slots[on], (route[on], on % count)), (len(kind), count))
        return Routes(np.concatenate(costs) + self._data.fleet.ownership_cost[kind], kind, stops)

    def _distinct(self, lists: list[Routes]) -> Routes:
        """The cheapest for each type and set of customers."""
        costs, kinds, stops = zip(*lists, strict=True)
        routes = Routes(np.concatenate(costs), np.concatenate(kinds), sparse.vstack(stops, "csr"))
        order = np.argsort(routes.cost, kind="stable")[: np.isfinite(routes.cost).sum()]
        keys = routes.stops.sign() @ self._keys + routes.kind * len(self._keys)
        return routes.take(order[np.unique(keys[order], return_index=True)[1]])

    def _relaxation(self, routes: Routes, seconds: float) -> tuple[float, np.ndarray] | None:
        """The LP's optimum and reduced costs."""
        most = self._most
        once = np.ones(self._data.customers.size)
        lp = model_with_rows(np.r_[once, 0 * most], np.r_[once, most], time_limit=seconds)
        kinds = np.eye(len(most))[routes.kind]
        unit = routes.cost.max(initial=0) or 1
        matrix = sparse.hstack([routes.stops.sign(), sparse.csr_array(kinds)], "csr")
        add_sparse_columns(lp, matrix, routes.cost / unit)
        if run(lp) and lp.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return lp.getObjectiveValue() * unit, np.array(lp.getSolution().col_dual) * unit
        return None

    def _plan(self, routes: Routes) -> PlanArrays:
        fleet = self._data.fleet
        routes = routes.take(np.flatnonzero(routes.kind < len(fleet.max_count)))
        stops = routes.stops.tocoo()
        position, trip = np.divmod(stops.data - 1, fleet.most_trips)
        arrays = empty_arrays(self._data, np.zeros_like(fleet.max_count))
        arrays.vehicle[stops.col, 0] = stops.row
        arrays.position[stops.col, 0] = position
        arrays.trip[stops.col, 0] = trip
        return arrays._replace(kind=routes.kind)
