"""Solving a node of one fleet without branching, from the routes that a good plan could use."""

import time
from collections.abc import Callable, Generator, Iterator

from fleetx.bounds.columns import Node, Routes
from fleetx.bounds.decoding import layout_from
from fleetx.bounds.enumeration.dynamic_programme import cheapest_cover
from fleetx.bounds.enumeration.routes import CannotListError, routes_within
from fleetx.bounds.enumeration.set_partitioning import cheapest_partition
from fleetx.bounds.master import Master
from fleetx.bounds.pricing import Workspace
from fleetx.bounds.relaxation import Relaxation
from fleetx.core.jobs import relayed
from fleetx.search.board import Board

# Routes are first listed within this many units of the bound, for the tables and for the MIP.
TABLE_REACH, MIP_REACH = 20, 0.02
# Each further list reaches this many times as far.
TABLE_GROWTH, MIP_GROWTH = 2, 4
MOST_TABLED, MOST_IN_MIP = 100_000, 20_000
MIP_SECONDS = 5

Chooser = Callable[[Routes, float], Generator[None, None, tuple[float, Routes]]]
"""From routes and a cost to beat: a cost that no plan of them goes below, and the best found."""


class Outright:
    """Its methods post the plans that they find, and yield the node's bound as it rises."""

    def __init__(
        self,
        r: Relaxation,
        board: Board,
        master: Master,
        node: Node,
        space: Workspace,
        cutoff: Callable[[], float],
    ) -> None:
        self._r, self._board, self._master = r, board, master
        self._node, self._space, self._cutoff = node, space, cutoff

    def by_tables(self) -> Iterator[float]:
        def choose(routes: Routes, beat: float) -> Generator[None, None, tuple[float, Routes]]:
            return cheapest_cover(self._r, self._node.most, routes, self._master.costs(routes))

        return self._widen(choose, TABLE_REACH, TABLE_GROWTH, MOST_TABLED)

    def by_mip(self, must_stop: Callable[[], bool]) -> Iterator[float]:
        end = time.perf_counter() + MIP_SECONDS

        def choose(routes: Routes, beat: float) -> Generator[None, None, tuple[float, Routes]]:
            yield
            left, fleet = max(end - time.perf_counter(), 0), self._node.most
            return cheapest_partition(self._r, self._master, fleet, routes, beat, left, must_stop)

        return self._widen(choose, MIP_REACH, MIP_GROWTH, MOST_IN_MIP)

    def _widen(self, choose: Chooser, reach: float, growth: float, most: int) -> Iterator[float]:
        """List the routes that a plan near the bound could use, and widen until one does."""
        r, master, fleet = self._r, self._master, self._node.most
        proof = master.price(self._node.duals, effort=1)
        fixed, bound = master.in_money(r.ownership @ fleet), max(self._node.bound, proof.bound)
        limit = bound + reach * r.unit

        def bound_so_far(_: None) -> float:
            return bound

        yield bound
        while bound < self._cutoff():
            limit = min(limit, self._cutoff())
            beat = (limit - fixed) / r.unit
            try:
                routes = routes_within(r, proof, limit, self._space, most)
                least, chosen = yield from relayed(choose(routes, beat), bound_so_far)
            except CannotListError:
                return
            if len(chosen):
                self._board.post_layout(layout_from(r, self._board.instance, fleet, chosen))
            bound = max(bound, limit if least >= beat else fixed + least * r.unit)
            yield bound
            if least < beat:
                return
            limit = proof.bound + growth * (limit - proof.bound)
