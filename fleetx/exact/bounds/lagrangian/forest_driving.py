"""The least driving that a stop causes, from a spanning forest in the manner of Held and Karp.

A trip enters and leaves each stop once, and has no cycle. Multipliers stand in for the first rule,
and the forest keeps the second. Each customer also has a *height*, which stands for the capacity
cuts: a trip must climb to its stops and down again, and they share that by the room that they take.

A stop is charged its multipliers, less the gain of the leg to its parent. That is Bird's rule. No
path gains more than its stops' legs to their parents, so no trip is shorter than its charges.
"""

import time
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fleetx.exact.bounds.lagrangian import forest as rows
from fleetx.exact.bounds.lagrangian.forest import ROOT, Legs, empty_forest, span
from fleetx.exact.bounds.lagrangian.rows import RelaxedRows
from fleetx.exact.bounds.tuning import FOREST
from fleetx.prepare.prepared import Prepared
from fleetx.problem.times import TIME_TOLERANCE

MULTIPLIERS = slice(rows.HEIGHT, rows.ARRIVING + 1)
# More than a time of day in single precision can be out by.
SPARE_MINUTES = 0.01


class Charges(NamedTuple):
    """By customer, in kilometres."""

    per_stop: np.ndarray
    per_share: np.ndarray
    """For each whole trip that its delivery fills."""

    def of(self, share: np.ndarray) -> np.ndarray:
        """For `share[type, customer, choice]`."""
        return self.per_stop[:, None] + self.per_share[:, None] * share


class ForestAscent:
    """Raises the charges of the likely visits by subgradient steps. Every step's charges hold."""

    def __init__(self, relaxed: RelaxedRows, share: np.ndarray, visits: np.ndarray) -> None:
        """By customer: the `share` of a trip that it is likely to take, and its `visits` a year."""
        prepared = relaxed.prepared
        distances = prepared.distances
        count = len(share)
        places = np.arange(1, count + 1)
        depots = np.unique(prepared.travel.days.home)[:, None]
        self._share = share
        self._weight = visits / (visits.mean() or 1)
        ways = distances.between(places, depots), distances.between(depots, places)
        self._depot_legs = np.min(ways, axis=1)
        """`[2, customer]`: to the nearest depot, and from it."""
        self._figures = _figures_of(relaxed)
        self._legs = _legs_of(prepared, self._figures)
        self._forest = empty_forest(count)

        near, _ = relaxed.near
        legs = near.legs[:, : FOREST.neighbours].mean(axis=1)
        self._scale = (legs + legs.mean()) / 2
        """By customer: about how long its legs are."""
        depth = near.depth.min(axis=0)
        self._first = np.array([FOREST.first_height * depth, self._scale / 2, self._scale / 2])
        around = np.column_stack([places - 1, near.near[:, : FOREST.neighbours]])
        starts = around.shape[1] * np.arange(count + 1)
        self._averaging = sparse.csr_array(
            (np.full(around.size, 1 / around.shape[1]), around.ravel(), starts), (count, count)
        )

    def ascend(self, seconds: float) -> Generator[None, None, Charges]:
        """The steps shrink until the rounds or the seconds are used up."""
        rounds = min(FOREST.rounds_per_customer * len(self._scale), FOREST.most_rounds)
        multipliers = self._first.copy()
        direction = np.zeros_like(multipliers)
        sizes = np.outer([FOREST.height_step, FOREST.step, FOREST.step], self._scale)
        best = charges = self.charges(multipliers)
        spent = 0.0
        made = 0
        while spent < seconds and made < rounds:
            started = time.perf_counter()
            made += 1
            done = max(made / rounds, spent / seconds)
            direction += (1 - FOREST.momentum) * (self._subgradient(multipliers) - direction)
            multipliers += FOREST.last_step**done * sizes * direction
            multipliers[rows.HEIGHT] = multipliers[rows.HEIGHT].clip(0)
            charges = self.charges(multipliers)
            best = max(best, charges, key=self._total)
            spent += time.perf_counter() - started
            yield
        return best

    def charges(self, multipliers: np.ndarray) -> Charges:
        """For any `multipliers[row, customer]` with no negative height."""
        figures = self._figures
        figures[MULTIPLIERS] = multipliers
        span(self._legs, figures, self._forest)
        rounded = figures[MULTIPLIERS].astype(float)
        height, *ends = rounded
        per_stop = np.minimum(ends, self._depot_legs - height).sum(axis=0) - self._forest.gain
        # This is more than a gain in single precision can be out by.
        largest = abs(rounded).max() + abs(figures[rows.X :]).max()
        rounding = 64 * float(np.finfo(np.float32).eps) * largest
        return Charges(per_stop - rounding, 2 * height)

    def _total(self, charges: Charges) -> float:
        return float((self._weight * (charges.per_stop + charges.per_share * self._share)).sum())

    def _subgradient(self, multipliers: np.ndarray) -> np.ndarray:
        """At the multipliers of the last forest."""
        forest = self._forest
        weight = self._weight
        height, *ends = multipliers
        child = np.flatnonzero(forest.parent != ROOT)
        pair = forest.parent[child], child
        origin, target = np.where(forest.is_outward[child], pair, pair[::-1])

        def summed(at: np.ndarray, amounts: np.ndarray | float) -> np.ndarray:
            return np.bincount(at, weight[child] * amounts, len(weight))

        by_depot = weight * (self._depot_legs - height < ends)
        leaving = weight - by_depot[0] - summed(origin, 1)
        arriving = weight - by_depot[1] - summed(target, 1)
        climb = self._figures[rows.CLIMB]
        slope = np.where(height[target] > height[origin], climb[origin], -climb[target])
        rising = 2 * weight * self._share - by_depot.sum(axis=0)
        rising += summed(origin, slope) - summed(target, slope)
        rising += FOREST.smoothed * self._smoothed(rising)
        # One high multiplier can draw hundreds of legs, and must not be thrown far for that.
        return np.clip([rising, leaving, arriving], -FOREST.steepest, FOREST.steepest)

    def _smoothed(self, values: np.ndarray) -> np.ndarray:
        """One stop takes little of a trip, so only a whole district shows where heights belong."""
        for matrix in (self._averaging.T, self._averaging):
            for _ in range(FOREST.smoothings):
                values = matrix @ values
        return values


