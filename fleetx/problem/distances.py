"""Kilometres and minutes between places: the first depot, the customers, and any other depots."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from fleetx.problem.problem import Problem

EARTH_RADIUS_KM = 6371.0088
# A vehicle parks once for stops in a row that are nearer than this.
SAME_PLACE_KM = 0.025
# The next stop is seldom the nearest customer, who may be served on another day.
NEAR_CUSTOMERS = 4
SAMPLED_CUSTOMERS = 300


def coordinates(problem: Problem) -> np.ndarray:
    """`[place, 2]`: x and y, or longitude and latitude. The problem must have coordinates."""
    places = [problem.all_depots[0], *problem.customers, *problem.all_depots[1:]]
    pairs = [(p.lon, p.lat) if problem.on_globe else (p.x, p.y) for p in places]
    return np.array(pairs, dtype=float)


class Distances:
    """Road distances where the problem has them, or else straight lines times the detour factor.

    With no places, every drive is of no length.
    """

    def __init__(self, problem: Problem) -> None:
        self.table = None if problem.distances is None else problem.distances.filled
        self.points = _points_in_space(problem) if problem.has_coordinates else None
        self.on_globe = problem.on_globe
        self.detour_factor = problem.detour_factor
        self.place_of = {customer.id: n for n, customer in enumerate(problem.customers, start=1)}
        self.depots = [0, *(len(self.place_of) + n for n in range(1, len(problem.all_depots)))]
        self.home = {t.name: self.depots[problem.depot_of(t)] for t in problem.vehicle_types}
        """The place of each type's depot."""
        self.durations = None if problem.durations is None else problem.durations.filled
        self.minutes_per_km = 60 / problem.speed if problem.speed else 0.0
        tables = filter(None, (problem.distances, problem.durations))
        gaps = [table.missing for table in tables if table.missing is not None]
        self.missing: np.ndarray | None = np.logical_or.reduce(gaps) if gaps else None
        """Booleans `[from, to]`: there is no road. None if every road is there."""

    def between(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        """Kilometres from each origin to its destination. The two broadcast."""
        if self.table is not None:
            return self.table[origins, destinations]
        if self.points is None:
            return np.zeros(np.broadcast(origins, destinations).shape)
        km = np.linalg.norm(self.points[origins] - self.points[destinations], axis=-1)
        if self.on_globe:
            km = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(km / (2 * EARTH_RADIUS_KM), 1))
        return km * self.detour_factor

    def drivable(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        """The same for choosing a route: a missing road is longer than any day can be."""
        km = self.between(origins, destinations)
        if self.missing is None:
            return km
        return np.where(self.missing[origins, destinations], 2 * self.longest_day, km)

    @cached_property
    def longest_day(self) -> float:
        """Kilometres that no day on existing roads can pass."""
        if self.missing is None:
            return np.inf
        places = np.arange(len(self.missing))
        return 2 * len(places) * (float(self.between(places[:, None], places).max()) or 1)

    @property
    def longest_leg(self) -> tuple[float, float]:
        """Kilometres and minutes that no drive between two places passes."""
        from_depot = self.between(np.array(0), np.arange(len(self.place_of) + len(self.depots)))
        km = float(2 * from_depot.max() if self.table is None else self.table.max())
        return km, km * self.minutes_per_km if self.durations is None else self.durations.max()

    def minutes(
        self, origins: np.ndarray, destinations: np.ndarray, km: np.ndarray | None = None
    ) -> np.ndarray:
        """A caller that has the kilometres saves working them out again."""
        if self.durations is not None:
            return self.durations[origins, destinations]
        return (self.between(origins, destinations) if km is None else km) * self.minutes_per_km

    def path(self, customers: Sequence[str], vehicle_type: str = "") -> np.ndarray:
        """The places of a trip, from its depot and back."""
        home = self.home.get(vehicle_type, 0)
        return np.array([home, *(self.place_of[customer] for customer in customers), home])

    def legs(self, customers: Sequence[str], vehicle_type: str = "") -> np.ndarray:
        """Kilometres to each customer in turn from the depot, and last the way back."""
        places = self.path(customers, vehicle_type)
        return self.between(places[:-1], places[1:])

    @cached_property
    def typical_leg(self) -> float:
        """The kilometres from one stop to the next."""
        places = np.arange(1, len(self.place_of) + 1)
        sample = places[:: math.ceil(len(places) / SAMPLED_CUSTOMERS)]
        near = [np.sort(self.between(place, places))[1 : NEAR_CUSTOMERS + 1] for place in sample]
        return float(np.mean(near)) if len(places) > 1 else 0.0

    @cached_property
    def pace(self) -> float:
        """The minutes that a kilometre takes, on the whole."""
        depot = np.array(0)
        places = np.arange(len(self.place_of) + 1)
        return float(self.minutes(depot, places).sum() / (self.between(depot, places).sum() or 1))


def shortest_ways(legs_from: Callable[[int], np.ndarray], start: int) -> np.ndarray:
    """To every place, by Dijkstra's method. In a table, the way by others can be the shorter."""
    ways = legs_from(start).astype(float)
    waiting = np.ones(len(ways), bool)
    for _ in ways:
        nearest = int(np.where(waiting, ways, np.inf).argmin())
        waiting[nearest] = False
        np.minimum(ways, ways[nearest] + legs_from(nearest), out=ways)
    return ways


def _points_in_space(problem: Problem) -> np.ndarray:
    """`[place, 3]` in kilometres, so that one formula serves the plane and the globe."""
    places = coordinates(problem)
    return on_sphere(places) if problem.on_globe else np.pad(places, ((0, 0), (0, 1)))


def on_sphere(degrees: np.ndarray) -> np.ndarray:
    """`[n, 3]` in kilometres from the earth's middle, for rows of longitude and latitude."""
    lon, lat = np.radians(degrees).T
    unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return EARTH_RADIUS_KM * unit
