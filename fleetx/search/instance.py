"""A problem in the flat form that the kernels read."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from fleetx.core.arrays import ProblemArrays
from fleetx.core.calendar import day_classes
from fleetx.core.distances import Distances
from fleetx.core.problem import LOAD_TOLERANCE, Problem

NEIGHBOURS = 64
# Up to this many places, looking a distance up beats working it out.
LARGEST_TABLE = 1500


class Instance(NamedTuple):
    """A *day* here is a class of days on which the same patterns deliver."""

    demand: np.ndarray
    holding_cost: np.ndarray
    order_cost: np.ndarray
    cluster: np.ndarray
    members: np.ndarray
    """Cluster `c` has the customers `members[members_start[c]:members_start[c + 1]]`."""
    members_start: np.ndarray
    allowed: np.ndarray

    deliveries: np.ndarray
    peak_share: np.ndarray
    """By pattern: the share of the peak days on which it delivers."""
    days: np.ndarray
    """Pattern `f` delivers on `days[days_start[f]:days_start[f + 1]]`."""
    days_start: np.ndarray
    day_count: np.ndarray
    """By day: how many days of the year it stands for."""
    peak_weight: np.ndarray
    """By day: 0, or for a peak day an equal share of 1."""
    weekday: np.ndarray
    """By day."""
    patterns: np.ndarray
    """Weekday `d` has the patterns `patterns[patterns_start[d]:patterns_start[d + 1]]`."""
    patterns_start: np.ndarray

    capacity: np.ndarray
    ownership_cost: np.ndarray
    stop_cost: np.ndarray
    km_cost: np.ndarray
    max_count: np.ndarray
    trip_cost: float
    max_stops: int

    routed: bool
    """Whether kilometres count. If not, the arrays below are empty."""
    table: np.ndarray
    """Kilometres between places, the depot first. If it is empty, `points` give them."""
    points: np.ndarray
    neighbours: np.ndarray
    """For each customer, the nearest others."""


def instance_of(problem: Problem, arrays: ProblemArrays, routed: bool) -> Instance:
    classes = day_classes(arrays.patterns)
    weekdays = problem.calendar.weekdays
    on_weekday = np.array([[day in p.weekdays for p in arrays.patterns] for day in weekdays])
    peak_weight = classes.is_peak / classes.is_peak.sum()
    # Fewest deliveries first: they tend to be cheapest, and so rule the others out early.
    order = np.argsort(arrays.deliveries, kind="stable")
    table, points, neighbours = _geography(problem) if routed else (np.zeros((0, 0)),) * 3
    return Instance(
        demand=arrays.demand.astype(float),
        holding_cost=arrays.holding_cost,
        order_cost=arrays.order_cost,
        cluster=arrays.cluster.astype(np.int32),
        members=np.argsort(arrays.cluster, kind="stable").astype(np.int32),
        members_start=np.append(0, np.bincount(arrays.cluster).cumsum()).astype(np.int32),
        allowed=np.ascontiguousarray(arrays.allowed),
        deliveries=arrays.deliveries.astype(float),
        peak_share=classes.delivers @ peak_weight,
        days=classes.delivers.nonzero()[1].astype(np.int32),
        days_start=_starts(classes.delivers),
        day_count=classes.sizes.astype(float),
        peak_weight=peak_weight,
        weekday=np.array([weekdays.index(days[0].weekday) for days in classes.days], np.int32),
        patterns=order[on_weekday[:, order].nonzero()[1]].astype(np.int32),
        patterns_start=_starts(on_weekday),
        # Half the tolerance, so that rounding in running sums cannot take a load past it.
        capacity=arrays.capacity * (1 + LOAD_TOLERANCE / 2),
        ownership_cost=arrays.ownership_cost.astype(float),
        stop_cost=arrays.stop_cost.astype(float),
        km_cost=arrays.km_cost.astype(float),
        max_count=arrays.max_count.astype(np.int32),
        trip_cost=arrays.trip_cost,
        max_stops=arrays.max_stops,
        routed=routed,
        table=np.ascontiguousarray(table, dtype=np.float32),
        points=np.ascontiguousarray(points, dtype=float),
        neighbours=np.ascontiguousarray(neighbours, dtype=np.int32),
    )


def _starts(members: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], members.sum(axis=1).cumsum()]).astype(np.int32)


def _geography(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    distances, places = Distances(problem), np.arange(len(problem.customers) + 1)
    count = min(NEIGHBOURS, len(problem.customers))
    if distances.table is None and len(places) > LARGEST_TABLE:
        assert distances.points is not None
        # On the globe these give chords, which within 500 km are 0.03% short at most.
        points = distances.points * problem.detour_factor
        return np.zeros((0, 0)), points, KDTree(points[1:]).query(points[1:], count)[1]
    table = distances.between(places[:, None], places)
    both_ways = (table + table.T)[1:, 1:]
    return table, np.zeros((0, 0)), np.argsort(both_ways, axis=1, kind="stable")[:, :count]
