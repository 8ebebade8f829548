"""The best year that the seasons' plans so far can make up, and the fleets that might beat it."""

import threading
from collections.abc import Sequence
from functools import partial
from itertools import permutations
from typing import NamedTuple

import numpy as np

from fleetx.exact.search.annealer import Found
from fleetx.exact.search.kernel.plan_arrays import arrays_of
from fleetx.exact.search.pool import SolutionPool
from fleetx.exact.search.tuning import FLEETS
from fleetx.prepare.seasons import Seasons
from fleetx.problem.plan import IndexedPlan, Plan
from fleetx.runtime.progress import Progress


class Choice(NamedTuple):
    cost: float
    owned: np.ndarray
    on_hand: np.ndarray
    """`[season, type]`."""
    found: tuple[Found, ...]


class YearPool:
    """A season's plan serves with any owned fleet, so none that is found is lost to the next."""

    def __init__(self, seasons: Seasons, pools: Sequence[SolutionPool], progress: Progress) -> None:
        self.seasons = seasons
        self.pools = pools
        self.progress = progress
        self.best: Choice | None = None
        self.suggested = np.zeros((0, *seasons.most_rented.shape), int)
        """`[n, season, type]`: vehicles on hand that a bound has favoured."""
        self.idle_moves = 0
        """The effort spent since the best year was found."""
        self._lock = threading.Lock()
        self._changes = _changes(seasons)
        for pool in pools:
            pool.on_gain = self.renew
        self.renew(seasons.most_owned)

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else np.inf

    def renew(self, fleet: np.ndarray) -> None:
        """Take in what the pools have gained: local search from owning this fleet or the best."""
        for owned in fleet, self.best.owned if self.best else self.seasons.most_owned:
            choice = None
            while (step := self.owning(owned)) and not (choice and step.cost >= choice.cost):
                choice = step
                owned = step.owned
            with self._lock:
                if choice and choice.cost < self.cost * (1 - 1e-9):
                    self.best = choice
                    self.idle_moves = 0
                    self.progress.report(cost=choice.cost)
                    self.progress.offer(partial(self.plan, choice))

    def owning(self, owned: np.ndarray) -> Choice | None:
        """Each season's best plan with this fleet, and then the best fleet to own for those."""
        seasons = self.seasons
        owned = owned.clip(seasons.least_owned, seasons.most_owned)
        rows = []
        for n, table in enumerate(pool.table for pool in self.pools):
            rented = np.maximum(table.fleets - owned, 0)
            allowed = (rented <= seasons.most_rented[n]).all(axis=1)
            if not allowed.any():
                return None
            row = np.where(allowed, table.costs + rented @ seasons.rental_cost[n], np.inf).argmin()
            rows.append([column[row] for column in table])
        fleets, costs, found = zip(*rows, strict=True)
        used = np.array(fleets)
        owned = seasons.best_owned(used)
        cost = seasons.fleet_cost(used) + sum(costs)
        return Choice(cost, owned, on_hand=np.maximum(used, owned), found=found)

    def running_cost(self, season: int, fleet: np.ndarray) -> float:
        """Of the season's best plan within this fleet, without the vehicles."""
        fleets, costs, _ = self.pools[season].table
        return float(costs[(fleets <= fleet).all(axis=1)].min(initial=np.inf))

    def suggest(self, on_hand: np.ndarray) -> None:
        on_hand = self.seasons.on_hand(on_hand)
        self.renew(self.seasons.best_owned(on_hand))
        has_carrier = np.array([pool.instance.choices.has_carrier for pool in self.pools])
        may_do = on_hand.any(axis=1) | has_carrier
        if may_do.all() and not (self.suggested == on_hand).all(axis=(1, 2)).any():
            self.suggested = np.vstack([self.suggested, on_hand[None]])

    def neighbours(self) -> np.ndarray:
        """The best year's vehicles with one change, where they are allowed and have room enough."""
        if not self.best:
            return self.suggested[:0]
        near = self.best.on_hand + self._changes
        for n, part in enumerate(self.seasons.parts):
            near = near[((near[:, n] >= 0) & (near[:, n] <= part.max_count)).all(axis=1)]
            room = near[:, n] @ (part.resources.capacity * part.travel.days.max_trips)
            demand = part.services.demand @ part.services.needs_vehicle
            near = near[room * part.services.days.sizes.sum() >= demand]
        return self.seasons.on_hand(near[self.seasons.fleet_cost(near) < np.inf])

    def rivals(self) -> np.ndarray:
        """All the vehicles on hand that the search may turn to, the likeliest first."""
        best = [self.best.on_hand[None]] if self.best else []
        return np.vstack([self.suggested[::-1], *best, self.neighbours()])

    def post_repaired(self, season: int, indexed: IndexedPlan, fleet: np.ndarray) -> None:
        self.pools[season].post_repaired(arrays_of(self.pools[season].instance, indexed), fleet)

    def plan(self, choice: Choice) -> Plan:
        pairs = zip(self.pools, choice.found, strict=True)
        return self.seasons.plan_of([pool.plan(found) for pool, found in pairs])


def _changes(seasons: Seasons) -> np.ndarray:
    """`[change, season, type]`, in one season or in all.

    One vehicle more or fewer, or a few of one type swapped for about their capacity in another.
    """
    capacity = seasons.parts[0].resources.capacity
    count = len(seasons.parts)
    one = np.eye(len(capacity), dtype=int)
    changes = [*-one, *one]
    for sold, bought in permutations(range(len(capacity)), 2):
        for number in range(1, FLEETS.largest_swap + 1):
            even = number * capacity[sold] / capacity[bought]
            for new in {int(np.floor(even)), int(np.ceil(even))} | ({1} if number == 1 else set()):
                if new and (number == 1 or new < 2 * FLEETS.largest_swap):
                    changes.append(new * one[bought] - number * one[sold])
    when = np.vstack([np.eye(count, dtype=int), np.ones(count, int)])
    return np.unique([np.outer(mask, change) for mask in when for change in changes], axis=0)
