"""What the listed customers take of one type of vehicle, and the rules of its day.

Places are the listed customers and then the type's depot. Each figure is at most the true one.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from fleetx.exact.bounds.calendar_views import least_by_choice
from fleetx.prepare.prepared import Prepared


class Visits(NamedTuple):
    """By `[customer, size]`. A *size* stands for the patterns that deliver equally often."""

    is_open: np.ndarray
    stay: np.ndarray
    """Its minutes."""
    share: np.ndarray
    """`[customer, size, resource]`: of a trip. Infinite if the type may not make that visit."""

    @property
    def shortest_stay(self) -> np.ndarray:
        return np.where(self.is_open, self.stay, self.stay.max(initial=0)).min(axis=1)

    @property
    def longer_by(self) -> np.ndarray:
        """The minutes by which each visit passes its customer's shortest."""
        return np.where(self.is_open, self.stay - self.shortest_stay[:, None], 0)


class Day(NamedTuple):
    km: np.ndarray
    """`[from, to]`, like `drive`. Infinite where there is no road."""
    drive: np.ndarray
    """Its minutes, with any setup."""
    windows: np.ndarray
    """`[place, n, 2]`."""
    is_served: np.ndarray
    """By customer: it may get a visit on this day."""
    cluster: np.ndarray
    visits: Visits
    max_km: float
    max_minutes: float
    max_trips: int
    reload_minutes: float
    break_minutes: float
    most_work: float
    """The minutes of work without a break."""


def visits_of(prepared: Prepared, kind: int, listed: np.ndarray) -> Visits:
    services = prepared.services
    resources = prepared.resources
    deliveries, size = np.unique(services.deliveries, return_inverse=True)
    is_open = services.allowed & prepared.fits[kind]
    shares = resources.shares(services.quantity, services.spread)[kind, ~resources.is_daily[:, 0]]
    share = least_by_choice(np.where(is_open, shares, np.inf)[:, listed], size).transpose(1, 2, 0)
    stay = prepared.travel.minutes(services.demand[:, None] / deliveries)
    return Visits(np.isfinite(share[:, :, 0]), stay[listed], share)


def windows_on(prepared: Prepared, weekday: int) -> np.ndarray:
    """`[place, n, 2]`, for all the problem's places."""
    days = prepared.travel.days
    return days.doors.windows[:, weekday] if days.doors else days.window[:, None]


def served_on(prepared: Prepared, weekday: int) -> np.ndarray:
    """Booleans by customer, for all of the problem's."""
    services = prepared.services
    return (services.allowed & services.on_weekday[weekday]).any(axis=1)


def legs_of(prepared: Prepared, listed: np.ndarray) -> Generator[None, None, np.ndarray]:
    """Kilometres and minutes as `[2, from, to]`, for all the problem's places.

    In a table, the way by a customer who is not listed may be the shorter one.
    """
    distances = prepared.distances
    days = prepared.travel.days
    places = np.arange(len(days.window))
    km = distances.between(places[:, None], places)
    drive = distances.minutes(places[:, None], places, km)
    if doors := days.doors:
        parks = km > doors.same_place * (1 + 1e-9)
        parks[distances.depots] = True
        drive = drive + parks * doors.setup
    legs = np.array([km, drive], float)
    if distances.missing is not None:
        legs[:, distances.missing] = np.inf
    for place in 1 + np.setdiff1d(np.arange(len(prepared.services)), listed):
        np.minimum(legs, legs[:, :, place, None] + legs[:, None, place], out=legs)
        yield
    return legs


def day_of(
    prepared: Prepared, kind: int, weekday: int, listed: np.ndarray, legs: np.ndarray
) -> Day:
    rules = prepared.travel.days
    doors = rules.doors
    places = np.r_[listed + 1, rules.home[kind]]
    km, drive = legs[:, places[:, None], places]
    visits = visits_of(prepared, kind, listed)
    return Day(
        km=km,
        drive=drive,
        windows=windows_on(prepared, weekday)[places],
        is_served=served_on(prepared, weekday)[listed] & visits.is_open.any(axis=1),
        cluster=prepared.services.cluster[listed],
        visits=visits,
        max_km=rules.max_km[kind],
        max_minutes=rules.max_minutes[kind],
        max_trips=rules.max_trips[kind],
        reload_minutes=rules.reload_minutes[kind],
        break_minutes=doors.break_minutes[kind] if doors else 0.0,
        most_work=doors.most_work[kind] if doors else np.inf,
    )
