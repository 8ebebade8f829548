"""Solving a node of one fleet without branching, from the routes that a good plan could use."""

import time
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass

from fleetx.exact.bounds.branch_and_price.columns import Node, Routes
from fleetx.exact.bounds.branch_and_price.decoding import decoded
from fleetx.exact.bounds.branch_and_price.enumeration.dynamic_programme import cheapest_cover
from fleetx.exact.bounds.branch_and_price.enumeration.routes import CannotListError, routes_within
from fleetx.exact.bounds.branch_and_price.enumeration.set_partitioning import cheapest_partition
from fleetx.exact.bounds.branch_and_price.master import Master
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.bounds.target import Target
from fleetx.exact.bounds.tuning import ENUMERATION
from fleetx.runtime.jobs import relayed

Chooser = Callable[[Routes, float], Generator[None, None, tuple[float, Routes]]]
"""From routes and a cost to beat: a cost that no plan of them goes below, and the best found."""


@dataclass(frozen=True)
class Enumerator:
    """Its methods post the plans that they find, and yield the node's bound as it rises."""

    r: Relaxation
    master: Master
    node: Node
    target: Target

    def by_tables(self) -> Iterator[float]:
        def choose(routes: Routes, beat: float) -> Generator[None, None, tuple[float, Routes]]:
            return cheapest_cover(self.r, self.target.fleet, routes, self.master.costs(routes))

        reach = ENUMERATION.table_reach
        growth = ENUMERATION.table_growth
        return self._widen(choose, reach, growth, ENUMERATION.most_tabled)

    def by_mip(self, must_stop: Callable[[], bool]) -> Iterator[float]:
        end = time.perf_counter() + ENUMERATION.mip_seconds

        def choose(routes: Routes, beat: float) -> Generator[None, None, tuple[float, Routes]]:
            yield
            left = max(end - time.perf_counter(), 0)
            return cheapest_partition(self.r, self.master, routes, beat, left, must_stop)

        reach = ENUMERATION.mip_reach
        growth = ENUMERATION.mip_growth
        return self._widen(choose, reach, growth, ENUMERATION.most_in_mip)

    def _widen(self, choose: Chooser, reach: float, growth: float, most: int) -> Iterator[float]:
        """List the routes that a plan near the bound could use, and widen until one does."""
        r = self.r
        master = self.master
        target = self.target
        proof = master.price(self.node.duals, effort=1)
        fixed = r.constant
        bound = max(self.node.bound, proof.bound)
        limit = bound + reach * r.unit

        def bound_so_far(_: None) -> float:
            return bound

        yield bound
        while bound < target.cutoff:
            limit = min(limit, target.cutoff)
            beat = (limit - fixed) / r.unit
            try:
                routes = routes_within(r, proof, limit, most)
                least, chosen = yield from relayed(choose(routes, beat), bound_so_far)
            except CannotListError:
                return
            if len(chosen):
                target.post_repaired(decoded(r, target.fleet, chosen))
            bound = max(bound, limit if least >= beat else fixed + least * r.unit)
            yield bound
            if least < beat:
                return
            limit = proof.bound + growth * (limit - proof.bound)
