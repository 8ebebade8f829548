"""A quick whole-number solution of a subproblem, by rounding its LP one decision at a time."""

from collections.abc import Callable

import numpy as np

from fleetx.model.blueprint import Blueprint
from fleetx.model.solvers.adapter import Columns

Solve = Callable[[], np.ndarray | None]
"""Solves the model under the columns as they stand, and gives the values if there are any."""

WHOLE = 1 - 1e-6


class Plunge:
    """Tightens the bounds in `columns` as it goes: the caller restores them."""

    def __init__(self, blueprint: Blueprint, columns: Columns, solve: Solve) -> None:
        self._blueprint, self._columns, self._solve = blueprint, columns, solve
        self._x = blueprint.x
        self._y = blueprint.columns_of["Y"].values if "Y" in blueprint.columns_of else None
        self._coincides = blueprint.parameters.coincides.values
        self._cluster = blueprint.prepared.services.cluster

    def run(self, customers: np.ndarray, values: np.ndarray) -> np.ndarray | None:
        """Make these customers whole, from the LP's `values`; None if that leads nowhere."""
        if self._y is not None:
            clusters = np.unique(self._cluster[customers])
            for trips in self._y[clusters]:
                if (rounded := self._open_trips(trips.ravel(), values)) is None:
                    return None
                values = rounded
            if (packed := self._pack(customers, self._y[clusters], values)) is not None:
                return packed
        return self._place_in_turn(customers.tolist(), values)

    def _open_trips(self, trips: np.ndarray, values: np.ndarray) -> np.ndarray | None:
        """Give a cluster whole trips. Its last part of a trip is rounded the cheaper way."""
        lower, upper, cost = self._columns.lower, self._columns.upper, self._columns.cost
        while (share := np.where(lower[trips] < upper[trips], values[trips], 0)).sum() > 1e-6:
            without = None
            if share.sum() < 1:
                before, upper[trips] = upper[trips], lower[trips]
                without = self._solve()
                upper[trips] = before
            fullest = trips[share.argmax()]
            lower[fullest] = 1
            opened = self._solve()
            if without is not None and (opened is None or cost @ without <= cost @ opened):
                lower[fullest] = 0
                return without
            if opened is None:
                return None
            values = opened
        return values

    def _pack(
        self, customers: np.ndarray, trips: np.ndarray, values: np.ndarray
    ) -> np.ndarray | None:
        """Hold all other customers where the LP has them, which leaves the solver a tiny MIP."""
        own, others = self._x[customers], np.delete(self._x, customers, axis=0)
        others = others[others >= 0]
        with self._columns.restored() as columns:
            columns.lower[others] = columns.upper[others] = values[others]
            columns.integer[own[own >= 0]] = columns.integer[trips] = True
            return self._solve()

    def _place_in_turn(self, waiting: list[int], values: np.ndarray) -> np.ndarray | None:
        """Fix the most decided customer where the LP likes it best and it fits; solve; repeat."""
        quantity = self._blueprint.prepared.services.quantity
        while waiting:
            share = np.where(self._x >= 0, values[self._x], 0)
            for customer in sorted(waiting, key=lambda i: -share[i].max()):
                fits = self._fits(customer)
                if not fits.any():
                    return None
                liking = share[customer] + 1e-3 * share[customer].sum(axis=0)
                liking -= 1e-6 * quantity[customer] / quantity[customer].max()
                vehicle, pattern = np.unravel_index(np.where(fits, liking, -1).argmax(), fits.shape)
                self._place(customer, int(vehicle), int(pattern))
                waiting.remove(customer)
                if share[customer, vehicle, pattern] < WHOLE:
                    break
            if (solved := self._solve()) is None:
                return None
            values = solved
        return values

    def _fits(self, customer: int) -> np.ndarray:
        """`[vehicle, pattern]`: where the customer can join those that are fixed."""
        p = self._blueprint.parameters
        use = p.use.values[:, p.customer_of]
        who, vehicle, pattern = np.nonzero((self._x >= 0) & (self._columns.lower[self._x] > WHOLE))
        on_board = vehicle == np.arange(len(p.v))[:, None]
        meets = self._coincides[pattern].astype(float)
        used = (on_board * use[:, None, who, pattern]) @ meets
        strangers = (on_board & (self._cluster[who] != self._cluster[customer])) @ meets
        room = np.where(strangers == 0, p.limit.values[:, :, None] - used, 0)
        least_room = np.where(self._coincides, room[:, :, None, :], np.inf).min(axis=3)
        own = self._x[customer]
        is_open = (own >= 0) & (self._columns.upper[own] > 0)
        return is_open & (least_room >= use[:, None, customer] * (1 - 1e-9)).all(axis=0)

    def _place(self, customer: int, vehicle: int, pattern: int) -> None:
        own = self._x[customer]
        self._columns.upper[own[own >= 0]] = 0
        self._columns.lower[own[vehicle, pattern]] = self._columns.upper[own[vehicle, pattern]] = 1
        if self._y is not None:
            self._columns.lower[
                self._y[self._cluster[customer], vehicle, self._coincides[pattern]]
            ] = 1
