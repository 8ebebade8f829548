"""The swing of a delivery, estimated from a history. docs/swings.md gives the method.

`amounts[customer, week, delivery]` are what each delivery of a week would have carried. NaN marks
a week that says nothing of a customer.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetx.problem.levels import z_of

WEEK = 7


class Estimating(NamedTuple):
    prior_weeks: float = 2  # The weight of what customers of like size show, in weeks.
    most_prior: float = 9  # That counts as at most so many times a customer's own variance.
    prior_intervals: float = 2  # For a longer interval: the weight of independent weeks.
    cap: float = 0.5  # Of a vehicle. A larger swing counts as this, since no room would hold it.
    folds: int = 4  # The parts of the history, of which each is held back in turn.
    trips: int = 500  # Those drawn at random for each part.
    most_tried: int = 1500  # The most customers to draw them from.
    most_factor: float = 3  # Or one odd order of a steady customer could set it for all.
    rounds: int = 3  # A larger factor makes trips shorter, and so changes their tails.
    unseen: float = 0.03  # Over the misses that a history should hold: what it hides of a tail.
    most_unseen: float = 0.5
    least_level: float = 0.8  # A lower level is calibrated at this one, since its z nears 0.


ESTIMATING = Estimating()


class Aim(NamedTuple):
    """A level, and the trips on which it must hold. For a stock, those have one stop."""

    level: float
    capacity: float
    most_stops: float


class Estimator:
    def __init__(self, daily: np.ndarray, working: Sequence[int], aims: Sequence[Aim]) -> None:
        """`daily[customer, week, weekday]` has weeks that start on the weekday numbered 0."""
        self._daily = daily
        self._working = tuple(working)
        self._aims = aims
        self._cap = ESTIMATING.cap * max(aim.capacity for aim in aims)
        self._factors: dict[tuple[int, ...], float] = {}
        self._known: dict[tuple[tuple[int, ...], int], np.ndarray] = {}

    def variation(self, weekdays: Sequence[int], every_weeks: int) -> np.ndarray:
        """By customer: a delivery's SD over its mean. Single weekdays all share one estimate."""
        days = tuple(sorted(weekdays)) if len(weekdays) > 1 else ()
        if (days, every_weeks) not in self._known:
            amounts = self._amounts(days)
            if days not in self._factors:
                self._factors[days] = max(_calibration(amounts, self._cap, a) for a in self._aims)
            mean, variance = _moments(amounts, self._cap, every_weeks)
            ratio = np.sqrt(variance) / np.where(mean > 0, mean, np.inf)
            # Whoever has no order in these weeks is as erratic as any.
            ratio[mean <= 0] = ratio.max()
            self._known[days, every_weeks] = self._factors[days] * ratio
        return self._known[days, every_weeks]

    def _amounts(self, days: tuple[int, ...]) -> np.ndarray:
        """With no days, a weekly delivery on each working day. The history runs in a circle."""
        daily = self._daily
        both = np.concatenate([np.roll(daily, 1, axis=1), daily], axis=2)
        before = [days[-1] - WEEK, *days[:-1]] if days else [d - WEEK for d in self._working]
        spans = zip(before, days or self._working, strict=True)
        sums = [both[:, :, WEEK + last + 1 : WEEK + day + 1].sum(axis=2) for last, day in spans]
        return np.stack(sums, axis=2, dtype=float)


def _moments(
    amounts: np.ndarray, cap: float, every_weeks: int = 1
) -> tuple[np.ndarray, np.ndarray]:
    """By customer: a delivery's mean, and the variance of a future one about that estimate."""
    is_seen = ~np.isnan(amounts).any(axis=2)
    weeks = is_seen.sum(axis=1)
    mean = _mean(amounts)
    seen = _mean((amounts - mean[:, None, None]).clip(max=cap) ** 2)
    seen *= weeks / np.maximum(weeks - 1, 1)
    prior = _by_size(mean, seen)
    prior = np.where(weeks > 2, np.minimum(prior, ESTIMATING.most_prior * seen), prior)
    variance = _blend(seen, weeks - 1, prior, ESTIMATING.prior_weeks)
    if every_weeks > 1:
        # Whoever orders once a month swings less in a month than its weeks suggest.
        sums = sum(np.roll(amounts, n, axis=1) for n in range(every_weeks))
        mean = every_weeks * mean
        free = np.maximum(weeks - every_weeks, 1)
        seen = _mean((sums - mean[:, None, None]).clip(max=cap) ** 2) * weeks / free
        intervals = weeks / every_weeks - 1.5
        variance = _blend(seen, intervals, every_weeks * variance, ESTIMATING.prior_intervals)
    return mean, variance * (1 + every_weeks / np.maximum(weeks, 1))


