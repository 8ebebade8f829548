"""Branch and price: best bound first, with dives for plans."""

import heapq
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from itertools import count
from typing import Protocol

import numpy as np

from fleetx.exact.bounds.branch_and_price.branching import (
    around_fleet,
    families_of,
    split_count,
    split_fleet,
)
from fleetx.exact.bounds.branch_and_price.columns import Node, Routes
from fleetx.exact.bounds.branch_and_price.decoding import decoded
from fleetx.exact.bounds.branch_and_price.diving import dive
from fleetx.exact.bounds.branch_and_price.enumeration.dynamic_programme import can_table
from fleetx.exact.bounds.branch_and_price.enumeration.widening import Enumerator
from fleetx.exact.bounds.branch_and_price.master import Master, Priced
from fleetx.exact.bounds.branch_and_price.pricing import workspace
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.bounds.tuning import TREE
from fleetx.plan.solution import FleetBounds
from fleetx.problem.plan import IndexedPlan
from fleetx.runtime.jobs import relayed


class Incumbent(Protocol):
    """All that the bounds know of the search for plans."""

    @property
    def cost(self) -> float: ...

    def suggest(self, fleet: np.ndarray, promise: float) -> None: ...

    def post_repaired(self, indexed: IndexedPlan) -> None: ...


