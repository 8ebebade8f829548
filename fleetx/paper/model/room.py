"""The room that the fixed customers leave on each trip of the pool."""

import numpy as np

from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.solvers.adapter import Columns

WHOLE = 1 - 1e-6


class Room:
    """Customers are rows of the services. A carrier counts as a last vehicle, with endless room."""

    def __init__(self, blueprint: Blueprint, columns: Columns) -> None:
        p, x = blueprint.parameters, blueprint.x
        self._x, self._columns, self._coincides = x, columns, p.coincides.values
        self._cluster, self.use = (
            blueprint.prepared.services.cluster,
            p.use.values[:, p.customer_of],
        )
        is_fixed = (x >= 0) & (columns.lower[x] > WHOLE)
        self._who, vehicle, pattern = np.nonzero(is_fixed)
        self._on_pool = vehicle == np.arange(len(p.v))[:, None]
        self._meets = self._coincides[pattern].astype(float)
        used = (self._on_pool * self.use[:, None, self._who, pattern]) @ self._meets
        left = (p.limit.values[:, :, None] - used)[:, :, None, :]
        if p.has_carrier:
            left = np.concatenate([left, np.full_like(left[:, :1], np.inf)], axis=1)
            self._on_pool = np.vstack([self._on_pool, np.zeros_like(self._on_pool[:1])])
        self.left = np.where(self._coincides, left, np.inf).min(axis=3)
        """`[resource, vehicle, pattern]`: on the pattern's fullest trip."""
        self.is_placed, self.in_use = is_fixed.any(axis=(1, 2)), self._on_pool.any(axis=1)

    def fits(self, customer: int) -> np.ndarray:
        """`[vehicle, pattern]`: where the customer can join those that are fixed."""
        is_stranger = self._cluster[self._who] != self._cluster[customer]
        strangers = (self._on_pool & is_stranger) @ self._meets @ self._coincides.T
        own = self._x[customer]
        is_open = (own >= 0) & (self._columns.upper[own] > 0) & (strangers == 0)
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
