"""What the bounds know of the search for plans."""

from typing import Protocol

import numpy as np

from fleetx.exact.bounds.tuning import TREE
from fleetx.prepare.seasons import Seasons
from fleetx.problem.plan import IndexedPlan


class Incumbent(Protocol):
    """Vehicles `on_hand` are `[season, type]`."""

    seasons: Seasons

    @property
    def cost(self) -> float: ...

    def running_cost(self, season: int, fleet: np.ndarray) -> float: ...

    def rivals(self) -> np.ndarray: ...

    def suggest(self, on_hand: np.ndarray) -> None: ...

    def post_repaired(self, season: int, indexed: IndexedPlan, fleet: np.ndarray) -> None: ...


class Target:
    """One season with one fleet. Its costs leave out the vehicles."""

    def __init__(self, season: int, fleet: np.ndarray) -> None:
        self.season = season
        self.fleet = fleet

    def aim(self, year: Incumbent, on_hand: np.ndarray, rest: float, ceiling: float) -> None:
        """With these vehicles the year costs at least `rest` besides, and under the `ceiling`."""
        self.year = year
        self.on_hand = on_hand
        self.rest = rest
        self.ceiling = ceiling

    @property
    def cutoff(self) -> float:
        """With this bound, nothing is left to gain."""
        by_year = min(self.year.cost, 2 * self.ceiling) - self.rest
        cost = min(self.year.running_cost(self.season, self.fleet), by_year)
        return cost - TREE.closed * (cost + self.rest) / len(self.on_hand)

    def suggest(self, fleet: np.ndarray) -> None:
        on_hand = self.on_hand.copy()
        on_hand[self.season] = fleet
        self.year.suggest(on_hand)

    def post_repaired(self, indexed: IndexedPlan) -> None:
        self.year.post_repaired(self.season, indexed, self.fleet)