class Tree:
    def __init__(
        self,
        relaxation: Relaxation,
        incumbent: Incumbent,
        known_bound: float,
        ceiling: float,
        random: np.random.Generator,
        must_stop: Callable[[], bool] = lambda: False,
        root: Node | None = None,
    ) -> None:
        """`ceiling` is more than any plan can cost. The `root` is by default all plans."""
        self._r, self._incumbent, self._ceiling, self._random = (
            relaxation,
            incumbent,
            ceiling,
            random,
        )
        self._must_stop = must_stop
        self._families = families_of(relaxation)
        self._space = workspace(relaxation.goods, relaxation.most_stops)
        self._tickets = count()
        self._open: list[tuple[float, int, Node]] = []
        self._ended: dict[tuple[tuple[int, ...], tuple[int, ...]], float] = {}
        """For each range of fleets, the least bound of its nodes that are not split further."""
        self._active: Node | None = None
        self._rounds = self._dive_rounds = 0
        self.nodes = 0
        self.is_choosing_fleet = True
        """Whether the node with the lowest bound still has more than one fleet."""
        self.bound = known_bound
        most = relaxation.max_count
        nothing = Routes.none(len(relaxation.group))
        self._push(root or Node(known_bound, 0 * most, most, (), nothing, relaxation.first_duals))

    def explore(self) -> Iterator[None]:
        """Yields after each small piece of work. Ends when no node is left to split."""
        while self._open:
            node = self._active = self._open[0][2]
            heapq.heappop(self._open)
            self.is_choosing_fleet = bool((node.least < node.most).any())
            if node.bound < self._cutoff:
                yield from self._split(self._affordable(node))
            else:
                self._end(node)
            self._active = None
            self._renew_bound()

    def fleet_bounds(self) -> FleetBounds:
        """For each fleet, a cost that no plan which owns it beats. Proven while the tree rests."""
        bounds, active = dict(self._ended), self._active
        for node in [node for *_, node in list(self._open)] + ([active] if active else []):
            bounds[node.fleets] = min(bounds.get(node.fleets, np.inf), node.bound)
        least, most = np.array(list(bounds)).transpose(1, 0, 2)
        values, cost = np.array(list(bounds.values())), self._incumbent.cost

        def bound_of(fleet: np.ndarray) -> float:
            holding = values[((least <= fleet) & (fleet <= most)).all(axis=1)]
            # A fleet that is too dear may have been dropped from some of its nodes.
            is_dropped = (fleet * self._r.ownership * self._r.unit > cost).any()
            return cost if is_dropped or not len(holding) else float(holding.min())

        return bound_of

    @property
    def _cutoff(self) -> float:
        return min(self._incumbent.cost * (1 - TREE.closed), self._ceiling)

    def _split(self, node: Node) -> Iterator[None]:
        self.nodes += 1
        children = []
        for tolerance, penalty in self._attempts():
            priced = yield from self._solve(node, tolerance, penalty=penalty)
            node = self._active = priced.passed_to(node)
            if self._has_hope(priced):
                children = split_fleet(self._r, node, priced)
                if not children:
                    children = yield from self._within_fleet(node, priced)
                node = self._active
            is_final = priced.covered and tolerance == TREE.finest
            if children or is_final or node.bound >= self._cutoff:
                break
        for child in children:
            self._push(child)
        if not children:
            if self._r.is_exact and node.bound < self._cutoff and (node.least == node.most).all():
                by_mip = self._enumerator(node).by_mip(self._must_stop)
                node = yield from self._raise_bound(node, by_mip)
            self._end(node)

    def _attempts(self) -> list[tuple[float, float]]:
        """A node that its first, rough LP can neither split nor close is solved more carefully."""
        return [(self._tolerance, 1), *((TREE.finest, penalty) for penalty in TREE.penalties)]

    @property
    def _tolerance(self) -> float:
        """Bounds need be no finer than a small part of the gap that is left."""
        gap = 1 - self.bound / self._cutoff if self._cutoff else 0
        return min(max(TREE.gap_share * gap, TREE.finest), TREE.roughest)

    def _within_fleet(self, node: Node, priced: Priced) -> Generator[None, None, list[Node]]:
        """The LP owns whole vehicles: look for a plan with them, and split on a count."""
        fleet = priced.fleet.round().astype(int)
        self._incumbent.suggest(fleet, priced.bound)
        for other in around_fleet(node, fleet):
            self._push(other)
        node = self._active = replace(node, least=fleet, most=fleet)
        if can_table(self._r, fleet):
            node = yield from self._raise_bound(node, self._enumerator(node).by_tables())
            priced = replace(priced, bound=node.bound)
            if node.bound >= self._cutoff:
                return []
        children = split_count(self._families, node, priced)
        dive_is_due = self._dive_rounds <= TREE.dive_share * self._rounds or not children
        if self._r.view.whole_routes and dive_is_due:
            yield from self._dive(node, priced)
        return children

    def _raise_bound(self, node: Node, bounds: Iterator[float]) -> Generator[None, None, Node]:
        for bound in bounds:
            node = self._active = replace(node, bound=bound)
            yield
        return node

    def _enumerator(self, node: Node) -> Enumerator:
        r, post = self._r, self._incumbent.post_repaired
        master = Master(r, node, Routes.none(len(r.group)), self._space)
        return Enumerator(r, master, node, self._space, lambda: self._cutoff, post)

    def _dive(self, node: Node, priced: Priced) -> Iterator[None]:
        def below(above: Priced, taken: Routes) -> Generator[None, None, Priced | None]:
            deeper = yield from self._solve(above.passed_to(node), self._tolerance, taken)
            return deeper if self._has_hope(deeper) else None

        before = self._rounds
        routes = yield from dive(self._r, priced, below, self._random, TREE.dive_retries)
        self._dive_rounds += self._rounds - before
        self._incumbent.post_repaired(decoded(self._r, node.most, routes))

    def _solve(
        self, node: Node, tolerance: float, taken: Routes | None = None, penalty: float = 1
    ) -> Generator[None, None, Priced]:
        """The active node's LP, or with `taken` a dive's, whose bound is not the node's."""
        is_active, taken = taken is None, taken or Routes.none(len(self._r.group))
        master = Master(self._r, node, taken, self._space, penalty)

        def note(bound: float) -> None:
            self._rounds += 1
            if is_active:
                self._active = replace(node, bound=bound)
                self._renew_bound()

        self._rounds += 1
        yield  # An LP that ends in its first round would not.
        return (yield from relayed(master.solve(self._cutoff, tolerance), note))

    def _has_hope(self, priced: Priced) -> bool:
        return priced.covered and priced.bound < self._cutoff

    def _affordable(self, node: Node) -> Node:
        """Leave out the fleets whose ownership alone costs more than the best plan."""
        with np.errstate(divide="ignore", invalid="ignore"):
            most = np.fmin(
                node.most, self._incumbent.cost / (self._r.ownership * self._r.unit) + 1e-6
            )
        return replace(node, most=np.maximum(most.astype(int), node.least))

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (node.bound, -next(self._tickets), node))

    def _end(self, node: Node) -> None:
        self._ended[node.fleets] = min(self._ended.get(node.fleets, np.inf), node.bound)

    def _renew_bound(self) -> None:
        bounds = [*self._ended.values(), *(bound for bound, *_ in self._open[:1])]
        self.bound = max(self.bound, min(bounds + ([self._active.bound] if self._active else [])))
