"""The proof of one run: which bounds are tried in what order, and what they have shown so far."""

from collections.abc import Callable

import numpy as np

from fleetx.exact.bounds.branch_and_price.decomposition import bounds_by_cluster
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.bounds.branch_and_price.tree import Incumbent, Tree
from fleetx.exact.bounds.pooled import InstantBounds
from fleetx.exact.bounds.tuning import TREE
from fleetx.plan.solution import OPTIMALITY_GAP, FleetBounds
from fleetx.prepare.prepared import Prepared
from fleetx.runtime.clock import Clock
from fleetx.runtime.jobs import Job, relayed


class Prover:
    def __init__(self, prepared: Prepared, instant: InstantBounds, incumbent: Incumbent) -> None:
        self._prepared, self._instant, self._incumbent = prepared, instant, incumbent
        self._proven = instant.best.bound
        self.tree: Tree | None = None
        self._by_fleet: list[FleetBounds] = []

    @property
    def bound(self) -> float:
        return max(self._proven, self.tree.bound if self.tree else 0)

    @property
    def proves_no_plan(self) -> bool:
        return self.bound >= self._instant.ceiling

    @property
    def is_closed(self) -> bool:
        """Whether nothing is left to gain."""
        return self.proves_no_plan or self.bound >= self._incumbent.cost * (1 - TREE.closed)

    def note(self, bound: float) -> None:
        """Take a bound that is proven by other means. An infinite one says that no plan exists."""
        self._proven = max(self._proven, min(bound, self._instant.ceiling))

    def note_by_fleet(self, bound_of: FleetBounds) -> None:
        self._by_fleet.append(bound_of)

    def fleet_bounds(self) -> FleetBounds:
        known = [*self._by_fleet, self.tree.fleet_bounds()] if self.tree else self._by_fleet
        overall = self.bound

        def bound_of(fleet: np.ndarray) -> float:
            owned = float(self._prepared.ownership_cost @ fleet) + self._instant.running_cost
            return max([overall, owned, *(its_bound(fleet) for its_bound in known)])

        return bound_of

    def prove(
        self, clock: Clock, seed: int, is_done: Callable[[], bool], patience: float | None
    ) -> Job:
        """Grow the tree until it ends, or has long gained nothing.

        `patience` is in seconds. By default it has no end for a tree that can close the gap.
        """
        prepared, pooled, unit = self._prepared, self._instant.best, self._instant.mean_cost / 100
        relaxation, random = Relaxation(prepared, pooled, unit), np.random.default_rng(seed)
        if prepared.services.cluster.any() and not relaxation.knows_clusters:
            found = yield from relayed(bounds_by_cluster(prepared, pooled, unit), self.note)
            self._incumbent.suggest(found.whole_fleet(prepared), pooled.bound)
        ceiling = self._instant.ceiling
        self.tree = Tree(relaxation, self._incumbent, self.bound, ceiling, random, is_done)
        usual = np.inf if relaxation.is_exact else TREE.stall_share * clock.deadlines.method
        yield from _until_stalled(self.tree, clock, patience or usual)


def _until_stalled(tree: Tree, clock: Clock, patience: float) -> Job:
    mark, marked_at = tree.bound, clock.seconds
    for _ in tree.explore():
        if tree.bound > mark * (1 + OPTIMALITY_GAP) or tree.is_choosing_fleet:
            mark, marked_at = tree.bound, clock.seconds
        elif clock.seconds > marked_at + patience:
            return
        yield
