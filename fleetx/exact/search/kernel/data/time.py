"""How long a stop takes, when it may be made, and how long and far a day may go."""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.tuning import ANNEALING
from fleetx.prepare.travel import Travel
from fleetx.problem.schema import LOAD_TOLERANCE
from fleetx.problem.times import TIME_TOLERANCE

# Later than any window, and small enough to keep the digits of a time that is added to it.
NEVER = 1e7


class Time(NamedTuple):
    stop_minutes: np.ndarray
    """By customer: how long a stop takes, whatever it brings."""
    unit_minutes: np.ndarray
    """By customer: how much longer for each unit."""
    window: np.ndarray
    """`[place, 2]`: when it opens and closes, in minutes from midnight."""
    reload_minutes: np.ndarray
    """By type: how long it stays at its depot between two trips."""
    max_minutes: np.ndarray
    """By type: the longest day. Infinite without shifts, where minutes are a resource."""
    max_km: np.ndarray
    """By type: the farthest that it may drive in a day."""
    load_per_minute: float
    """The overload that a minute late or over counts as, so that one penalty serves for both."""
    load_per_km: float
    """The overload that a kilometre over counts as."""
    has_shifts: bool
    """Whether a day has rules of its own."""
    has_windows: bool
    """Whether any place opens late or closes."""


def time_of(travel: Travel, largest_load: float) -> Time:
    rules = travel.days
    opens, closes = rules.window.T
    closes = closes[np.isfinite(closes)]
    # A day that drives a missing road is one that drives too far.
    max_km = np.minimum(rules.max_km, travel.distances.longest_day) * (1 + LOAD_TOLERANCE / 2)
    limits = [*rules.max_minutes, closes.max(initial=0), 24 * 60]
    day_minutes = min(minutes for minutes in limits if minutes)
    day_as_load = ANNEALING.day_as_load * largest_load
    return Time(
        stop_minutes=travel.stop_minutes,
        unit_minutes=travel.unit_minutes,
        window=np.minimum(rules.window, NEVER),
        reload_minutes=rules.reload_minutes,
        max_minutes=rules.max_minutes + (TIME_TOLERANCE / 2 if travel.has_shifts else np.inf),
        max_km=max_km,
        load_per_minute=float(day_as_load / day_minutes),
        load_per_km=float(day_as_load / max_km.min()),
        has_shifts=travel.has_shifts,
        has_windows=bool(opens.any() or len(closes)),
    )
