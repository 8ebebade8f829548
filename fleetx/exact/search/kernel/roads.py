"""The kilometres and minutes between places, and each customer's neighbours."""

import math
from typing import NamedTuple

import numpy as np

from fleetx.exact.search.tuning import LARGE, RECREATE
from fleetx.prepare.doors import Doors
from fleetx.prepare.travel import Travel
from fleetx.problem.distances import EARTH_RADIUS_KM
from fleetx.runtime.jit import step


class Roads(NamedTuple):
    km: np.ndarray
    """`[from, to]`. If it is empty, `points` give them."""
    is_symmetric: bool
    """Whether each way back is as long as the way there."""
    points: np.ndarray
    """`[place, 3]`, in kilometres, stretched by the factor for detours."""
    curvature: float
    """One over the globe's diameter, or 0 on a plane."""
    minutes: np.ndarray
    """`[from, to]`. If it is empty, `minutes_per_km` gives them."""
    minutes_per_km: float
    neighbours: np.ndarray
    """For each customer, the nearest others. Empty where places play no part."""


def roads_of(travel: Travel, by_time: bool = False) -> Roads:
    """With `by_time`, neighbours are those whose windows also let one follow the other."""
    distances = travel.distances
    places = np.arange(len(travel.days.window))
    km = np.zeros((0, 0))
    minutes = np.zeros((0, 0))
    neighbours = np.zeros((0, 0), int)
    points = np.zeros((len(places), 3))
    if travel.routed or (travel.has_shifts and travel.has_places):
        count = len(distances.place_of)
        pairs = places[:, None], places
        stops = slice(1, count + 1)
        ranked = min(LARGE.candidates, LARGE.most_pairs // count) if by_time else 0
        ranked = min(max(ranked, RECREATE.neighbours), count)
        if distances.durations is not None and travel.has_shifts:
            minutes = distances.minutes(*pairs)
            np.fill_diagonal(minutes, 0)
        has_table = distances.table is not None or len(minutes) or count < RECREATE.largest_table
        if has_table or distances.points is None:
            km = distances.drivable(*pairs) if travel.has_shifts else distances.between(*pairs)
            np.fill_diagonal(km, 0)
            apart = (km if km.any() else distances.minutes(*pairs))[stops, stops]
            neighbours = np.argsort(apart + apart.T, axis=1, kind="stable")[:, :ranked]
        else:
            from scipy.spatial import KDTree

            points = distances.points * distances.detour_factor
            _, neighbours = KDTree(points[stops]).query(points[stops], range(1, ranked + 1))
        if by_time:
            neighbours = _by_time(travel, neighbours)
    diameter = 2 * EARTH_RADIUS_KM * distances.detour_factor
    return Roads(
        km=np.ascontiguousarray(km, float),
        is_symmetric=np.array_equal(km, km.T),
        points=np.ascontiguousarray(points),
        curvature=1 / diameter if distances.on_globe else 0.0,
        minutes=np.ascontiguousarray(minutes, float),
        minutes_per_km=distances.minutes_per_km,
        neighbours=np.ascontiguousarray(neighbours[:, : RECREATE.neighbours], np.uint32),
    )


def _by_time(travel: Travel, near: np.ndarray) -> np.ndarray:
    """In the order of the drive, the least wait and the least lateness."""
    everyone = np.arange(len(near))[:, None]
    opens, closes = travel.days.window[1:].T

    def apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        drive = travel.distances.minutes(first + 1, second + 1)
        busy = travel.stop_minutes[first] + drive
        wait = (opens[second] - busy - closes[first]).clip(0)
        late = (opens[first] + busy - closes[second]).clip(0)
        return (drive + LARGE.wait_weight * wait + LARGE.late_weight * late) * (first != second)

    either_way = np.minimum(apart(everyone, near), apart(near, everyone))
    return np.take_along_axis(near, either_way.argsort(axis=1, kind="stable"), axis=1)


@step
def km_between(roads: Roads, a: int, b: int) -> float:
    if len(roads.km):
        return roads.km[a, b]
    points = roads.points
    x = points[a, 0] - points[b, 0]
    y = points[a, 1] - points[b, 1]
    z = points[a, 2] - points[b, 2]
    chord = math.sqrt(x * x + y * y + z * z)
    sine = chord * roads.curvature
    if sine > 0.02:
        return math.asin(min(sine, 1.0)) / roads.curvature
    # The start of the arcsine's series, which is good to twelve digits here.
    return chord * (1 + sine * sine * (1 / 6 + 0.075 * sine * sine))


@step
def minutes_between(doors: Doors | None, roads: Roads, a: int, b: int, km: float) -> float:
    """With the setup at the end."""
    minutes = roads.minutes[a, b] if len(roads.minutes) else km * roads.minutes_per_km
    if doors is not None:
        minutes += doors.setup[b] * (km >= doors.same_place[a])
    return minutes
