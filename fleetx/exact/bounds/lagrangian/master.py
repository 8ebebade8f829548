"""The master LP. It only proposes multipliers, so its accuracy has no say in a bound."""

from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from fleetx.exact.bounds.lagrangian.rows import RelaxedRows
from fleetx.exact.bounds.tuning import Steps
from fleetx.exact.lp import add_columns, add_sparse_columns, model_with_rows, solve_grown


class Columns(NamedTuple):
    cost: np.ndarray
    cover: sparse.csr_array
    """`[column, row to cover]`."""
    usage: sparse.csr_array
    """`[column, relaxed row]`, one type after another."""


Priced = tuple[np.ndarray, np.ndarray, Columns]


class Pricer(Protocol):
    steps: Steps
    weights: np.ndarray
    """By row to cover: its customers."""

    def price(self, duals: np.ndarray, prices: np.ndarray) -> Priced:
        """Duals and prices near these at which no column gains, and the columns these favour."""

    def likely_usage(self, prices: np.ndarray, fleet: np.ndarray) -> sparse.csr_array:
        """`[row to cover, relaxed row]`."""


class Cut(NamedTuple):
    """With any fleet, all but its ownership costs at least the duals, less the fleet's worth."""

    duals: np.ndarray
    prices: np.ndarray
    worth: np.ndarray


