"""Shelf life across changeovers: the one rule that ties a customer's patterns together."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from fleetx.prepare.services import Services

BySeason = Sequence[np.ndarray]


class Waits:
    """A wait is the `tail` of one season's pattern and the `lead` of the next one's."""

    def __init__(
        self,
        seasons: Sequence[Services],
        changeovers: Sequence[tuple[int, int]],
        max_weeks: dict[str, int],
    ) -> None:
        self._allowed = [season.allowed for season in seasons]
        self._lead = [np.array([p.lead for p in season.patterns]) for season in seasons]
        self._tail = [np.array([p.tail for p in season.patterns]) for season in seasons]
        places = [{name: n for n, name in enumerate(season.customers)} for season in seasons]
        rows = np.array([[row_of.get(name, -1) for name in max_weeks] for row_of in places], int)
        most = np.full(rows.shape, np.inf)
        for before, after in changeovers:
            tail = (self._allowed[before] * self._tail[before]).max(axis=1)[rows[before]]
            lead = (self._allowed[after] * self._lead[after]).max(axis=1)[rows[after]]
            limit = np.array([*max_weeks.values()])
            at_risk = (rows[[before, after]] >= 0).all(axis=0) & (tail + lead > limit)
            most[before, at_risk] = limit[at_risk]
        kept = np.isfinite(most).any(axis=0)
        self._rows = rows[:, kept]
        self._most = most[:, kept]
        self.longest = dict(compress(max_weeks.items(), kept))
        """In weeks, for each customer whose patterns could pass it."""

    def hopeless(self) -> list[str]:
        """The customers for whom no choice of patterns will do."""
        least, _ = self._cheapest([np.zeros(allowed.shape) for allowed in self._allowed])
        return [name for name, cost in zip(self.longest, least, strict=True) if cost == np.inf]

    def mended(self, patterns: BySeason, costs: BySeason) -> list[np.ndarray]:
        """Patterns that keep every wait, and are nearest to these in `costs[customer, f]`."""
        extra = []
        for given, cost in zip(patterns, costs, strict=True):
            rise = np.abs(cost - np.take_along_axis(cost, given[:, None], axis=1))
            is_other = np.arange(cost.shape[1]) != given[:, None]
            extra.append((rise + 1e-3 * cost.mean() + 1e-9) * is_other)
        _, cheapest = self._cheapest(extra)
        found = [given.copy() for given in patterns]
        for mended, rows, chosen in zip(found, self._rows, cheapest, strict=True):
            mended[rows[rows >= 0]] = chosen[rows >= 0]
        return found

    def allowed(self, patterns: BySeason, favoured: Sequence[bool]) -> list[np.ndarray]:
        """Booleans `[customer, pattern]` that hold these patterns, and keep every wait in any mix.

        The weeks that a wait has to spare go to the season before it if that is favoured.
        """
        allowed = [table.copy() for table in self._allowed]
        for before, most in enumerate(self._most):
            after = (before + 1) % len(allowed)
            bound = np.isfinite(most)
            one = self._rows[before, bound]
            other = self._rows[after, bound]
            tail = self._tail[before][patterns[before][one]]
            lead = self._lead[after][patterns[after][other]]
            tail = most[bound] - lead if favoured[before] else tail
            allowed[before][one] &= self._tail[before] <= tail[:, None]
            allowed[after][other] &= self._lead[after] <= (most[bound] - tail)[:, None]
        return allowed

    def _cheapest(self, costs: BySeason) -> tuple[np.ndarray, np.ndarray]:
        """A shortest path round the year, once for each lead that it could start with."""
        costs = [
            np.where(allowed, cost, np.inf)[rows]
            for allowed, cost, rows in zip(self._allowed, costs, self._rows, strict=True)
        ]
        for cost, rows in zip(costs, self._rows, strict=True):
            cost[rows < 0] = 0
        least = np.full(len(self.longest), np.inf)
        chosen = np.zeros(self._rows.shape, int)
        for start in np.unique(self._lead[0]):
            totals = [np.where(self._lead[0] == start, costs[0], np.inf)]
            for n, cost in enumerate(costs[1:]):
                totals.append(cost + self._reached(n, totals[n]))
            total, path = self._traced_back(totals, start)
            chosen = np.where(total < least, path, chosen)
            least = np.minimum(total, least)
        return least, chosen

    def _traced_back(self, totals: BySeason, first_lead: int) -> tuple[np.ndarray, np.ndarray]:
        """The year's least cost by customer, and its patterns as `[season, customer]`."""
        lead = np.full(len(self.longest), first_lead)
        path = np.zeros(self._rows.shape, int)
        least = []
        for n in reversed(range(len(totals))):
            in_time = self._tail[n] + lead[:, None] <= self._most[n, :, None]
            total = np.where(in_time, totals[n], np.inf)
            path[n] = total.argmin(axis=1)
            least.append(total.min(axis=1))
            lead = self._lead[n][path[n]]
        return least[0], path

    def _reached(self, season: int, totals: np.ndarray) -> np.ndarray:
        """`[customer, pattern of the next season]`: the least of the totals that it can follow."""
        tails = self._tail[season]
        leads = self._lead[season + 1]
        most = self._most[season, :, None]
        ways = [
            np.where(tail + leads <= most, totals[:, tails == tail].min(axis=1)[:, None], np.inf)
            for tail in np.unique(tails)
        ]
        return np.min(ways, axis=0)
