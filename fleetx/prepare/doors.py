"""What happens between arriving at a stop and leaving it: parking, waiting for a window, breaks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetx.problem.distances import SAME_PLACE_KM, Distances
from fleetx.problem.problem import Problem
from fleetx.problem.times import TIME_TOLERANCE, Window


class Doors(NamedTuple):
    setup: np.ndarray
    """By place: the minutes of parking."""
    least_setup: np.ndarray
    """The same, or 0 where another stop may have parked already."""
    same_place: np.ndarray
    """By place: a next stop that is fewer kilometres away needs no setup. At a depot it is 0."""
    windows: np.ndarray
    """`[place, weekday, n, 2]`, in order. A place with fewer repeats its last."""
    break_minutes: np.ndarray
    """By type."""
    most_work: np.ndarray
    """By type: the minutes of work without a break; infinite if there is no such rule."""

    def work_within(self, minutes: np.ndarray) -> np.ndarray:
        """By type: the most work that fits into a day of so many minutes, beside its breaks."""
        has_breaks = np.isfinite(minutes + self.most_work)
        day = np.where(has_breaks, minutes, 1)
        stretch = np.where(has_breaks, self.most_work, 1) + 2 * TIME_TOLERANCE
        whole, rest = np.divmod(day + 2 * TIME_TOLERANCE, stretch + self.break_minutes)
        work = np.minimum(whole * stretch + np.minimum(rest, stretch), minutes)
        return np.where(has_breaks, work, minutes)


def doors_of(problem: Problem, distances: Distances) -> Doors | None:
    if not problem.door_rules:
        return None
    types = problem.vehicle_types
    count = len(problem.customers)
    windows = _windows_of(problem)
    stops = slice(1, count + 1)
    setup = np.zeros(len(windows))
    setup[stops] = problem.each("setup_minutes")
    same_place = np.zeros(len(windows))
    same_place[stops] = SAME_PLACE_KM
    least_setup = setup.copy()
    if setup.any():
        least_setup[stops] *= ~_shares_a_place(distances, count)
    return Doors(
        setup=setup,
        least_setup=least_setup,
        same_place=same_place,
        windows=windows,
        break_minutes=np.array([kind.break_minutes or 0 for kind in types], float),
        most_work=np.array([60 * (kind.break_after_hours or np.inf) for kind in types], float),
    )


def _windows_of(problem: Problem) -> np.ndarray:
    weekdays = problem.calendar.weekdays
    weeks = []
    for customer in problem.customers:
        week = [problem.windows(customer, weekday) for weekday in weekdays]
        # A closed day is never planned, so another day's hours may stand in.
        stand_in = max(week) or ((0.0, np.inf),)
        weeks.append([day or stand_in for day in week])
    for_depots = [[(depot.window,)] * len(weekdays) for depot in problem.all_depots]
    places: list[Sequence[tuple[Window, ...]]] = [for_depots[0], *weeks, *for_depots[1:]]
    most = max(len(day) for week in places for day in week)
    return np.array(
        [[day + day[-1:] * (most - len(day)) for day in week] for week in places], float
    )


def _shares_a_place(distances: Distances, count: int) -> np.ndarray:
    """By customer."""
    if distances.table is not None:
        return (distances.table[1 : count + 1, 1 : count + 1] < SAME_PLACE_KM).sum(axis=0) > 1
    from scipy.spatial import KDTree

    assert distances.points is not None
    points = distances.points[1 : count + 1] * distances.detour_factor
    return KDTree(points).query(points, [2])[0][:, 0] < SAME_PLACE_KM * (1 + 1e-6)
