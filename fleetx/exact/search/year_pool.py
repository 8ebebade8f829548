"""The best year that the seasons' plans so far can make up."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fleetx.exact.search.annealer import Found
from fleetx.exact.search.pool import SolutionPool
from fleetx.prepare.seasons import Seasons
from fleetx.problem.plan import UNSERVED, Plan
from fleetx.runtime.progress import Progress


class Choice(NamedTuple):
    cost: float
    owned: np.ndarray
    used: np.ndarray
    """`[season, type]`."""
    found: tuple[Found, ...]

    @property
    def on_hand(self) -> np.ndarray:
        """An owned vehicle is there in every season, used or not."""
        return np.maximum(self.used, self.owned)


class _Table(NamedTuple):
    """One season's best plan for each fleet."""

    fleets: np.ndarray
    costs: np.ndarray
    found: list[Found]


class YearPool:
    """A season's plan serves with any owned fleet, so none that is found is lost to the next."""

    def __init__(self, seasons: Seasons, pools: Sequence[SolutionPool], progress: Progress) -> None:
        """The pools' costs leave out the vehicles."""
        self.seasons, self.pools, self.progress = seasons, list(pools), progress
        self.best: Choice | None = None
        self.suggested: np.ndarray | None = None
        """`[season, type]`: the vehicles on hand that the bound favours."""
        self.idle_moves = 0
        self.lock = threading.RLock()
        self.renew()

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else np.inf

    def renew(self) -> None:
        """Take in what the pools have gained."""
        tables = [*map(_table, self.pools)]
        if not all(table.found for table in tables):
            return
        starts = [self.best.owned] if self.best else []
        starts += [] if self.suggested is None else [self.seasons.best_owned(self.suggested)]
        for table, part in zip(tables, self.seasons.parts, strict=True):
            starts.append(table.fleets[(table.costs + table.fleets @ part.ownership_cost).argmin()])
        starts += [np.max(starts, axis=0), self.seasons.most_owned]
        for start in {tuple(np.minimum(fleet, self.seasons.most_owned)) for fleet in starts}:
            choice, owned = None, np.array(start)
            while (step := self.owning(owned, tables)) and not (
                choice and step.cost >= choice.cost
            ):
                choice, owned = step, step.owned
            with self.lock:
                if choice and choice.cost < self.cost * (1 - 1e-9):
                    self.best, self.idle_moves = choice, 0
                    self.progress.report(cost=choice.cost)

    def owning(self, owned: np.ndarray, tables: list[_Table] | None = None) -> Choice | None:
        """Each season's best plan with this fleet, and then the best fleet to own for those."""
        seasons, used, found = self.seasons, [], []
        for n, table in enumerate(tables or map(_table, self.pools)):
            rented = np.maximum(table.fleets - owned, 0)
            if not (allowed := (rented <= seasons.most_rented[n]).all(axis=1)).any():
                return None
            row = np.where(allowed, table.costs + rented @ seasons.rental_cost[n], np.inf).argmin()
            used.append(table.fleets[row])
            found.append(table.found[row])
        owned = seasons.best_owned(counts := np.array(used))
        cost = seasons.fleet_cost(owned, counts) + sum(plan.cost for plan in found)
        return Choice(cost, owned, counts, tuple(found))

    def best_within(self, season: int, fleet: np.ndarray) -> Found | None:
        table = _table(self.pools[season])
        rows = np.flatnonzero((table.fleets <= fleet).all(axis=1))
        return table.found[rows[table.costs[rows].argmin()]] if len(rows) else None

    def pool_within(self, season: int, fleet: np.ndarray) -> SolutionPool:
        return self.pools[season].within(fleet)

    def best_by_worth(self, season: int) -> tuple[np.ndarray, Found] | None:
        """The season's best fleet and plan, if each vehicle cost it what it is guessed to."""
        table, worth = _table(self.pools[season]), self.seasons.parts[season].ownership_cost
        if not table.found:
            return None
        return table.fleets[row := (table.costs + table.fleets @ worth).argmin()], table.found[row]

    def plan(self) -> Plan | None:
        return self.seasons.plan_of(self.plans(self.best)) if self.best else None

    def in_step(
        self, whole: Sequence[SolutionPool], turn: int, seed: int, progress: Progress
    ) -> "YearPool":
        """A pool on which any plans of the seasons keep shelf life across the changeovers.

        It starts from this one's best, mended. Even and odd seasons get the spare weeks in turns.
        `whole` are pools that allow every pattern.
        """
        assert self.best
        seasons, by_season = self.seasons, [found.arrays for found in self.best.found]
        costs = [part.services.cost for part in seasons.parts]
        patterns = seasons.waits.mended([arrays.pattern for arrays in by_season], costs)
        favoured = [(n + turn) % 2 == 0 for n in range(len(by_season))]
        pools = []
        for n, allowed in enumerate(seasons.waits.allowed(patterns, favoured)):
            part, arrays = whole[n].prepared, by_season[n]
            part = replace(part, services=replace(part.services, allowed=allowed))
            pools.append(pool := SolutionPool(part, whole[n].scales, progress.aside(), seed))
            if (stays := arrays.pattern == patterns[n]).all():
                pool.post(self.best.found[n])
            else:
                indexed = arrays.indexed._replace(
                    vehicle=np.where(stays, arrays.indexed.vehicle, UNSERVED)
                )
                pool.within(self.best.on_hand[n]).post_repaired(indexed)
                pool.post_repaired(indexed)
        year = YearPool(seasons, pools, progress)
        year.suggested = self.best.on_hand
        return year

    def is_in_step(self) -> bool:
        patterns = [found.arrays.pattern for found in self.best.found] if self.best else []
        if not patterns or not self.seasons.waits.longest:
            return True
        mended = self.seasons.waits.mended(patterns, [p.services.cost for p in self.seasons.parts])
        return all(map(np.array_equal, patterns, mended))

    def plans(self, choice: Choice) -> list[Plan]:
        return [pool.plan(found) for pool, found in zip(self.pools, choice.found, strict=True)]


def _table(pool: SolutionPool) -> _Table:
    with pool.lock:
        known = {fleet: record.best for fleet, record in pool.records.items() if record.best}
    fleets = np.array([*known], int).reshape(len(known), len(pool.prepared.types))
    return _Table(fleets, np.array([found.cost for found in known.values()]), [*known.values()])
