"""What the threads of one run share: the best plan, and what is known of each fleet."""

import threading
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass

import numpy as np

from fleetx.exact.search.annealer import Annealer, Found
from fleetx.exact.search.kernel.instance import instance_of
from fleetx.exact.search.kernel.plan_arrays import PlanArrays, arrays_of, empty_arrays, fleet_of
from fleetx.exact.search.nested_intervals import NestedIntervals, nested_intervals_of
from fleetx.exact.search.plans import arrays_as_driven, plan_of
from fleetx.exact.search.scales import Scales, scales_by_km
from fleetx.exact.search.surrogate import summed, surrogate_for
from fleetx.exact.search.tuning import FLEETS, NESTED
from fleetx.prepare.prepared import Prepared
from fleetx.problem.plan import IndexedPlan, Plan
from fleetx.runtime.errors import NoPlanError
from fleetx.runtime.progress import Progress

Fleet = tuple[int, ...]


@dataclass
class Record:
    best: Found | None = None
    promise: float | None = None
    """If the fleet was suggested: the least that it might cost."""
    moves: int = 0
    """The effort spent on it."""
    last_run: int = 0

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else np.inf


class SolutionPool:
    def __init__(self, prepared: Prepared, scales: Scales, progress: Progress, seed: int) -> None:
        self.prepared, self.instance = prepared, instance_of(prepared)
        self.scales, self.progress = scales, progress
        self._nested: NestedIntervals | None = None
        self.best: Found | None = None
        self.records: dict[Fleet, Record] = {}
        prices = np.where(prepared.max_count > 0, prepared.capacity_price, np.inf)
        self.favourite = int(prices.argmin())
        """The type to buy when a plan needs one more vehicle."""
        self.idle_moves = 0
        """The effort spent since the best plan was found."""
        self.lock = threading.RLock()
        self._random = np.random.default_rng(seed)
        self._lacks_roads = (
            prepared.travel.distances.missing is not None and self.instance.has_shifts
        )
        self._annealer = self.new_annealer()

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else np.inf

    def change_cost(self, found: Found | None) -> float:
        return summed(self.prepared.services.changing, found.arrays) if found else 0.0

    def require_plan(self) -> None:
        if not self.best and self._lacks_roads:
            raise NoPlanError(
                "no plan that keeps to the roads of the table was found in time, though one may "
                "exist: fill in missing roads, or raise the time limit or max_count"
            )
        if not self.best:
            raise NoPlanError(
                "no plan within max_count was found in time, though one may exist: "
                "raise the time limit or max_count"
            )

    def plan(self, found: Found | None = None) -> Plan:
        """By default, the best one."""
        found = found or self.best
        assert found
        return plan_of(self.prepared, self.instance, found.arrays)

    def by_km(self, prepared: Prepared, progress: Progress, seed: int) -> "SolutionPool":
        """A pool for true distances, which starts from what this one found for their estimate."""
        services, travel = prepared.services, prepared.travel
        likely = np.where(services.allowed, services.cost, np.inf).argmin(axis=1)
        deliveries = services.deliveries[self.best.arrays.pattern if self.best else likely].mean()
        km_cost = (travel.km_cost + travel.minute_cost * travel.distances.pace)[self.favourite]
        leg_cost = travel.distances.typical_leg * km_cost * deliveries
        pool = SolutionPool(prepared, scales_by_km(self.scales, leg_cost), progress, seed)
        pool._nested = nested_intervals_of(prepared, pool.instance, deliveries)
        if self.best:
            pool.post_repaired(self.best.arrays.indexed)
        # A fleet that the estimate's bound proposed counts too, even if it has no plan yet.
        prospects = {f: r.cost if r.best else r.promise or np.inf for f, r in self.records.items()}
        for fleet in sorted(prospects, key=prospects.__getitem__)[: FLEETS.estimated_fleets]:
            pool.suggest(np.array(fleet), prospects[fleet])
        return pool

    def within(self, fleet: np.ndarray) -> "SolutionPool":
        """For one thread: a view that shares the records, and uses no vehicle beyond these."""
        with self.lock:
            view = copy(self)
            view.instance = self.instance._replace(max_count=fleet.astype(np.int32))
            view._annealer = view.new_annealer()
        return view

    def new_annealer(self) -> Annealer:
        return Annealer(self.instance, self.scales, self._random.spawn(1)[0])

    def record(self, fleet: np.ndarray) -> Record:
        with self.lock:
            return self.records.setdefault(tuple(fleet.tolist()), Record())

    def post(self, found: Found | None) -> None:
        if found is None:
            return
        with self.lock:
            record = self.record(fleet_of(self.instance, found.arrays))
            if found.cost < record.cost:
                record.best = found
            if found.cost < self.cost * (1 - 1e-9):
                self.best, self.idle_moves = found, 0
                self.progress.report(cost=found.cost)

    def suggest(self, fleet: np.ndarray, promise: float) -> None:
        if fleet.any():
            record = self.record(fleet)
            record.promise = min(promise, np.inf if record.promise is None else record.promise)

    def post_first_plans(self) -> None:
        """Each known plan mended, and one greedy plan for each vehicle type."""
        for plan in self.prepared.starts:
            self._post_mended(arrays_as_driven(self.prepared, self.instance, plan))
        nothing = empty_arrays(self.instance, 0 * self.instance.max_count)
        for kind in np.argsort(self.prepared.capacity_price):
            is_late = self.best and self.progress.clock.seconds > FLEETS.greedy_seconds
            if self.instance.max_count[kind] and not is_late:
                self._post_mended(nothing, kind)
        # With no road from the depot a customer needs room between two others, so leave some.
        for share in FLEETS.roomy_shares if self._lacks_roads else ():
            if not self.best:
                smaller = self.instance._replace(limit=share * self.instance.limit)
                annealer = Annealer(smaller, self.scales, self._random.spawn(1)[0])
                *_, roomy = annealer.extended(nothing, self.favourite)
                self.post(self._annealer.complete(roomy, self.favourite))

    def _post_mended(self, arrays: PlanArrays, favourite: int | None = None) -> None:
        """Greed would sooner change a customer's days than buy a vehicle, so try both ways."""
        favourite = self.favourite if favourite is None else favourite
        if self.prepared.services.changing is not None:
            loyal = self.instance._replace(allowed=self.prepared.services.unchanged)
            annealer = Annealer(loyal, self.scales, self._random.spawn(1)[0])
            self.post(self._annealer.complete(annealer.extended(arrays, favourite)[2], favourite))
        self.post(self._annealer.complete(arrays, favourite))

    def post_repaired(self, indexed: IndexedPlan) -> None:
        """Post a plan, mended if need be. For one thread only."""
        self.post(self._annealer.complete(arrays_of(self.instance, indexed), self.favourite))

    def run(
        self,
        annealer: Annealer,
        arrays: PlanArrays,
        moves: int,
        heat: float,
        free_fleet: bool = False,
        urgency: Callable[[], float] = lambda: 0,
    ) -> Iterator[None]:
        """Anneal a plan, and post the plans found on the way and the mended last one."""
        effort, hurry = moves, urgency
        if surrogate := surrogate_for(self.prepared.services, self._nested, annealer.random):
            first = 1 - NESTED.release_time
            on_surrogate = Annealer(surrogate.slanted(self.instance), self.scales, annealer.random)
            arrays = yield from on_surrogate.cool(
                surrogate.narrowed(arrays),
                int(surrogate.share_of_moves * moves),
                heat,
                lambda found: self.post(surrogate.truly(found)),
                free_fleet=free_fleet,
                urgency=lambda: urgency() / first,
            )
            arrays = surrogate.widened(arrays)
            moves, heat = int(NESTED.release_moves * moves) + 1, NESTED.release_heat

            def hurry() -> float:
                return (urgency() - first) / (1 - first)

        last = yield from annealer.cool(
            arrays, moves, heat, self.post, free_fleet=free_fleet, urgency=hurry
        )
        self.post(annealer.complete(last, self.favourite))
        self.idle_moves += effort
        if surrogate and surrogate.nested:
            surrogate.nested.review(last, effort)
