"""The room that the fixed customers leave on each trip of the pool."""

import numpy as np

from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.solvers.adapter import Columns

WHOLE = 1 - 1e-6


class Room:
    """Customers are rows of the services. A carrier counts as a last vehicle, with endless room."""

    def __init__(self, blueprint: Blueprint, columns: Columns) -> None:
        p = blueprint.parameters
        x = blueprint.x
        self._x = x
        self._columns = columns
        self._coincides = p.coincides.values
        self._cluster = blueprint.prepared.services.cluster
        self._vehicles = len(p.v)
        self._marks = blueprint.columns_of["L"].values if blueprint.restricts_days else None
        self.use = p.use.values[:, p.customer_of]
        limit = np.hstack([p.limit.values, np.full((len(self.use), int(p.has_carrier)), np.inf)])
        self._left = np.repeat(limit[:, :, None], self._coincides.shape[1], axis=2)
        self._rides = np.zeros((self._cluster.max() + 1, *self._left.shape[1:]), bool)
        self.is_placed = np.zeros(len(x), bool)
        self.in_use = np.zeros(limit.shape[1], bool)
        self._count(*np.nonzero((x >= 0) & (columns.lower[x] > WHOLE)))

    def place(self, customer: int, vehicle: int, pattern: int) -> None:
        """Fix a customer in the columns too."""
        entries = self._x[customer]
        chosen = entries[vehicle, pattern]
        self._columns.upper[entries[entries >= 0]] = 0
        self._columns.lower[chosen] = self._columns.upper[chosen] = 1
        self._count(*np.array([[customer], [vehicle], [pattern]]))

    def fits(self, customer: int) -> np.ndarray:
        """`[vehicle, pattern]`: where the customer can join those that are fixed."""
        has_stranger = self._rides.any(axis=0) & ~self._rides[self._cluster[customer]]
        entries = self._x[customer]
        is_open = (entries >= 0) & (self._columns.upper[entries] > 0)
        is_open &= ~(has_stranger @ self._coincides.T)
        return is_open & (self.left >= self.use[:, None, customer] * (1 - 1e-9)).all(axis=0)

    def close_gaps(self) -> None:
        """Rule out each delivery that no longer fits whole.

        An LP would pour parts of relaxed customers into those gaps, and so count on a fleet that
        the last group then finds too small.
        """
        waiting = np.flatnonzero(~self.is_placed)
        too_large = (self.left[:, None] < self.use[:, waiting, None] * (1 - 1e-9)).any(axis=0)
        entries = self._x[waiting][too_large]
        self._columns.upper[entries[entries >= 0]] = 0

    def _count(self, who: np.ndarray, vehicle: np.ndarray, pattern: np.ndarray) -> None:
        self.is_placed[who] = True
        is_driven = vehicle < self._vehicles
        if self._marks is not None:
            # The LP would set only a fraction, and so not see that a user's row is broken.
            self._columns.lower[self._marks[vehicle[is_driven], pattern[is_driven]]] = 1
        line, trip = np.nonzero(self._coincides[pattern] & is_driven[:, None])
        who = who[line]
        vehicle = vehicle[line]
        pattern = pattern[line]
        np.subtract.at(self._left.T, (trip, vehicle), self.use[:, who, pattern].T)
        self._rides[self._cluster[who], vehicle, trip] = self.in_use[vehicle] = True
        self.left = np.where(self._coincides, self._left[:, :, None], np.inf).min(axis=3)
        """`[resource, vehicle, pattern]`: on the pattern's fullest trip."""
