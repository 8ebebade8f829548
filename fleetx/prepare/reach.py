"""Whether a vehicle that serves one customer alone can keep the rules of its day."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fleetx.prepare.travel import Travel
from fleetx.problem.distances import shortest_ways
from fleetx.problem.schema import LOAD_TOLERANCE
from fleetx.problem.times import TIME_TOLERANCE

Between = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Reach(NamedTuple):
    """The least that any day with this service has of each, as `[type, customer, pattern]`."""

    km: np.ndarray
    minutes: np.ndarray
    arrival: np.ndarray
    back: np.ndarray
    cut_off: np.ndarray
    too_far: np.ndarray
    too_late: np.ndarray
    back_too_late: np.ndarray
    too_long: np.ndarray

    @property
    def holds(self) -> np.ndarray:
        return ~(self.cut_off | self.too_far | self.too_late | self.back_too_late | self.too_long)


def reach_of(travel: Travel, quantity: np.ndarray) -> Reach:
    days, distances, count = travel.days, travel.distances, len(quantity)
    has_table = distances.table is not None or distances.missing is not None
    km = sum(_ways(distances.drivable, days.home, len(days.window), count, has_table))
    has_table |= distances.durations is not None
    out, home = _ways(distances.minutes, days.home, len(days.window), count, has_table)
    opens, closes = days.window[1 : count + 1].T[:, None, :, None]
    depot_opens, depot_closes = days.window[days.home].T[:, :, None, None]
    arrival, stay = depot_opens + out, travel.minutes(quantity)
    minutes, back = out + stay + home, np.maximum(arrival, opens) + stay + home
    figures = np.broadcast_arrays(
        km,
        minutes,
        arrival,
        back,
        km > 2 * distances.longest_day * (1 - LOAD_TOLERANCE),
        km > days.max_km[:, None, None] * (1 + LOAD_TOLERANCE),
        arrival > closes + TIME_TOLERANCE,
        back > depot_closes + TIME_TOLERANCE,
        minutes > days.max_minutes[:, None, None] + TIME_TOLERANCE,
    )
    return Reach(*figures)


def _ways(
    between: Between, homes: np.ndarray, places: int, customers: int, has_table: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The shortest ways out and home, as `[type, customer, 1]`."""
    everywhere, (depots, depot_of) = np.arange(places), np.unique(homes, return_inverse=True)

    def shortest(leg: Between) -> np.ndarray:
        def legs_from(place: int) -> np.ndarray:
            return leg(np.array(place), everywhere)

        ways = np.array(
            [shortest_ways(legs_from, d) if has_table else legs_from(d) for d in depots]
        )
        return ways[depot_of, 1 : customers + 1, None]

    return shortest(between), shortest(lambda origins, targets: between(targets, origins))
