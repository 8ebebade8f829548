"""The least driving that a stop causes, whatever trip it is on.

Give each place a *depth*: its shortest way from the depot, with each road at the shorter of its two
directions. A trip goes down to its deepest stop and up again, and its stops share that by the room
that they take. What a leg is longer than its change of depth belongs to the stops at its ends.
"""

from typing import NamedTuple

import numpy as np

from fleetx.exact.bounds.tuning import LAGRANGIAN
from fleetx.problem.distances import Distances, shortest_ways


class Neighbourhood(NamedTuple):
    """In kilometres or in minutes."""

    near: np.ndarray
    """`[customer, n]`: the nearest other customers, by rising `legs`."""
    legs: np.ndarray
    depth: np.ndarray
    """`[depot, customer]`."""

    def per_stop(self, depot: int, share: np.ndarray, likely: np.ndarray) -> np.ndarray:
        """`[customer, choice]`, where the `share`s of a trip add up to at most 1.

        The split between depth and legs is the best for `likely[customer, choice]` visits.
        """
        depth = self.depth[depot]
        ways = []
        for weight in LAGRANGIAN.depth_weights:
            halves = (self.legs - weight * abs(depth[self.near] - depth[:, None])) / 2
            # A leg from the depot is the stop's alone. No other is shorter than the last known.
            farthest = self.legs[:, -1] / 2 if len(depth) > self.legs.shape[1] + 1 else np.inf
            others = (1 - weight) * np.minimum(depth, farthest)
            nearest = np.sort(np.column_stack([halves, others, others]), axis=1)[:, :2].sum(axis=1)
            ways.append(nearest[:, None] + 2 * weight * depth[:, None] * share)
        return max(ways, key=lambda way: (way * likely).sum())


def neighbourhoods(distances: Distances, customers: int) -> tuple[Neighbourhood, Neighbourhood]:
    """In kilometres, and in minutes."""
    depots = np.array(distances.depots)
    count = min(LAGRANGIAN.neighbours, customers - 1)
    if distances.table is not None:
        km = _of_table(distances.table, depots, customers, count)
    else:
        places = np.arange(1, customers + 1)
        near = np.zeros((customers, count), int)
        if distances.points is not None and count:
            from scipy.spatial import KDTree

            points = distances.points[places]
            _, found = KDTree(points).query(points, count + 1)
            # Among customers at one place, the first need not be the one that was asked for.
            others = np.argsort(found == places[:, None] - 1, axis=1, kind="stable")[:, :count]
            near = np.take_along_axis(found, others, axis=1)
        legs = distances.between(places[:, None], near + 1)
        km = Neighbourhood(near, legs, distances.between(depots[:, None], places))
    if distances.durations is not None:
        return km, _of_table(distances.durations, depots, customers, count)
    pace = distances.minutes_per_km
    return km, Neighbourhood(km.near, pace * km.legs, pace * km.depth)


def _of_table(table: np.ndarray, depots: np.ndarray, customers: int, count: int) -> Neighbourhood:
    shorter = np.minimum(table, table.T)
    stops = slice(1, customers + 1)
    depth = np.array([shortest_ways(lambda place: shorter[place], depot) for depot in depots])
    between = shorter[stops, stops]
    np.fill_diagonal(between, np.inf)
    near = np.argpartition(between, count, axis=1)[:, :count]
    legs = np.take_along_axis(between, near, axis=1)
    order = legs.argsort(axis=1)
    near = np.take_along_axis(near, order, axis=1)
    legs = np.take_along_axis(legs, order, axis=1)
    return Neighbourhood(near, legs, depth[:, stops])
