"""What the threads of one run share of a season: the best plan for each fleet, and its effort."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fleetx.exact.search.annealer import Annealer, Found
from fleetx.exact.search.kernel.instance import instance_of
from fleetx.exact.search.kernel.plan_arrays import PlanArrays, empty_arrays, fleet_of
from fleetx.exact.search.nested_intervals import nested_intervals_of
from fleetx.exact.search.plans import arrays_as_driven, plan_of
from fleetx.exact.search.scales import Scales
from fleetx.exact.search.surrogate import summed, surrogate_for
from fleetx.exact.search.tuning import FLEETS, NESTED
from fleetx.prepare.prepared import Prepared
from fleetx.problem.plan import Plan
from fleetx.runtime.clock import Clock


@dataclass
class Record:
    best: Found | None = None
    moves: int = 0
    """The effort spent on the fleet."""
    last_run: int = 0


class Table(NamedTuple):
    """Each fleet that has a plan."""

    fleets: np.ndarray
    costs: np.ndarray
    """Without the vehicles."""
    found: list[Found]


class SolutionPool:
    def __init__(self, prepared: Prepared, scales: Scales, seed: int) -> None:
        self.prepared, self.instance, self.scales = prepared, instance_of(prepared), scales
        self._nested = nested_intervals_of(prepared, self.instance, scales.deliveries)
        self.best: Found | None = None
        """With each vehicle at what it is worth to this season."""
        self.records: dict[tuple[int, ...], Record] = {}
        self.table = Table(np.zeros((0, len(prepared.types)), int), np.zeros(0), [])
        self.on_gain: Callable[[np.ndarray], None] = lambda fleet: None
        prices = np.where(prepared.max_count > 0, prepared.capacity_price, np.inf)
        self.favourite = int(prices.argmin())
        """The type to buy when a plan needs one more vehicle."""
        self._lock, self._random = threading.Lock(), np.random.default_rng(seed)

    def change_cost(self, found: Found) -> float:
        return summed(self.prepared.services.changing, found.arrays)

    def plan(self, found: Found) -> Plan:
        return plan_of(self.prepared, self.instance, found.arrays)

    def new_annealer(self, **changes: Any) -> Annealer:
        """`changes` replace fields of the instance."""
        with self._lock:
            return Annealer(self.instance._replace(**changes), self.scales, *self._random.spawn(1))

    def record(self, fleet: np.ndarray) -> Record:
        return self.records.setdefault(tuple(fleet.tolist()), Record())

    def post(self, found: Found | None) -> None:
        if found is None:
            return
        record = self.record(fleet := fleet_of(self.instance, found.arrays))
        with self._lock:
            if record.best and found.cost >= record.best.cost * (1 - 1e-9):
                return
            record.best, (fleets, costs, plans) = found, self.table
            self.best = self.best if self.best and self.best.cost < found.cost else found
            kept = np.flatnonzero((fleets != fleet).any(axis=1))
            self.table = Table(
                np.vstack([fleets[kept], fleet]),
                np.append(costs[kept], found.cost - fleet @ self.instance.ownership_cost),
                [*(plans[n] for n in kept), found],
            )
        self.on_gain(fleet)

    def post_first_plans(self, clock: Clock) -> None:
        """Each known plan mended, and one greedy plan for each vehicle type."""
        for plan in self.prepared.starts:
            self._post_mended(arrays_as_driven(self.prepared, self.instance, plan), self.favourite)
        nothing = empty_arrays(self.instance, 0 * self.instance.max_count)
        for kind in np.argsort(self.prepared.capacity_price):
            is_late = self.best and clock.seconds > FLEETS.greedy_seconds
            if self.instance.max_count[kind] and not is_late:
                self._post_mended(nothing, kind)
        # With no road from the depot a customer needs room between two others, so leave some.
        for share in FLEETS.roomy_shares if self.prepared.distances.missing is not None else ():
            if not self.best:
                self._post_mended(nothing, self.favourite, limit=share * self.instance.limit)

    def _post_mended(self, arrays: PlanArrays, favourite: int, **first: np.ndarray) -> None:
        """`first` are changes to the instance, under which most customers are placed."""
        if self.prepared.services.changing is not None and not first:
            # Greed would sooner change a customer's days than buy a vehicle, so try both ways.
            self._post_mended(arrays, favourite, allowed=self.prepared.services.unchanged)
        if first:
            *_, arrays = self.new_annealer(**first).extended(arrays, favourite)
        self.post(self.new_annealer().complete(arrays, favourite))

    def post_repaired(self, arrays: PlanArrays, fleet: np.ndarray) -> None:
        """Mend a plan within this fleet, and also with whatever vehicles it then likes best."""
        for most in fleet, self.instance.max_count:
            annealer = self.new_annealer(max_count=most.astype(np.int32))
            self.post(annealer.complete(arrays, self.favourite))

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
        fleet = np.bincount(arrays.kind, minlength=len(self.prepared.types))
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
        self.post_repaired(last, fleet)
        if surrogate and surrogate.nested:
            surrogate.nested.review(last, effort)
