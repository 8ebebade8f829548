"""The places to route between, and how far each had to move to reach a road."""

import logging
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fleetx.io.roads.road_layouts import DEPOT, MOST_PLACES
from fleetx.problem.distances import coordinates
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError, fault, some

log = logging.getLogger(__name__)

# Kilometres from a road: beyond the first a place gets a notice, and beyond the second an error.
FAR, TOO_FAR = 0.2, 2.0


class Places(NamedTuple):
    """In the order of a road table's file, which names a split customer once."""

    names: list[str]
    points: np.ndarray
    """Longitude and latitude."""
    row: np.ndarray
    """For each of the problem's own places: an index of the two above."""

    def title(self, place: int) -> str:
        is_depot = place == 0 and self.names[0] == DEPOT
        return "the depot" if is_depot else self.names[place]


def places_of(problem: Problem) -> Places:
    """The problem must have `lat` and `lon` throughout."""
    first, *others = ((name, "depot") for name in problem.depot_names)
    keys = [first, *((own.part_of or own.id, "customer") for own in problem.customers), *others]
    points = coordinates(problem)
    index = {
        own: n for n, own in enumerate(dict.fromkeys(zip(keys, map(tuple, points), strict=True)))
    }
    if len(keys) > MOST_PLACES:
        raise InputError(
            f"roads: {len(keys):,} places are more than the limit of {MOST_PLACES:,}. Plan each "
            "region by itself, or use straight lines with a detour_factor"
        )
    row = np.array([index[own] for own in zip(keys, map(tuple, points), strict=True)])
    return Places([name for (name, _), _ in index], np.array([own for _, own in index]), row)


def check_snaps(
    source: str, places: Places, km: np.ndarray, why: Callable[[int], str], is_odd: np.ndarray
) -> None:
    """`km` is each place's distance from a road. One that `is_odd` is named even if it is near."""

    def words(place: int) -> str:
        return f"{km[place]:,.1f} km" if km[place] >= 1 else f"{1000 * km[place]:.0f} m"

    order, faults = np.argsort(-km, kind="stable").tolist(), []
    for place in (own for own in order if km[own] > TOO_FAR):
        lon, lat = places.points[place]
        name, cause = places.title(place), why(place)
        where = f"{name}, at lat {lat:.8g} and lon {lon:.8g}, is {words(place)} from a road"
        text = f"{source}: {where}{cause}. The limit is {TOO_FAR:g} km"
        faults.append(fault(text, cause, f"{name} ({words(place)})"))
    if faults:
        raise InputError(*faults)
    if far := [
        f"{places.title(n)} ({words(n)}{why(n)})" for n in order if km[n] > FAR or is_odd[n]
    ]:
        log.warning(
            f"{source}: these places are far from a road, and are served from the nearest one: "
            f"{some(far, 20)}"
        )
