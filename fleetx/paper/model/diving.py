"""A quick whole-number solution of a subproblem, by rounding its LP one decision at a time."""

from collections.abc import Callable

import numpy as np

from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.model.room import WHOLE, Room
from fleetx.paper.solvers.adapter import Columns
from fleetx.paper.tuning import BEST_FIT, EXTENDED
from fleetx.prepare.resources import LOAD

Solve = Callable[[], np.ndarray | None]
"""Solves the model under the columns as they stand, and gives the values if there are any."""


class Dive:
    """Tightens the bounds in `columns` as it goes: the caller restores them."""

    def __init__(self, blueprint: Blueprint, columns: Columns, solve: Solve) -> None:
        self._blueprint = blueprint
        self._columns = columns
        self._solve = solve
        self._x = blueprint.x
        self._y = blueprint.columns_of["Y"].values if "Y" in blueprint.columns_of else None
        self._coincides = blueprint.parameters.coincides.values
        self._services = blueprint.prepared.services
        self._cluster = self._services.cluster

    def run(
        self, customers: np.ndarray, values: np.ndarray, tightly: bool, carefully: bool = False
    ) -> np.ndarray | None:
        """Make these customers whole, from the LP's `values`; None if that leads nowhere.

        `tightly` takes only each one's interval from the LP, and packs the trips by best fit.
        `carefully` asks the LP before each customer is placed, since only it knows a user's rows.
        """
        if self._y is not None:
            clusters = np.unique(self._cluster[customers])
            for trips in self._y[clusters]:
                if (rounded := self._open_trips(trips.ravel(), values)) is None:
                    return None
                values = rounded
            if (packed := self._pack(customers, self._y[clusters], values)) is not None:
                return packed
        return self._place_in_turn(customers.tolist(), values, tightly, carefully)

    def _open_trips(self, trips: np.ndarray, values: np.ndarray) -> np.ndarray | None:
        """Give a cluster whole trips. Its last part of a trip is rounded the cheaper way."""
        lower = self._columns.lower
        upper = self._columns.upper
        cost = self._columns.cost
        while (share := np.where(lower[trips] < upper[trips], values[trips], 0)).sum() > 1e-6:
            without = None
            if share.sum() < 1:
                before = upper[trips]
                upper[trips] = lower[trips]
                without = self._solve()
                upper[trips] = before
            fullest = trips[share.argmax()]
            lower[fullest] = 1
            opened = values if share.max() > WHOLE else self._solve()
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
        theirs = self._x[customers]
        others = np.delete(self._x, customers, axis=0)
        others = others[others >= 0]
        with self._columns.restored() as columns:
            columns.lower[others] = columns.upper[others] = values[others]
            columns.integer[theirs[theirs >= 0]] = columns.integer[trips] = True
            return self._solve()

    def _place_in_turn(
        self, waiting: list[int], values: np.ndarray, tightly: bool, carefully: bool
    ) -> np.ndarray | None:
        """Fix customers until one goes against the LP; solve; repeat."""
        quantity = self._services.quantity
        room = Room(self._blueprint, self._columns)
        while waiting:
            share = np.where(self._x >= 0, values[self._x], 0)
            wanted = self._services.summed_over_alike(share.sum(axis=1))
            size = quantity[np.arange(len(quantity)), wanted.argmax(axis=1)]
            rank = size if tightly else share.max(axis=(1, 2))
            for customer in sorted(waiting, key=lambda i: -rank[i]):
                fits = room.fits(customer)
                if not fits.any():
                    return None
                if tightly:
                    agreed = np.broadcast_to(wanted[customer], fits.shape)
                    liking = 100 * agreed.round(2) + 1e-3 * share[customer]
                    liking += self._snugness(customer, room, size)
                    if self._blueprint.parameters.has_carrier:
                        liking[-1] += 1000 * np.sign(share[customer, -1].sum() - 0.5)
                else:
                    agreed = share[customer]
                    liking = agreed + 1e-3 * agreed.sum(axis=0)
                    liking -= 1e-6 * quantity[customer] / quantity[customer].max()
                liking = np.where(fits, liking, -np.inf)
                best = self._first_that_holds(customer, liking) if carefully else _best(liking)
                if best is None:
                    return None
                self._place(room, customer, *best)
                waiting.remove(customer)
                if agreed[best] < WHOLE:
                    break
            room.close_gaps()
            if (solved := self._solve()) is None:
                return None
            values = solved
        return values

    def _first_that_holds(self, customer: int, liking: np.ndarray) -> tuple[int, int] | None:
        """Of the places that it likes best, one with which the LP still has a solution."""
        for _ in range(min(EXTENDED.most_places, np.isfinite(liking).sum())):
            best = _best(liking)
            with self._columns.restored() as columns:
                self._place(Room(self._blueprint, columns), customer, *best)
                if self._solve() is not None:
                    return best
            liking[best] = -np.inf
        return None

    def _snugness(self, customer: int, room: Room, size: np.ndarray) -> np.ndarray:
        """`[vehicle, pattern]`: how well a place keeps room for the others, of these likely sizes.

        Small vehicles are filled last, so that a later group can still trade one for a larger.
        """
        p = self._blueprint.parameters
        capacity = p.limit.values[LOAD]
        before = room.left[LOAD, : len(p.v)]
        after = before - room.use[LOAD, customer]
        in_season = p.own_patterns[:, p.own_patterns[customer].argmax()]
        others = size[in_season & ~room.is_placed & (np.arange(len(size)) != customer)]
        score = BEST_FIT.large * capacity[:, None] - BEST_FIT.left * after
        if len(others):
            others = np.sort(others)
            ranks = np.arange(len(others))
            least = others[0]
            usual = np.interp(BEST_FIT.usual_size * ranks[-1], ranks, others)
            lost = [np.maximum(left - left // least * usual, 0) for left in (before, after)]
            score -= BEST_FIT.lost * (lost[1] - lost[0])
        score = score / capacity.max() + BEST_FIT.in_use * room.in_use[: len(p.v), None]
        return np.pad(score, ((0, 1), (0, 0))) if p.has_carrier else score

    def _place(self, room: Room, customer: int, vehicle: int, pattern: int) -> None:
        room.place(customer, vehicle, pattern)
        if self._y is not None and vehicle < self._y.shape[1]:
            trips = self._y[self._cluster[customer], vehicle, self._coincides[pattern]]
            self._columns.lower[trips] = 1


def _best(liking: np.ndarray) -> tuple[int, int]:
    """A vehicle and a pattern."""
    return divmod(int(liking.argmax()), liking.shape[1])
