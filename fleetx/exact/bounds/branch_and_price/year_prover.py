"""A bound for a year of seasons. Given the vehicles on hand, each season is a problem of its own.

Each round takes the fleet that could still be cheapest, and raises what is proven of its seasons.
A season's LP gives a cut that holds for every fleet, and its tree a step for every smaller one.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from fleetx.exact.bounds.branch_and_price.columns import Node, Routes
from fleetx.exact.bounds.branch_and_price.master import Master
from fleetx.exact.bounds.branch_and_price.pricing import workspace
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.bounds.branch_and_price.tree import Incumbent, Tree
from fleetx.exact.bounds.fleet_choice import FleetPrices, Floors, cheapest_choice
from fleetx.exact.bounds.pooled import InstantBounds
from fleetx.exact.bounds.tuning import SEASONS, TREE
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.seasons import Seasons
from fleetx.problem.plan import IndexedPlan
from fleetx.runtime.clock import Clock
from fleetx.runtime.jobs import Job, relayed


class Priced(Protocol):
    @property
    def cost(self) -> float: ...


class YearIncumbent(Protocol):
    """All that the bounds know of the search for a year's plans."""

    seasons: Seasons
    suggested: np.ndarray | None

    @property
    def cost(self) -> float: ...

    def renew(self) -> None: ...

    def best_within(self, season: int, fleet: np.ndarray) -> Priced | None: ...

    def pool_within(self, season: int, fleet: np.ndarray) -> Incumbent: ...


class YearProof(Protocol):
    """All that a method knows of the bounds for a year."""

    @property
    def bound(self) -> float: ...

    @property
    def ceiling(self) -> float: ...

    def start(self, year: YearIncumbent) -> None: ...

    def prove(self, year: YearIncumbent, clock: Clock, is_done: Callable[[], bool]) -> Job: ...

    def bound_owning(self, owned: np.ndarray) -> float: ...


@dataclass
class _Target:
    """One season with one fleet, as a tree sees the search."""

    year: YearIncumbent
    season: int
    fleet: np.ndarray
    worth: float
    """Of the vehicles. A tree's costs include it."""
    rest: float = 0
    """The least that the year costs besides, so that the tree need prove no more than it takes."""
    cost: float = np.inf

    def renew(self) -> None:
        found = self.year.best_within(self.season, self.fleet)
        self.cost = self.worth + min(found.cost if found else np.inf, self.year.cost - self.rest)

    def suggest(self, fleet: np.ndarray, promise: float) -> None:
        """The fleet is given."""

    def post_repaired(self, indexed: IndexedPlan) -> None:
        self.year.pool_within(self.season, self.fleet).post_repaired(indexed)
        self.renew()


class _Season:
    def __init__(self, prepared: Prepared, instant: InstantBounds) -> None:
        self.prepared, self.instant, self.floors = prepared, instant, Floors()
        self.roots: dict[tuple[int, ...], Node] = {}
        self.trees: dict[tuple[int, ...], tuple[Tree, Job, _Target]] = {}
        self.spent: set[tuple[int, ...]] = set()
        """The fleets whose trees can show no more."""
        self._relaxation: Relaxation | None = None
        self._start: Node | None = None
        self.floors.add_cut(instant.best.bound, -prepared.ownership_cost)

    @property
    def relaxation(self) -> Relaxation:
        if self._relaxation is None:
            self._relaxation = Relaxation(
                self.prepared, self.instant.best, self.instant.mean_cost / 100
            )
        return self._relaxation

    def add_cut(self, fleet: np.ndarray | None, cutoff: float) -> Job:
        """Solve the LP with this fleet, or with any, from the last LP's columns and duals."""
        r, worth = self.relaxation, self.prepared.ownership_cost
        space, nothing = workspace(r.goods, r.most_stops), Routes.none(len(r.group))
        node = self._start or Node(0, 0 * r.max_count, r.max_count, (), nothing, r.first_duals)
        if fleet is not None:
            node = replace(node, bound=0, least=fleet, most=fleet)
        rounds = Master(r, node, nothing, space).solve(cutoff, SEASONS.tolerance)
        priced = yield from relayed(rounds, lambda _: None)
        if priced.covered or self._start is None:
            self._start = priced.passed_to(node)
        if fleet is not None:
            self.roots[tuple(fleet)] = priced.passed_to(node)
        one_each = np.sign(r.max_count)
        master = Master(
            r, replace(node, least=one_each, most=one_each, routes=nothing), nothing, space
        )
        slope = master.cost_per_vehicle(proof := master.price(priced.duals, SEASONS.effort))
        self.floors.add_cut(proof.bound - float(slope @ one_each), slope - worth)


