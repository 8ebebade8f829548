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
        self._data, self._kept, self._lock = instance, list[Routes](), threading.Lock()
        self.samples = deque[Sample](maxlen=POOL.sampled_stops // len(instance.demand))
        self._keys = np.random.default_rng(0).random(count := len(instance.demand))
        self._most, who = np.append(instance.max_count, count), np.isfinite(instance.carried)
        self._carried = Routes(
            (instance.carried - instance.service_cost[:, 0])[who],
            np.full(who.sum(), len(instance.max_count), np.int32),
            sparse.eye_array(count, dtype=np.int32, format="csr")[who.nonzero()[0]],
        )

    def recombined(self, beat: float, seconds: float) -> PlanArrays | None:
        """The best plan that is found in about so long, if it costs less than `beat`."""
        data, count = self._data, len(self._data.demand)
        with self._lock:
            samples = [self.samples.popleft() for _ in range(len(self.samples))]
            if not (self._kept or samples):
                return None
            routes = self._distinct(
                [*self._kept, self._carried, *([self._routes(samples)] if samples else [])]
            )
            self._kept = [routes]
            if not (relaxation := self._relaxation(routes, seconds)):
                return None
            bound, reduced = relaxation
            likely = np.argsort(reduced, kind="stable")[: POOL.routes]
            self._kept = [routes := routes.take(likely)]
        covered = np.pad(routes.stops.toarray() > 0, ((0, 0), (0, -count % 64)))
        bits = np.packbits(covered, axis=1, bitorder="little").view("<i8")
        rows, starts = routes.stops.indices.astype(int), routes.stops.indptr.astype(int)
        columns = Columns(reduced[likely].clip(0), routes.cost, routes.kind, rows, starts, bits)
        beat = (beat - data.service_cost[:, 0].sum()) * (1 - 1e-9)
        work = int(POOL.work_per_second * seconds)
        chosen = cheapest_partition(columns, count, self._most.copy(), bound, float(beat), work)
        return self._plan(routes.take(chosen[chosen >= 0])) if chosen[0] >= 0 else None

    def _routes(self, samples: list[Sample]) -> Routes:
        plans, costs = zip(*samples, strict=True)
        vehicle, _, kind, position, trip = map(np.concatenate, zip(*plans, strict=True))
        sizes, count = np.array([*map(len, costs)]), len(self._keys)
        route = vehicle[:, 0] + np.repeat(sizes.cumsum() - sizes, count)
        slots = 1 + position[:, 0] * self._data.most_trips + trip[:, 0]
        on = np.flatnonzero(vehicle[:, 0] != UNSERVED)
        stops = sparse.csr_array((slots[on], (route[on], on % count)), (len(kind), count))
        return Routes(np.concatenate(costs) + self._data.ownership_cost[kind], kind, stops)

    def _distinct(self, lists: list[Routes]) -> Routes:
        """The cheapest for each type and set of customers."""
        costs, kinds, stops = zip(*lists, strict=True)
        routes = Routes(np.concatenate(costs), np.concatenate(kinds), sparse.vstack(stops, "csr"))
        order = np.argsort(routes.cost, kind="stable")[: np.isfinite(routes.cost).sum()]
        keys = routes.stops.sign() @ self._keys + routes.kind * len(self._keys)
        return routes.take(order[np.unique(keys[order], return_index=True)[1]])

    def _relaxation(self, routes: Routes, seconds: float) -> tuple[float, np.ndarray] | None:
        """The LP's optimum and reduced costs."""
        most, once = self._most, np.ones(len(self._keys))
        lp = model_with_rows(np.r_[once, 0 * most], np.r_[once, most], time_limit=seconds)
        kinds, unit = np.eye(len(most))[routes.kind], routes.cost.max(initial=0) or 1
        matrix = sparse.hstack([routes.stops.sign(), sparse.csr_array(kinds)], "csr")
        add_sparse_columns(lp, matrix, routes.cost / unit)
        if run(lp) and lp.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return lp.getObjectiveValue() * unit, np.array(lp.getSolution().col_dual) * unit
        return None

    def _plan(self, routes: Routes) -> PlanArrays:
        routes = routes.take(np.flatnonzero(routes.kind < len(self._data.max_count)))
        arrays, stops = empty_arrays(self._data, 0 * self._data.max_count), routes.stops.tocoo()
        position, trip = np.divmod(stops.data - 1, self._data.most_trips)
        arrays.vehicle[stops.col, 0] = stops.row
        arrays.position[stops.col, 0], arrays.trip[stops.col, 0] = position, trip
        return arrays._replace(kind=routes.kind)