def _figures_of(relaxed: RelaxedRows) -> np.ndarray:
    prepared = relaxed.prepared
    distances = prepared.distances
    window = prepared.travel.days.window
    count = len(prepared.services)
    customers = slice(1, count + 1)
    figures = np.zeros((rows.ROWS, count), np.float32)
    # On a leg, the stop behind has had its delivery and the stop ahead has not. So the vehicle is
    # neither full nor empty, and climbs less for it.
    least_share = np.where(np.isfinite(relaxed.cost), relaxed.share, 1).min(axis=(0, 2))
    figures[rows.CLIMB] = 1 - 2 * least_share
    _, minutes = relaxed.near
    soonest = (window[distances.depots, :1] + minutes.depth).min(axis=0)
    opens, closes = window[customers].T
    figures[rows.READY] = np.maximum(opens, soonest) + relaxed.stay.min(axis=1)
    figures[rows.CLOSES] = closes + 2 * TIME_TOLERANCE + SPARE_MINUTES
    figures[rows.CLUSTER] = prepared.services.cluster
    if distances.table is None and distances.points is not None:
        # On the globe these lines are chords, which are a little shorter than the ways.
        points = distances.points[customers] * distances.detour_factor
        figures[rows.X :] = (points - points.mean(axis=0)).T
    return figures


def _legs_of(prepared: Prepared, figures: np.ndarray) -> Legs:
    distances = prepared.distances
    if distances.table is None and distances.durations is None:
        return Legs(np.zeros((2, 0, 0), np.float32), np.float32(distances.minutes_per_km))
    places = np.arange(1, figures.shape[1] + 1)
    km = distances.between(places[:, None], places)
    arrival = figures[rows.READY, :, None] + distances.minutes(places[:, None], places, km)
    km = np.where(arrival <= figures[rows.CLOSES], km, np.inf)
    return Legs(np.array([km, km.T], np.float32), np.float32(0))
