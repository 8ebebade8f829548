"""Whether a vehicle that serves one customer alone can keep the rules of its day."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from fleetx.prepare.doors import Doors
from fleetx.prepare.services import Services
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
    no_break: np.ndarray
    """Its service, or some leg of any way there and back, is more work than may pass unbroken."""
    breaks: np.ndarray

    @property
    def holds(self) -> np.ndarray:
        is_late = self.too_late | self.back_too_late
        return ~(self.cut_off | self.too_far | is_late | self.too_long | self.no_break)


def reach_of(travel: Travel, services: Services) -> Reach:
    days = travel.days
    distances = travel.distances
    count = len(services)
    has_table = distances.table is not None or distances.missing is not None
    km = np.add(*_ways(distances.drivable, days.home, len(days.window), count, has_table))
    has_table |= distances.durations is not None
    out, home = _ways(distances.minutes, days.home, len(days.window), count, has_table)
    opens, closes = days.window[1 : count + 1].T[:, None, :, None]
    depot_opens, depot_closes = days.window[days.home].T[:, :, None, None]
    stay = travel.minutes(services.quantity)
    arrival = depot_opens + out
    minutes = out + stay + home
    breaks = np.array(0)
    no_break = np.array(False)
    if doors := days.doors:
        # The first stop of any trip parks.
        setup = np.maximum(doors.least_setup[1 : count + 1], doors.setup[1 : count + 1].min())
        out = out + setup[:, None]
        rest = doors.break_minutes[:, None, None]
        early, breaks, no_break = _breaks(travel, doors, out, stay, home)
        arrival = depot_opens + out + early * rest
        minutes = out + stay + home + breaks * rest
        opens, closes = _windows(doors.windows[1 : count + 1], services.on_weekday, arrival)
    back = np.maximum(np.maximum(arrival, opens) + stay + home, depot_opens + minutes)
    reach = Reach(
        km=km,
        minutes=minutes,
        arrival=arrival,
        back=back,
        cut_off=km > 2 * distances.longest_day * (1 - LOAD_TOLERANCE),
        too_far=km > days.max_km[:, None, None] * (1 + LOAD_TOLERANCE),
        too_late=arrival > closes + TIME_TOLERANCE,
        back_too_late=back > depot_closes + TIME_TOLERANCE,
        too_long=minutes > days.max_minutes[:, None, None] + TIME_TOLERANCE,
        no_break=no_break,
        breaks=breaks,
    )
    return Reach(*np.broadcast_arrays(*reach))


def _windows(windows: np.ndarray, on_weekday: np.ndarray, arrival: np.ndarray) -> list[np.ndarray]:
    """The worst of each pattern's weekdays: the first opening that is in reach, and the closing."""
    is_missed = windows[..., 1] + TIME_TOLERANCE < arrival[..., None]
    opens = np.where(is_missed, windows[:, :, -1:, 0], windows[..., 0]).min(axis=-1)
    closes = windows[:, :, -1, 1]
    return [
        np.stack([opens[..., days].max(axis=-1) for days in on_weekday.T], axis=-1),
        np.stack([closes[..., days].min(axis=-1) for days in on_weekday.T], axis=-1),
    ]


def _breaks(
    travel: Travel, doors: Doors, out: np.ndarray, stay: np.ndarray, home: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The fewest on the way out, the fewest in all, and whether no number of them will do."""
    most = doors.most_work[:, None, None] + TIME_TOLERANCE
    places = np.arange(len(doors.setup))
    early, breaks = (np.ceil(work / most).clip(1) - 1 for work in (out, out + stay + home))
    no_break = stay > most

    def leg(origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        return travel.distances.minutes(origins, targets) + doors.least_setup[targets]

    def unbroken_leg(origins: np.ndarray, targets: np.ndarray, limit: float) -> np.ndarray:
        minutes = leg(origins, targets)
        return np.where(minutes > limit, np.inf, minutes)

    # Breaks fall at stops, so a long way needs other customers along it.
    for kind in np.flatnonzero((np.maximum(out, home) > most).any(axis=(1, 2))):
        hop = partial(unbroken_leg, limit=most[kind].item())
        ways = _ways(hop, travel.days.home[[kind]], len(places), len(stay), has_table=True)
        no_break[kind] |= np.isinf(sum(ways))[0]
    # And a stop that is far from all others needs one on each side.
    for row in np.flatnonzero((np.minimum(out, home) + stay > most).any(axis=(0, 2))):
        place = np.array(row + 1)
        others = np.delete(places, row + 1)
        nearest = min(leg(others, place).min(), leg(place, others).min())
        breaks[:, row] = np.maximum(breaks[:, row], 2 * (nearest + stay[row] > most[:, 0]))
    return early, breaks, no_break


def _ways(
    between: Between, homes: np.ndarray, places: int, customers: int, has_table: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The shortest ways out and home, as `[type, customer, 1]`."""
    everywhere = np.arange(places)
    depots, depot_of = np.unique(homes, return_inverse=True)

    def shortest(leg: Between) -> np.ndarray:
        def legs_from(place: int) -> np.ndarray:
            return leg(np.array(place), everywhere)

        ways = np.array(
            [shortest_ways(legs_from, d) if has_table else legs_from(d) for d in depots]
        )
        return ways[depot_of, 1 : customers + 1, None]

    return shortest(between), shortest(lambda origins, targets: between(targets, origins))
