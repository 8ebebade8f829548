"""The arrays of the shifts: their rules, and their state."""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.tuning import RUIN, SHIFTS
from fleetx.prepare.prepared import Prepared
from fleetx.problem.distances import EARTH_RADIUS_KM
from fleetx.problem.schema import LOAD_TOLERANCE
from fleetx.problem.times import TIME_TOLERANCE

# Later than any window, and small enough to keep the digits of a time that is added to it.
NEVER = 1e7


class Rules(NamedTuple):
    has_windows: bool
    is_symmetric: bool
    roads: np.ndarray
    """`[place, place, 2]`: kilometres and minutes. If it is empty, `points` give them."""
    points: np.ndarray
    diameter: float
    """The globe's, or 0 on a plane."""
    minutes_per_km: float
    """0 where a table gives the minutes."""
    window: np.ndarray
    stop_minutes: np.ndarray
    unit_minutes: np.ndarray
    home: np.ndarray
    max_minutes: np.ndarray
    max_km: np.ndarray
    max_trips: np.ndarray
    reload_minutes: np.ndarray
    load_per_minute: float
    """The overload that a minute late or over counts as, so that one penalty serves for both."""
    load_per_km: float


class Shifts(NamedTuple):
    carrier: np.ndarray
    """`[day, customer]`, like the next five: the vehicle."""
    reloads: np.ndarray
    """Whether the vehicle comes by the depot before this stop. It has no meaning for the first."""
    head: np.ndarray
    """The segment from the start of the day to the end of this stop, as four numbers."""
    tail: np.ndarray
    """The segment from the start of this stop to the end of the day."""
    used_to: np.ndarray
    """By resource: what its trip uses up to this stop, and below from it on. Both count it."""
    used_from: np.ndarray
    leg: np.ndarray
    """`[day, node]`: the kilometres from the stop before, by the depot if there is a reload."""
    totals: np.ndarray
    """`[vehicle, day, figure]`, for the figures below."""
    lightest: np.ndarray
    """`[vehicle, day, resource]`: the least that any of its trips uses."""
    is_stale: np.ndarray
    """`[vehicle, day]`."""
    journal: np.ndarray
    """The day and the customer of each change to `reloads` in this move."""
    entries: np.ndarray
    """One number: how many of those there are."""


KM, MINUTES, BUSY, TRIPS, OVERLOAD, FAULT, ASKER, DETOUR = range(8)
"""`BUSY` leaves out waiting. `FAULT` is `OVERLOAD` and all else that breaks a rule, as load.

`DETOUR` is the fewest kilometres that the place `ASKER` would add, which saves a second search.
"""


def rules_of(prepared: Prepared, largest: float) -> Rules:
    travel, days, distances = prepared.travel, prepared.travel.days, prepared.travel.distances
    places, roads, points = np.arange(len(days.window)), np.zeros((0, 0, 2)), distances.points
    has_table = distances.table is not None or distances.durations is not None
    if has_table or len(places) <= SHIFTS.largest_table:
        pairs = places[:, None], places
        roads = np.stack([distances.drivable(*pairs), distances.minutes(*pairs)], axis=2)
    closes = days.window[:, 1]
    limits = [*days.max_minutes, *(closes[np.isfinite(closes)].max(initial=0, keepdims=True))]
    day = min((limit for limit in limits if limit > 0), default=np.inf)
    # A day that drives a missing road is one that drives too far.
    max_km = np.minimum(days.max_km, distances.longest_day)
    return Rules(
        has_windows=bool(days.window[:, 0].any() or np.isfinite(closes).any()),
        is_symmetric=not has_table or np.array_equal(roads[:, :, 0], roads[:, :, 0].T),
        roads=roads,
        points=np.zeros((len(places), 3)) if points is None else points * distances.detour_factor,
        diameter=2.0 * EARTH_RADIUS_KM * distances.detour_factor * distances.on_globe,
        minutes_per_km=distances.minutes_per_km * (distances.durations is None),
        window=np.minimum(days.window, NEVER),
        stop_minutes=travel.stop_minutes,
        unit_minutes=travel.unit_minutes,
        home=days.home.astype(np.int64),
        # Half of each tolerance, so that rounding cannot take a day past it.
        max_minutes=days.max_minutes + TIME_TOLERANCE / 2,
        max_km=max_km * (1 + LOAD_TOLERANCE / 2),
        max_trips=days.max_trips.astype(np.int64),
        reload_minutes=days.reload_minutes,
        load_per_minute=SHIFTS.day_as_load * largest / min(day, 24 * 60),
        load_per_km=float(SHIFTS.day_as_load * largest / max_km.min()),
    )


def empty_shifts(days: int, customers: int, vehicles: int, resources: int) -> Shifts:
    stops = (days, customers)
    return Shifts(
        carrier=np.zeros(stops, np.int32),
        reloads=np.zeros(stops, bool),
        head=np.zeros((*stops, 4)),
        tail=np.zeros((*stops, 4)),
        used_to=np.zeros((*stops, resources)),
        used_from=np.zeros((*stops, resources)),
        leg=np.zeros((days, customers + vehicles)),
        totals=np.zeros((vehicles, days, DETOUR + 1)),
        lightest=np.zeros((vehicles, days, resources)),
        is_stale=np.zeros((vehicles, days), bool),
        # A move takes each customer out and puts it back twice at most, with two changes each time.
        journal=np.zeros((8 * RUIN.most_removed * days, 2), np.int32),
        entries=np.zeros(1, np.int64),
    )
