"""The bound of one season by routes: an LP gives a cut for every fleet, and a tree a step."""

from collections.abc import Generator
from dataclasses import replace
from functools import cached_property

import numpy as np

from fleetx.exact.bounds.branch_and_price.branching import families_of, split_count
from fleetx.exact.bounds.branch_and_price.columns import Node
from fleetx.exact.bounds.branch_and_price.master import Master, Priced
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.bounds.branch_and_price.tree import Tree
from fleetx.exact.bounds.fleet_choice import Floors
from fleetx.exact.bounds.pooled import best_pooled, pooled_bound, whole_fleet
from fleetx.exact.bounds.target import Target
from fleetx.exact.bounds.tuning import AGGREGATION, BENDERS, TREE
from fleetx.plan.solution import OPTIMALITY_GAP
from fleetx.prepare.estimate import relaxed
from fleetx.prepare.prepared import Prepared
from fleetx.runtime.clock import Clock
from fleetx.runtime.jobs import Job, Timed, relayed


class RouteBound:
    def __init__(
        self, prepared: Prepared, floors: Floors, random: np.random.Generator, clock: Clock
    ) -> None:
        self._prepared = relaxed(prepared)
        self._floors = floors
        self._random = random
        self._clock = clock
        self.pooled = best_pooled(self._prepared)
        floors.add_cut(self.pooled.bound, -prepared.ownership_cost)
        self.trees: list[Tree] = []
        self._any_fleet: Timed | None = None

    @cached_property
    def _r(self) -> Relaxation:
        return Relaxation(self._prepared, self.pooled)

    def jobs(self, target: Target) -> list[Timed]:
        """Those that raise this fleet's floor, in order. All fleets share the first."""
        self._any_fleet = self._any_fleet or Timed(self._hire_routes(target))
        return [self._any_fleet, Timed(self._branch(target))]

    def _branch(self, target: Target) -> Job:
        rounds = Master(self._r, target.fleet, self._start).solve(target.cutoff, BENDERS.tolerance)
        priced = yield from relayed(rounds, lambda _: None)
        self._add_cut(priced)
        yield
        root = replace(priced.passed_to(self._start), bound=float(self._floors.at(target.fleet)))
        clock = self._clock
        tree = Tree(self._r, root, target, self._random, clock.must_stop)
        self.trees.append(tree)
        patience = np.inf if self._r.is_exact else TREE.stall_share * clock.deadlines.method
        mark = tree.bound
        marked_at = clock.seconds
        for _ in tree.explore():
            self._floors.add_step(min(tree.bound, 2 * target.ceiling), target.fleet)
            if tree.bound > mark + OPTIMALITY_GAP * self._r.size:
                mark = tree.bound
                marked_at = clock.seconds
            elif clock.seconds > marked_at + patience:
                return
            yield

    def _hire_routes(self, target: Target) -> Job:
        """The LP with any fleet, in which each route pays for its weekday of a vehicle."""
        if self._prepared.services.cluster.any() and not self._r.knows_clusters:
            yield from self._bound_clusters(target)
        priced = yield from _count_routes(self._r.with_hired_routes(), splits=1)
        self._start = self._r.root
        self._add_cut(priced)
        target.suggest(whole_fleet(self._prepared, _vehicles(self._r, priced)))

    def _bound_clusters(self, target: Target) -> Job:
        """With hired routes they share nothing, so their own bounds add up."""
        prepared = self._prepared
        cluster = self._prepared.services.cluster
        parts = np.bincount(cluster, self.pooled.charges)
        fleet = np.zeros(len(target.fleet))
        for n in range(len(parts)):
            alone = prepared.of_customers(np.flatnonzero(cluster == n))
            r = Relaxation(alone, pooled_bound(alone, self.pooled.view)).with_hired_routes()
            priced = yield from _count_routes(r, AGGREGATION.cluster_splits)
            parts[n] = max(parts[n], priced.bound)
            fleet = fleet + _vehicles(r, priced)
            self._floors.add_cut(parts.sum(), -prepared.ownership_cost)
        target.suggest(whole_fleet(prepared, fleet))

    def _add_cut(self, priced: Priced) -> None:
        """With one vehicle of each type, so that the cut is tight for the absent ones too."""
        r = self._r
        one_each = np.sign(self._r.max_count)
        proof = Master(r, one_each, r.root).price(priced.duals, BENDERS.effort)
        self._floors.add_cut(proof.bound + proof.worth @ one_each, -proof.worth)
        if priced.covered:
            self._start = replace(priced.passed_to(r.root), bound=0)


def _vehicles(r: Relaxation, priced: Priced) -> np.ndarray:
    """By type, in fractions."""
    return np.bincount(r.type[priced.routes.kind], priced.uses, len(r.ownership)) / r.days_per_week


def _count_routes(r: Relaxation, splits: int) -> Generator[None, None, Priced]:
    """Branch on the number of routes of each type. Returns the LP with the lowest bound."""
    nodes = [r.root]
    leaves: list[tuple[Node, Priced]] = []
    families = families_of(r)[:2]
    for _ in range(splits):
        for node in nodes:
            rounds = Master(r, r.max_count, node).solve(np.inf, BENDERS.tolerance)
            priced = yield from relayed(rounds, lambda _: None)
            leaves.append((node, priced))
        leaves.sort(key=lambda leaf: -leaf[1].bound)
        node, lowest = leaves.pop()
        nodes = split_count(families, node, lowest) if r.view.whole_routes else []
        if not nodes:
            break
    return lowest
