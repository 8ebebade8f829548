"""What happens between arriving at a stop and leaving it: parking, waiting for a window, breaks."""

from typing import NamedTuple

import numpy as np

from fleetx.problem.distances import SAME_PLACE_KM, Distances
from fleetx.problem.problem import Problem
from fleetx.problem.times import TIME_TOLERANCE, Window


class Doors(NamedTuple):
    setup: np.ndarray
    """By place, like the next two."""
    least_setup: np.ndarray
    """The same, or 0 where another stop may have parked already."""
    same_place: np.ndarray
    """A next stop that is fewer kilometres away needs no setup. At a depot it is 0."""
    windows: np.ndarray
    """`[place, weekday, n, 2]`, in order. A place with fewer repeats its last."""
    break_minutes: np.ndarray
    """By type, like the next."""
    most_work: np.ndarray
    """The minutes of work without a break; infinite if there is no such rule."""

    def work_within(self, minutes: np.ndarray) -> np.ndarray:
        """By type: the most work that fits into a day of so many minutes, beside its breaks."""
        has_breaks = np.isfinite(minutes + self.most_work)
        day, most = (np.where(has_breaks, own, 1) for own in (minutes, self.most_work))
        stretch = most + 2 * TIME_TOLERANCE
        whole, rest = np.divmod(day + 2 * TIME_TOLERANCE, stretch + self.break_minutes)
        work = np.minimum(whole * stretch + np.minimum(rest, stretch), minutes)
        return np.where(has_breaks, work, minutes)


def doors_of(problem: Problem, distances: Distances) -> Doors | None:
    if not problem.door_rules:
        return None
    types, count = problem.vehicle_types, len(problem.customers)
    depots: list[list[tuple[Window, ...]]]
    depots = [[(depot.window,)] * len(problem.calendar.weekdays) for depot in problem.all_depots]
    weeks = [
        [problem.windows(c, day) for day in problem.calendar.weekdays] for c in problem.customers
    ]
    # A closed day is never planned, so another day's hours may stand in.
    weeks = [[own or max(week) or ((0.0, np.inf),) for own in week] for week in weeks]
    weeks = [depots[0], *weeks, *depots[1:]]
    most = max(len(own) for week in weeks for own in week)
    setup, same_place, stops = np.zeros(len(weeks)), np.zeros(len(weeks)), slice(1, count + 1)
    setup[stops], same_place[stops] = problem.each("setup_minutes"), SAME_PLACE_KM
    least_setup = setup.copy()
    if setup.any():
        least_setup[stops] *= ~_shares_a_place(distances, count)
    return Doors(
        setup=setup,
        least_setup=least_setup,
        same_place=same_place,
        windows=np.array([[own + own[-1:] * (most - len(own)) for own in w] for w in weeks], float),
        break_minutes=np.array([kind.break_minutes or 0 for kind in types], float),
        most_work=np.array([60 * (kind.break_after_hours or np.inf) for kind in types], float),
    )


def _shares_a_place(distances: Distances, count: int) -> np.ndarray:
    """By customer."""
    if distances.table is not None:
        return (distances.table[1 : count + 1, 1 : count + 1] < SAME_PLACE_KM).sum(axis=0) > 1
    from scipy.spatial import KDTree

    assert distances.points is not None
    points = distances.points[1 : count + 1] * distances.detour_factor
    return KDTree(points).query(points, [2])[0][:, 0] < SAME_PLACE_KM * (1 + 1e-6)
