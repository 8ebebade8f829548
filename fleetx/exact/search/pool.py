"""What the threads of one run share of a season: the best plan for each fleet, and its effort."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fleetx.exact.search.annealer import Annealer, Found
from fleetx.exact.search.kernel.instance import instance_of
from fleetx.exact.search.kernel.plan_arrays import PlanArrays, empty_arrays, fleet_of
from fleetx.exact.search.nested_intervals import NestedIntervals
from fleetx.exact.search.plans import arrays_as_driven, plan_of
from fleetx.exact.search.scales import Scales
from fleetx.exact.search.territories import in_zones
from fleetx.exact.search.tuning import FLEETS, NESTED, POOL
from fleetx.prepare.prepared import Prepared
from fleetx.problem.plan import Plan
from fleetx.runtime.clock import Clock

if TYPE_CHECKING:
    from fleetx.exact.search.routes.pool import RoutePool


@dataclass
class Record:
    best: Found | None = None
    moves: int = 0
    """The effort spent on the fleet."""
    has_run: bool = False
    """Its first run may start from zones."""


class Table(NamedTuple):
    """Each fleet that has a plan."""

    fleets: np.ndarray
    costs: np.ndarray
    """Without the vehicles."""
    found: list[Found]


def _pools_routes(prepared: Prepared) -> bool:
    is_few = len(prepared.services) <= POOL.most_customers
    return prepared.travel.routed and is_few and prepared.services.days.delivers.shape == (1, 1)


class SolutionPool:
    def __init__(
        self,
        prepared: Prepared,
        scales: Scales,
        seed: int,
        nested: np.ndarray | None = None,
        deliveries: np.ndarray | None = None,
    ) -> None:
        """Runs begin with the `nested` patterns alone. Zones need the likely `deliveries`."""
        self._deliveries = deliveries
        self.prepared, self.instance, self.scales = prepared, instance_of(prepared), scales
        self._nested = None if nested is None else NestedIntervals(prepared, self.instance, nested)
        self.routes: RoutePool | None = None
        if _pools_routes(prepared):
            # SciPy's matrices take a moment to load, which a plain problem is spared.
            from fleetx.exact.search.routes import pool as route_pool

            self.routes = route_pool.RoutePool(self.instance)
        self.records: dict[tuple[int, ...], Record] = {}
        self.table = Table(np.zeros((0, len(prepared.types)), int), np.zeros(0), [])
        self.on_gain: Callable[[np.ndarray], None] = lambda fleet: None
        prices = np.where(prepared.max_count > 0, prepared.capacity_price, np.inf)
        self.favourite = int(prices.argmin())
        """The type to buy when a plan needs one more vehicle."""
        self._lock, self._random = threading.Lock(), np.random.default_rng(seed)

    def change_cost(self, found: Found) -> float:
        changing, pattern = self.prepared.services.changing, found.arrays.pattern
        return 0 if changing is None else float(changing[np.arange(len(pattern)), pattern].sum())

    def plan(self, found: Found) -> Plan:
        return plan_of(self.prepared, self.instance, found.arrays)

    def new_annealer(self, **changes: Any) -> Annealer:
        """`changes` replace fields of the instance."""
        with self._lock:
            (random,) = self._random.spawn(1)
        samples = self.routes.samples if self.routes else None
        return Annealer(self.instance._replace(**changes), self.scales, random, samples)

    def record(self, fleet: np.ndarray) -> Record:
        return self.records.setdefault(tuple(fleet.tolist()), Record())

    def post(self, found: Found | None) -> None:
        if found is None:
            return
        record = self.record(fleet := fleet_of(self.instance, found.arrays))
        paid = np.maximum(fleet, self.instance.min_count)
        with self._lock:
            if record.best and found.cost >= record.best.cost * (1 - 1e-9):
                return
            record.best, (fleets, costs, plans) = found, self.table
            kept = np.flatnonzero((fleets != fleet).any(axis=1))
            self.table = Table(
                np.vstack([fleets[kept], fleet]),
                np.append(costs[kept], found.cost - paid @ self.instance.ownership_cost),
                [*(plans[n] for n in kept), found],
            )
        self.on_gain(fleet)

    def is_heavy(self, fleet: np.ndarray) -> bool:
        """Whether each of its vehicles has many customers."""
        return bool(len(self.instance.demand) > FLEETS.heavy * fleet.sum())

    def zoned(self, fleet: np.ndarray) -> PlanArrays | None:
        """A start from zones, if there are territories and each has many customers."""
        has_zones = self.scales.cohesion and fleet.any() and self.is_heavy(fleet)
        if self._deliveries is None or not has_zones:
            return None
        return in_zones(self.prepared, self._deliveries, empty_arrays(self.instance, fleet))

    def post_first_plans(self, fleet: np.ndarray, clock: Clock) -> None:
        """Each known plan mended, and greedy ones for each vehicle type and for this fleet."""
        for plan in self.prepared.starts:
            self._post_mended(arrays_as_driven(self.prepared, self.instance, plan), self.favourite)
        nothing = empty_arrays(self.instance, 0 * self.instance.max_count)
        # Greed buys no vehicle for those whom the carrier would take, so at first it takes none.
        first = {"carried": self.instance.carried + np.inf} if self.instance.has_carrier else {}
        if first:
            self._post_mended(nothing, self.favourite)
        for kind in np.argsort(self.prepared.capacity_price):
            is_late = self.table.found and clock.seconds > FLEETS.greedy_seconds
            if self.instance.max_count[kind] and not is_late:
                self._post_mended(nothing, kind, **first)
        # Greed that buys only when nothing has room makes long detours. This way is slower.
        if self.instance.is_ordered and clock.left > FLEETS.roomy_time * clock.seconds:
            roomy = np.minimum(np.ceil(FLEETS.roomy_fleet * fleet), self.instance.max_count)
            arrays = self.zoned(roomy.astype(int)) or empty_arrays(self.instance, roomy.astype(int))
            self._post_mended(self.new_annealer().filled(arrays, -1)[1], self.favourite)
        # With no road from the depot a customer needs room between two others, so leave some.
        for share in FLEETS.roomy_shares if self.prepared.distances.missing is not None else ():
            if not self.table.found:
                self._post_mended(nothing, self.favourite, limit=share * self.instance.limit)

    def _post_mended(self, arrays: PlanArrays, favourite: int, **first: np.ndarray) -> None:
        """`first` are changes to the instance, under which most customers are placed."""
        if self.prepared.services.changing is not None and not first:
            # Greed would sooner change a customer's days than buy a vehicle, so try both ways.
            self._post_mended(arrays, favourite, allowed=self.prepared.services.unchanged)
        if first:
            *_, arrays = self.new_annealer(**first).extended(arrays, favourite)
        self.post(self.new_annealer().complete(arrays, favourite))

    def post_repaired(self, arrays: PlanArrays, fleet: np.ndarray, is_late: bool = False) -> None:
        """Mend a plan with whatever vehicles it likes best, and then within this fleet."""
        self.post(found := self.new_annealer().complete(arrays, self.favourite))
        if not (is_late or (found and (fleet_of(self.instance, found.arrays) <= fleet).all())):
            annealer = self.new_annealer(max_count=fleet.astype(np.int64))
            self.post(annealer.complete(arrays, self.favourite))

    def recombine(self, seconds: float) -> None:
        """Post the best plan that the pooled routes make up, if it is the best so far."""
        if self.routes and seconds > 0:
            best = min(self.table.found, key=lambda found: found.cost, default=None)
            if best:
                # This pools its routes.
                self.new_annealer().complete(best.arrays, self.favourite)
            if arrays := self.routes.recombined(best.cost if best else np.inf, seconds):
                self.post(self.new_annealer().complete(arrays, self.favourite))

    def run(
        self,
        annealer: Annealer,
        arrays: PlanArrays,
        moves: int,
        heat: float,
        free_fleet: bool,
        urgency: Callable[[], float],
    ) -> Iterator[None]:
        """Anneal a plan, and post the plans found on the way and the mended last one."""
        fleet, first = np.bincount(arrays.kind, minlength=len(self.prepared.types)), 0.0
        if nested := self._nested:
            first = 1 - NESTED.release_time
            arrays = yield from Annealer(nested.instance, self.scales, annealer.random).cool(
                nested.narrowed(arrays),
                int(NESTED.moves * moves),
                heat,
                lambda found: self.post(Found(found.cost, nested.widened(found.arrays))),
                free_fleet=free_fleet,
                urgency=lambda: urgency() / first,
            )
            arrays, heat = nested.widened(arrays), NESTED.release_heat
            moves = int(NESTED.release_moves * moves) + 1
        last = yield from annealer.cool(
            arrays, moves, heat, self.post, free_fleet, lambda: (urgency() - first) / (1 - first)
        )
        self.post_repaired(last, fleet, is_late=urgency() >= 1)
