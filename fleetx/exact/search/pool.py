"""What the threads of one run share of a season: the best plan for each fleet, and its effort."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fleetx.exact.search.annealer import Annealer, Found
from fleetx.exact.search.kernel.instance import Instance, instance_of
from fleetx.exact.search.kernel.plan_arrays import PlanArrays, empty_arrays, fleet_of
from fleetx.exact.search.nested_intervals import NestedIntervals
from fleetx.exact.search.plans import arrays_as_driven, plan_of
from fleetx.exact.search.savings import by_savings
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
    if prepared.usual:
        return False  # A pooled route does not know which vehicle drives it.
    is_few = len(prepared.services) <= POOL.most_customers
    return prepared.is_one_routed_day and is_few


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
        self._nested_patterns = nested
        self.prepared = prepared
        self.instance = instance_of(prepared)
        self.scales = scales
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
        self._lock = threading.Lock()
        self._random = np.random.default_rng(seed)

    def like(self, prepared: Prepared, hottest: float) -> "SolutionPool":
        """An empty one for the same season at other prices. Its runs only go on from its starts."""
        has_days_to_keep = prepared.services.changing is not None
        nested = None if has_days_to_keep else self._nested_patterns
        hot = max(min(self.scales.hot, hottest), self.scales.cold)
        scales = self.scales._replace(hot=hot, is_periodic=False)
        return SolutionPool(prepared, scales, int(self._random.integers(2**31)), nested)

    def change_cost(self, found: Found) -> float:
        changing = self.prepared.services.changing
        pattern = found.arrays.pattern
        return 0 if changing is None else float(changing[np.arange(len(pattern)), pattern].sum())

    def plan(self, found: Found) -> Plan:
        return plan_of(self.prepared, self.instance, found.arrays)

    def new_annealer(self, variant: Instance | None = None) -> Annealer:
        """For the pool's instance, or for a `variant` of it."""
        with self._lock:
            (random,) = self._random.spawn(1)
        samples = self.routes.samples if self.routes else None
        return Annealer(variant or self.instance, self.scales, random, samples)

    def record(self, fleet: np.ndarray) -> Record:
        return self.records.setdefault(tuple(fleet.tolist()), Record())

    def post(self, found: Found | None) -> None:
        if found is None:
            return
        fleet = fleet_of(self.instance, found.arrays)
        record = self.record(fleet)
        paid = np.maximum(fleet, self.instance.fleet.min_count)
        running_cost = found.cost - paid @ self.instance.fleet.ownership_cost
        with self._lock:
            if record.best and found.cost >= record.best.cost * (1 - 1e-9):
                return
            record.best = found
            table = self.table
            kept = np.flatnonzero((table.fleets != fleet).any(axis=1))
            self.table = Table(
                fleets=np.vstack([table.fleets[kept], fleet]),
                costs=np.append(table.costs[kept], running_cost),
                found=[*(table.found[n] for n in kept), found],
            )
        self.on_gain(fleet)

    def is_heavy(self, fleet: np.ndarray) -> bool:
        """Whether each of its vehicles has many customers."""
        return bool(self.instance.customers.size > FLEETS.heavy * fleet.sum())

    def zoned(self, fleet: np.ndarray) -> PlanArrays | None:
        """A start from zones, if there are territories and each has many customers."""
        has_zones = self.scales.cohesion and fleet.any() and self.is_heavy(fleet)
        if self._deliveries is None or not has_zones:
            return None
        return in_zones(self.prepared, self._deliveries, empty_arrays(self.instance, fleet))

    def post_starts(self) -> None:
        for plan in self.prepared.starts:
            self._post_mended(arrays_as_driven(self.prepared, self.instance, plan), self.favourite)

    def mend_gently(self, plan: Plan, moves: int, urgency: Callable[[], float]) -> None:
        """With just its own vehicles. No move may add a fault, so what is sound stays in place."""
        arrays = arrays_as_driven(self.prepared, self.instance, plan)
        if len(arrays.kind):
            annealer = self.new_annealer()
            for _ in annealer.cool(arrays, moves, 1, self.post, urgency=urgency, strict=True):
                pass

    def post_first_plans(self, fleet: np.ndarray, clock: Clock) -> None:
        """Each known plan mended, and greedy ones for each vehicle type and for this fleet."""
        instance = self.instance
        max_count = instance.fleet.max_count
        self.post_starts()
        nothing = empty_arrays(instance, np.zeros_like(max_count))
        # Greed buys no vehicle for those whom the carrier would take, so at first it takes none.
        no_carrier = None
        if instance.choices.has_carrier:
            self._post_mended(nothing, self.favourite)
            never = np.full(instance.customers.size, np.inf)
            no_carrier = instance._replace(choices=instance.choices._replace(carried=never))
        for kind in np.argsort(self.prepared.capacity_price):
            is_late = self.table.found and clock.seconds > FLEETS.greedy_seconds
            if max_count[kind] and not is_late:
                self._post_mended(nothing, kind, first=no_carrier)
        # Greed that buys only when nothing has room makes long detours. These ways are slower.
        has_time = clock.left > FLEETS.roomy_time * clock.seconds
        if has_time and self.scales.is_large and not self.prepared.travel.has_closing_times:
            kind = int(np.argmax(fleet * self.prepared.resources.capacity))
            self._post_mended(by_savings(self.prepared, instance, kind), kind)
        if has_time and instance.is_ordered:
            roomy = np.minimum(np.ceil(FLEETS.roomy_fleet * fleet), max_count).astype(int)
            arrays = self.zoned(roomy) or empty_arrays(instance, roomy)
            _, arrays = self.new_annealer().filled(arrays, favourite=-1)
            self._post_mended(arrays, self.favourite)
        # With no road from the depot a customer needs room between two others, so leave some.
        if self.prepared.distances.missing is not None:
            for share in FLEETS.roomy_shares:
                if not self.table.found:
                    load = instance.load._replace(limit=share * instance.load.limit)
                    self._post_mended(nothing, self.favourite, first=instance._replace(load=load))

    def _post_mended(
        self, arrays: PlanArrays, favourite: int, first: Instance | None = None
    ) -> None:
        """`first` is a variant of the instance, under which most customers are placed."""
        services = self.prepared.services
        if first:
            _, arrays = self.new_annealer(first).extended(arrays, favourite)
        elif services.changing is not None:
            # Greed would sooner change a customer's days than buy a vehicle, so try both ways.
            choices = self.instance.choices._replace(allowed=services.unchanged)
            self._post_mended(arrays, favourite, first=self.instance._replace(choices=choices))
        self.post(self.new_annealer().complete(arrays, favourite))

    def post_repaired(self, arrays: PlanArrays, fleet: np.ndarray, is_late: bool = False) -> None:
        """Mend a plan with whatever vehicles it likes best, and then within this fleet."""
        found = self.new_annealer().complete(arrays, self.favourite)
        self.post(found)
        if is_late or (found and (fleet_of(self.instance, found.arrays) <= fleet).all()):
            return
        within = self.instance.fleet._replace(max_count=fleet.astype(np.int64))
        annealer = self.new_annealer(self.instance._replace(fleet=within))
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
        fleet = np.bincount(arrays.kind, minlength=len(self.prepared.types))
        nested_share = 0.0
        if nested := self._nested:
            nested_share = 1 - NESTED.release_time
            arrays = yield from Annealer(nested.instance, self.scales, annealer.random).cool(
                nested.narrowed(arrays),
                moves=int(NESTED.moves * moves),
                heat=heat,
                post=lambda found: self.post(Found(found.cost, nested.widened(found.arrays))),
                free_fleet=free_fleet,
                urgency=lambda: urgency() / nested_share,
            )
            arrays = nested.widened(arrays)
            heat = NESTED.release_heat
            moves = int(NESTED.release_moves * moves) + 1
        last = yield from annealer.cool(
            arrays,
            moves=moves,
            heat=heat,
            post=self.post,
            free_fleet=free_fleet,
            urgency=lambda: (urgency() - nested_share) / (1 - nested_share),
        )
        self.post_repaired(last, fleet, is_late=urgency() >= 1)
