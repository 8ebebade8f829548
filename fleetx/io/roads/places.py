"""The places to route between, and how far each had to move to reach a road."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fleetx.io.roads.road_layouts import DEPOT, MOST_PLACES
from fleetx.problem.distances import coordinates
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError, fault, some
from fleetx.runtime.inquiry import ask_unless_confirmed, settle

# Kilometres from a road: beyond the first a place is named, and beyond the second it is a fault.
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
    """`km` is each place's distance from a road.

    A long drive may be missing from any map. But a place that `is_odd` lies outside the map, or by
    a road that is cut off, and so the van may never get there. Any with a `why` is named.
    """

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

    def listed(some_places: list[int]) -> str:
        return some([f"{places.title(n)} ({words(n)}{why(n)})" for n in some_places], 20)

    if lost := [n for n in order if km[n] > FAR and is_odd[n]]:
        ask_unless_confirmed(
            f"{source}: no road on the map leads near these places: {listed(lost)}",
            topic="roads",
            names=[places.names[n] for n in lost],
            meaning="they can be served from the nearest road",
            remedy="Correct their places, or take a larger extract",
            table="roads",
        )
    if far := [n for n in order if (km[n] > FAR or why(n)) and n not in lost]:
        served = "these places are far from a road, and are served from the nearest one"
        settle(f"{source}: {served}: {listed(far)}", table="roads")