def _mean(values: np.ndarray) -> np.ndarray:
    return np.nansum(values, axis=(1, 2)) / np.isfinite(values).sum(axis=(1, 2)).clip(1)


def _blend(
    seen: np.ndarray, weight: np.ndarray, prior: np.ndarray, prior_weight: float
) -> np.ndarray:
    return (weight.clip(0) * seen + prior_weight * prior) / (weight.clip(0) + prior_weight)


def _swings(mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """Whether by more than rounding."""
    return variance > 1e-12 * mean**2


def _by_size(mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """The variance that is usual for each mean, as a power of it from 1 to 2: Taylor's law."""
    known = (mean > 0) & _swings(mean, variance)
    if not known.any():
        return variance
    x = np.log(mean[known])
    y = np.log(variance[known])
    slope = (x - x.mean()) @ y / (len(x) * x.var() + 1e-9)
    size = mean.clip(0) ** np.clip(slope, 1, 2)
    return size * np.mean(variance[known] / size[known])


def _calibration(amounts: np.ndarray, cap: float, aim: Aim) -> float:
    """The factor on each SD at which random trips keep the level on the weeks held back.

    It takes in what the normal rule leaves out: heavy tails, drift, and swings that customers
    share. It is never under 1, since a short history may be calm by chance.
    """
    level = max(aim.level, ESTIMATING.least_level)
    z = z_of(level)
    amounts = amounts[:: 1 + len(amounts) // ESTIMATING.most_tried]
    parts = np.array_split(np.arange(amounts.shape[1]), ESTIMATING.folds)
    folds = [_Fold(amounts, held, cap, aim) for held in parts]
    factor = 1.0
    for _ in range(ESTIMATING.rounds):
        scores = np.concatenate([[0], *(fold.scores(factor * z) for fold in folds)])
        if len(scores) > 1:
            factor = float(np.clip(np.quantile(scores, level) / z, 1, ESTIMATING.most_factor))
    unseen = min(ESTIMATING.unseen / (amounts.shape[1] * (1 - level)), ESTIMATING.most_unseen)
    return 1 + (factor - 1) * (1 + unseen)


class _Fold:
    """Customers in random orders, as all but the `held` weeks show them."""

    def __init__(self, amounts: np.ndarray, held: np.ndarray, cap: float, aim: Aim) -> None:
        mean, variance = _moments(np.delete(amounts, held, axis=1), cap)
        error = (amounts[:, held] - mean[:, None, None]).reshape(len(mean), -1)
        is_known = (mean > 0) & _swings(mean, variance) & np.isfinite(error).all(axis=1)
        who = np.flatnonzero(is_known)
        random = np.random.default_rng(held)
        orders = random.permuted(np.tile(who, (ESTIMATING.trips, 1)), axis=1)
        self._stops = orders[:, : int(min(aim.most_stops, len(who)))]
        self._error = error
        self._aim = aim
        self._mean = mean[self._stops].cumsum(1)
        self._sd = np.sqrt(variance[self._stops].cumsum(1))

    def scores(self, z: float) -> np.ndarray:
        """In SDs: how far trips that are filled by the rule pass their means in the held weeks."""
        from scipy import sparse

        aboard = self._mean + z * self._sd <= self._aim.capacity
        full = np.flatnonzero(aboard.sum(axis=1) >= min(2, self._aim.most_stops))
        trip, place = aboard[full].nonzero()
        shape = len(full), len(self._error)
        cells = trip, self._stops[full[trip], place]
        rides = sparse.csr_array((np.ones(len(trip)), cells), shape)
        sd = (self._sd * aboard)[full].max(axis=1, initial=0, keepdims=True)
        return (rides @ self._error / sd).ravel()
