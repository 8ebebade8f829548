"""Branch and price for one fleet: best bound first, with dives for plans."""

import heapq
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from fleetx.exact.bounds.branch_and_price.branching import families_of, split_count
from fleetx.exact.bounds.branch_and_price.columns import Node, Routes
from fleetx.exact.bounds.branch_and_price.decoding import decoded
from fleetx.exact.bounds.branch_and_price.diving import dive
from fleetx.exact.bounds.branch_and_price.enumeration.dynamic_programme import can_table
from fleetx.exact.bounds.branch_and_price.enumeration.widening import Enumerator
from fleetx.exact.bounds.branch_and_price.master import Master, Priced
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.bounds.target import Target
from fleetx.exact.bounds.tuning import TREE
from fleetx.runtime.jobs import Job, relayed


class Tree:
    def __init__(
        self,
        relaxation: Relaxation,
        root: Node,
        target: Target,
        random: np.random.Generator,
        must_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        self._r = relaxation
        self._target = target
        self._random = random
        self._must_stop = must_stop
        self._families = families_of(relaxation)
        self._tickets = count()
        self._open = [(root.bound, 0, root)]
        self._active = self._stuck = np.inf
        """The bounds of the node at hand, and of the lowest that could not be split."""
        self._rounds = self._dive_rounds = self.nodes = 0

    @property
    def bound(self) -> float:
        return min(self._active, self._stuck, *(bound for bound, *_ in self._open[:1]))

    def explore(self) -> Job:
        """Ends when it can show no more. Nodes past the cutoff wait, since that may rise again."""
        while self._open and not self._stuck < self._target.cutoff <= self._open[0][0]:
            if self.bound < self._target.cutoff:
                self._active, _, node = heapq.heappop(self._open)
                for child in (yield from self._split(node)):
                    heapq.heappush(self._open, (child.bound, -1 - next(self._tickets), child))
                self._active = np.inf
                self.nodes += 1
            yield

    def _split(self, node: Node) -> Generator[None, None, list[Node]]:
        """A node that its first, rough LP can neither split nor close is solved more carefully."""
        careful = ((TREE.finest, penalty) for penalty in TREE.penalties)
        for tolerance, penalty in (self._tolerance, 1), *careful:
            priced = yield from self._solve(node, tolerance, penalty=penalty)
            node = priced.passed_to(node)
            if self._has_hope(priced) and can_table(self._r, self._target.fleet):
                node = yield from self._raise_bound(node, self._enumerator(node).by_tables())
            priced = replace(priced, bound=node.bound)
            if self._has_hope(priced):
                children = split_count(self._families, node, priced)
                yield from self._dive(node, priced, is_last=not children)
                if children:
                    return children
            if node.bound >= self._target.cutoff or (priced.covered and tolerance == TREE.finest):
                break
        if self._r.is_exact and node.bound < self._target.cutoff:
            node = yield from self._raise_bound(
                node, self._enumerator(node).by_mip(self._must_stop)
            )
        if node.bound >= self._target.cutoff:
            return [replace(node, routes=self._r.root.routes)]
        self._stuck = min(self._stuck, node.bound)
        return []

    @property
    def _tolerance(self) -> float:
        """Bounds need be no finer than a small part of the gap that is left."""
        gap = (self._target.cutoff - self.bound) / self._r.size
        return min(max(TREE.gap_share * gap, TREE.finest), TREE.roughest)

    def _raise_bound(self, node: Node, bounds: Iterator[float]) -> Generator[None, None, Node]:
        for bound in bounds:
            self._active = bound
            yield
        return replace(node, bound=self._active)

    def _enumerator(self, node: Node) -> Enumerator:
        return Enumerator(self._r, Master(self._r, self._target.fleet, node), node, self._target)

    def _dive(self, node: Node, priced: Priced, is_last: bool) -> Job:
        def below(above: Priced, taken: Routes) -> Generator[None, None, Priced | None]:
            deeper = yield from self._solve(above.passed_to(node), self._tolerance, taken)
            return deeper if self._has_hope(deeper) else None

        is_due = self._dive_rounds <= TREE.dive_share * self._rounds
        before = self._rounds
        if self._r.view.whole_routes and (is_due or is_last):
            routes = yield from dive(self._r, priced, below, self._random, TREE.dive_retries)
            self._dive_rounds += self._rounds - before
            self._target.post_repaired(decoded(self._r, self._target.fleet, routes))

    def _solve(
        self, node: Node, tolerance: float, taken: Routes | None = None, penalty: float = 1
    ) -> Generator[None, None, Priced]:
        """The active node's LP, or with `taken` a dive's, whose bound is not the node's."""
        master = Master(self._r, self._target.fleet, node, taken, penalty)

        def note(bound: float) -> None:
            self._rounds += 1
            if taken is None:
                self._active = bound

        priced = yield from relayed(master.solve(self._target.cutoff, tolerance), note)
        note(priced.bound)
        yield  # An LP that ends in its first round has not.
        return priced

    def _has_hope(self, priced: Priced) -> bool:
        return priced.covered and priced.bound < self._target.cutoff