class Master:
    """The duals are held in a box round the best that are known, and priced on the way there.

    A dearer row must raise the duals of all who use it. So the box holds each dual net of
    its likely usage, and lets the two move together.
    """

    def __init__(self, relaxed: RelaxedRows, pricer: Pricer, unit: float) -> None:
        """`unit` is about what a customer costs a year."""
        self._relaxed = relaxed
        self._pricer = pricer
        self._unit = unit
        self._owning = owning = relaxed.prepared.ownership_cost
        self._covers = len(pricer.weights)
        self._boxed = self._covers + len(owning) * relaxed.size
        self._start_lp()
        of_vehicles = owning + unit * pricer.weights.sum() * pricer.steps.vehicle_share
        self._scale = np.r_[unit * pricer.weights, np.repeat(of_vehicles, relaxed.size)]
        self._box = np.zeros(0, int)
        self._cuts: list[Cut] = []
        self._least = self._most = np.full(len(owning), np.nan)

    def try_out(self, duals: np.ndarray, prices: np.ndarray) -> Cut:
        """A starting point. There must be one before the first `aim`."""
        cut, columns = self._priced(duals, prices)
        self._add(columns, None)
        self._cuts.append(cut)
        return cut

    def aim(self, least: np.ndarray, most: np.ndarray) -> None:
        """Turn to the fleets between these."""
        if np.array_equal([least, most], [self._least, self._most]):
            return
        self._least = least.astype(float)
        self._most = most.astype(float)
        lp = self._lp
        lp.changeColsBounds(len(least), self._vehicles, self._least, self._most)
        self.centre = max(self._cuts, key=self.bound_of)
        self._idle = 0
        self._radius = self._pricer.steps.first_radius
        usage = self._pricer.likely_usage(self.centre.prices, most)
        sides = [[sparse.eye_array(self._covers), usage], [None, sparse.eye_array(usage.shape[1])]]
        self._sides = sparse.block_array(sides, format="csr")
        lp.deleteCols(len(self._box), self._box)
        self._box = lp.getNumCol() + np.arange(2 * self._boxed)
        both = sparse.vstack([self._sides, -self._sides], "csr")
        add_sparse_columns(lp, both, np.zeros(len(self._box)))

    def bound_of(self, cut: Cut) -> float:
        net = self._owning - cut.worth
        return float(cut.duals.sum() + np.minimum(net * self._least, net * self._most).sum())

    def step(self) -> bool:
        """One round. Returns whether more would gain next to nothing."""
        steps = self._pricer.steps
        lp = self._lp
        known = self.bound_of(self.centre)
        centre = np.r_[self.centre.duals, -self.centre.prices.ravel()]
        self._place_box(centre)
        if not solve_grown(lp):
            return True
        solution = lp.getSolution()
        hope = lp.getObjectiveValue() * self._unit - known
        lp_duals = np.array(solution.row_dual[: self._boxed]) * self._unit
        is_boxed_in = np.array(solution.col_value)[self._box].sum() > 1e-6
        self._drop_columns(np.array(solution.col_dual))

        trial = steps.smoothing * centre + (1 - steps.smoothing) * lp_duals
        prices = (-trial[self._covers :]).clip(0).reshape(self.centre.prices.shape)
        cut, columns = self._priced(trial[: self._covers], prices)
        added = self._add(columns, lp_duals)
        gain = self.bound_of(cut) - known
        if gain > 0:
            self.centre = cut
            self._cuts.append(cut)
        if is_boxed_in and (not added or gain > steps.good_step * (1 - steps.smoothing) * hope):
            self._radius *= steps.growth
        elif gain <= 0:
            self._radius = max(self._radius * steps.shrinking, steps.least_radius)
        return self._has_converged(known, gain, hope * (steps.boxed_hope if is_boxed_in else 1))

    def _place_box(self, centre: np.ndarray) -> None:
        """Selling each row at the box's two sides keeps the LP's dual between them."""
        middle = self._sides @ centre
        reach = self._radius * self._scale
        costs = np.r_[reach + middle, reach - middle] / self._unit
        self._lp.changeColsCost(len(self._box), self._box, costs)

    def _has_converged(self, bound: float, gain: float, hope: float) -> bool:
        steps = self._pricer.steps
        tolerance = steps.tolerance * max(abs(bound), self._unit)
        self._idle = 0 if gain > tolerance / steps.patience else self._idle + 1
        return hope < tolerance or self._idle >= steps.patience

    def _start_lp(self) -> None:
        """Rows: the covers, the relaxed rows, and the trips that each type's vehicles can make."""
        types, supplies, _ = self._relaxed.supply.shape
        lower = np.full(self._boxed + types * (supplies - 1), -np.inf)
        lower[: self._covers] = 1
        self._lp = model_with_rows(lower, lower.clip(0))
        for kind in range(types):
            self._add_supplies(kind)
        self._vehicles = supplies * np.arange(1, types + 1) - 1

    def _add_supplies(self, kind: int) -> None:
        """A type's columns: first trips by group of days, further trips, and last its vehicles."""
        relaxed = self._relaxed
        supply = self._relaxed.supply[kind]
        trips = len(supply) - 1
        further = relaxed.prepared.travel.days.max_trips[kind] - 1
        first_row = self._covers + kind * relaxed.size
        first_limit = self._boxed + kind * trips
        columns = np.zeros((len(supply), self._lp.getNumRow()))
        columns[:, first_row : first_row + relaxed.size] = -supply
        limits = columns[:, first_limit : first_limit + trips]
        limits[:trips] = np.eye(trips)
        limits[trips] = -np.repeat([1, further], trips // 2)
        cost = relaxed.supply_cost[kind] + np.r_[np.zeros(trips), self._owning[kind]]
        add_columns(self._lp, columns, cost / self._unit)

    def _priced(self, duals: np.ndarray, prices: np.ndarray) -> tuple[Cut, Columns]:
        duals, prices, columns = self._pricer.price(duals, prices)
        return Cut(duals, prices, self._relaxed.worth(prices)), columns

    def _add(self, columns: Columns, lp_duals: np.ndarray | None) -> int:
        """Given duals, only the best of those that would improve the LP."""
        matrix = sparse.hstack([columns.cover, columns.usage], "csr")
        cost = columns.cost
        reduced = (
            -np.ones(len(cost)) if lp_duals is None else (cost - matrix @ lp_duals) / self._unit
        )
        best = np.argsort(reduced)[: int(self._pricer.steps.added_per_row * self._boxed)]
        best = best[reduced[best] < -1e-7]
        add_sparse_columns(self._lp, matrix[best], cost[best] / self._unit)
        return len(best)

    def _drop_columns(self, reduced: np.ndarray) -> None:
        """Once pricing has added many, those with the highest reduced costs go."""
        priced = np.setdiff1d(np.arange(self._vehicles[-1] + 1, len(reduced)), self._box)
        kept = int(self._pricer.steps.kept_per_row * self._boxed)
        if len(priced) > 1.5 * kept:
            worst = priced[np.argsort(reduced[priced])[kept:]]
            worst = np.sort(worst[reduced[worst] > 1e-7])
            self._lp.deleteCols(len(worst), worst)
            self._box -= np.searchsorted(worst, self._box)