class YearProver:
    def __init__(self, parts: list[Prepared], instants: list[InstantBounds], seed: int) -> None:
        """What it proves of the seasons holds under any prices and limits of the fleet."""
        self._seasons = [*map(_Season, parts, instants)]
        self.floors = [season.floors for season in self._seasons]
        self._random, self._unit = np.random.default_rng(seed), instants[0].mean_cost
        self._running_ceiling = sum(instant.ceiling for instant in instants)
        self.bound = self.ceiling = 0.0
        self.nodes = 0

    def start(self, year: YearIncumbent) -> None:
        self._prices = prices = FleetPrices.of(year.seasons)
        self.ceiling = self._running_ceiling + prices.dearest
        self.bound, year.suggested = cheapest_choice(prices, self.floors, self._unit)

    def bound_owning(self, owned: np.ndarray) -> float:
        return max(cheapest_choice(self._prices, self.floors, self._unit, owned).bound, self.bound)

    def prove(self, year: YearIncumbent, clock: Clock, is_done: Callable[[], bool]) -> Job:
        """Ends when nothing more can be shown."""
        for season in self._seasons:
            season.spent.clear()
            if not season.roots:
                yield from season.add_cut(None, self.ceiling)
        while True:
            started = clock.seconds
            bound, on_hand = cheapest_choice(self._prices, self.floors, self._unit)
            self.bound, turn = max(self.bound, bound), SEASONS.turn * (clock.seconds - started)
            year.renew()
            yield
            if on_hand is None or self.bound >= min(year.cost * (1 - SEASONS.closed), self.ceiling):
                return
            year.suggested = on_hand
            pairs = list(zip(self._seasons, on_hand, strict=True))
            if fresh := [pair for pair in pairs if tuple(pair[1]) not in pair[0].roots]:
                for season, fleet in fresh:
                    worth = float(season.prepared.ownership_cost @ fleet)
                    yield from season.add_cut(fleet, min(year.cost, self.ceiling) + worth)
                continue
            if not (open_gaps := self._open_gaps(year, on_hand)):
                return
            for n in open_gaps:
                yield from self._grow(year, n, on_hand[n], bound, clock, turn, is_done)

    def _open_gaps(self, year: YearIncumbent, on_hand: np.ndarray) -> list[int]:
        """The seasons whose plan with this fleet may yet be beaten."""
        found = (year.best_within(n, fleet) for n, fleet in enumerate(on_hand))
        return [
            n
            for n, (season, fleet, plan) in enumerate(
                zip(self._seasons, on_hand, found, strict=True)
            )
            if tuple(fleet) not in season.spent
            and not (plan and season.floors.at(fleet) >= plan.cost * (1 - TREE.closed))
        ]

    def _grow(
        self,
        year: YearIncumbent,
        n: int,
        fleet: np.ndarray,
        bound: float,
        clock: Clock,
        seconds: float,
        is_done: Callable[[], bool],
    ) -> Job:
        """Give a season's tree a turn. `bound` is the year's with this fleet."""
        season, key = self._seasons[n], tuple(fleet)
        floor, worth = season.floors.at(fleet), float(season.prepared.ownership_cost @ fleet)
        if key not in season.trees or season.trees[key][2].year is not year:
            target, root = (
                _Target(year, n, fleet, worth),
                replace(season.roots[key], bound=floor + worth),
            )
            tree = Tree(
                season.relaxation,
                target,
                root.bound,
                self.ceiling + worth,
                self._random,
                is_done,
                root,
            )
            season.trees[key] = tree, tree.explore(), target
        tree, job, target = season.trees[key]
        target.rest, until, nodes = (
            bound - floor,
            clock.seconds + max(seconds, SEASONS.least_turn),
            tree.nodes,
        )
        target.renew()
        for _ in job:
            yield
            if clock.seconds > until:
                break
        else:
            del season.trees[key]
            # A tree that stopped at what was enough then may have to go further later.
            enough = min(target.cost, self.ceiling + worth) * (1 - 2 * TREE.closed)
            if tree.bound < enough or tree.bound - worth <= floor * (1 + 1e-9):
                season.spent.add(key)
        self.nodes += tree.nodes - nodes
        if tree.bound - worth > floor:
            season.floors.steps[key] = min(tree.bound - worth, self.ceiling)
