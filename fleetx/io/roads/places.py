"""The places to route between, and how far each had to move to reach a road."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetx.io.roads.road_layouts import DEPOT, MOST_PLACES
from fleetx.problem.distances import coordinates
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import Fault, InputError, fault, some
from fleetx.runtime.inquiry import ask_unless_confirmed, settle

# Kilometres from a road: beyond the first a place is named, and beyond the second it is a fault.
FAR = 0.2
TOO_FAR = 2.0
MOST_NAMED = 20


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


class _Place(NamedTuple):
    name: str
    is_depot: bool
    point: tuple[float, float]


def places_of(problem: Problem) -> Places:
    """The problem must have `lat` and `lon` throughout."""
    first_depot, *other_depots = problem.depot_names
    customers = [customer.part_of or customer.id for customer in problem.customers]
    names = [first_depot, *customers, *other_depots]
    if len(names) > MOST_PLACES:
        raise InputError(
            f"roads: {len(names):,} places are more than the limit of {MOST_PLACES:,}. Plan each "
            "region by itself, or use straight lines with a detour_factor"
        )
    places = [
        _Place(name, is_depot=not 0 < number <= len(customers), point=(lon, lat))
        for number, (name, (lon, lat)) in enumerate(zip(names, coordinates(problem), strict=True))
    ]
    rows = {place: row for row, place in enumerate(dict.fromkeys(places))}
    return Places(
        names=[place.name for place in rows],
        points=np.array([place.point for place in rows]),
        row=np.array([rows[place] for place in places]),
    )


def check_snaps(
    source: str, places: Places, km: np.ndarray, causes: Sequence[str], is_odd: np.ndarray
) -> None:
    """`km` is each place's distance from a road. Any place that has a cause is named.

    A long drive may be missing from any map. But a place that `is_odd` lies outside the map, or by
    a road that is cut off, and so the van may never get there.
    """
    farthest_first = np.argsort(-km, kind="stable").tolist()
    if too_far := [place for place in farthest_first if km[place] > TOO_FAR]:
        faults = [_too_far(source, places, place, km[place], causes[place]) for place in too_far]
        raise InputError(*faults)

    def listed(chosen: list[int]) -> str:
        texts = [f"{places.title(n)} ({_length_words(km[n])}{causes[n]})" for n in chosen]
        return some(texts, MOST_NAMED)

    named = [place for place in farthest_first if km[place] > FAR or causes[place]]
    is_lost = is_odd & (km > FAR)
    if lost := [place for place in named if is_lost[place]]:
        ask_unless_confirmed(
            f"{source}: no road on the map leads near these places: {listed(lost)}",
            topic="roads",
            names=[places.names[place] for place in lost],
            meaning="they can be served from the nearest road",
            remedy="Correct their places, or take a larger extract",
            table="roads",
        )
    if far := [place for place in named if not is_lost[place]]:
        served = "these places are far from a road, and are served from the nearest one"
        settle(f"{source}: {served}: {listed(far)}", table="roads")


def _too_far(source: str, places: Places, place: int, km: float, cause: str) -> Fault:
    lon, lat = places.points[place]
    name = places.title(place)
    where = f"{name}, at lat {lat:.8g} and lon {lon:.8g}, is {_length_words(km)} from a road"
    text = f"{source}: {where}{cause}. The limit is {TOO_FAR:g} km"
    return fault(text, cause, f"{name} ({_length_words(km)})")


def _length_words(km: float) -> str:
    return f"{km:,.1f} km" if km >= 1 else f"{1000 * km:.0f} m"
