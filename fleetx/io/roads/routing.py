"""The key `roads`: a problem's tables, and its plan's streets, from an extract."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fleetx.io.roads.osm.file import digest_of
from fleetx.io.roads.places import Places, places_of
from fleetx.io.roads.progress import Tell
from fleetx.plan.solution import Solution
from fleetx.problem.problem import Problem
from fleetx.problem.records import Durations, RoadDistances
from fleetx.problem.roads import Roads
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import without_folders
from fleetx.runtime.inquiry import inquiry, log_settled

if TYPE_CHECKING:
    from fleetx.io.roads.osm.network import Network
    from fleetx.io.roads.osm.router import Router

log = logging.getLogger(__name__)

# Of a kilometre and of a minute. A problem has just what `fleetx roads` writes.
DECIMALS = 3
Tables = tuple[np.ndarray, np.ndarray]


class Streets(NamedTuple):
    """Rows of longitude and latitude."""

    legs: dict[tuple[int, int], np.ndarray]
    """By the problem's places."""
    points: np.ndarray
    """Of all the ways, one after another."""
    way: np.ndarray
    """By point."""
    rank: np.ndarray
    """By way: from 0 for a main road to 3 for a service road."""


def with_tables(problem: Problem, tell: Tell = lambda _: None) -> Problem:
    """The problem itself, unless it names an extract and has no tables yet."""
    if not problem.roads or problem.distances:
        return problem
    places = places_of(problem)
    roads = problem.roads.model_copy(update={"sha256": digest_of(Path(problem.roads.file))})
    rows = np.ix_(places.row, places.row)
    with inquiry(dict(problem.confirmed or {})) as routing:
        km, minutes = (table[rows] for table in from_extract(roads, places, tell))
    tables = {"distances": RoadDistances(km), "durations": Durations(minutes)}
    findings = [*without_folders(routing.findings, [Path(roads.file)])]
    log_settled(findings)
    return problem.model_copy(update={"roads": roads, **tables}).with_findings(findings)


def from_extract(roads: Roads, places: Places, tell: Tell) -> Tables:
    try:
        router = _router(Path(roads.file), roads.sha256, places, tell)
        return finished(router.tables(), roads)
    finally:
        tell("")


def finished(tables: Tables, roads: Roads) -> Tables:
    km, minutes = tables
    return km.round(DECIMALS), (minutes * roads.slowdown).round(DECIMALS)


def streets_of(solution: Solution, copies: Sequence[Path] = ()) -> Streets | None:
    """None with no `roads`, or if both the cache and the extract have gone since.

    A stored solution knows only the extract's name and digest. `copies` are files that may be it.
    """
    problem = solution.problem
    if not (problem.roads and problem.roads.sha256 and problem.distances):
        return None
    places = places_of(problem)
    found = _network_of(problem.roads, places, copies or [Path(problem.roads.file)])
    if not found:
        file = problem.roads.file
        log.warning(f"{file} cannot be read as it was, so the map has straight lines")
        return None
    from fleetx.io.roads.osm.paths import lines_of

    network, row = found
    # Places at one point share their row of the network.
    rows_of_leg = {}
    for trip in solution.plan.trips:
        path = solution.distances.path(trip.customers, trip.vehicle_type).tolist()
        for start, end in pairwise(path):
            rows_of_leg[start, end] = (row[start], row[end])
    km = {rows: problem.distances.km[leg] for leg, rows in rows_of_leg.items()}
    lines = lines_of(network, km)
    legs = {leg: lines[rows] for leg, rows in rows_of_leg.items() if rows in lines}
    return Streets(legs, network.points, network.way, network.rank)


def _network_of(
    roads: Roads, places: Places, files: Sequence[Path]
) -> tuple["Network", list[int]] | None:
    """With each place's row in it. From the cache, or else from the file that has the digest."""
    for file in files:
        with suppress(InputError):
            router = _router(file, roads.sha256, places, lambda _: None)
            network = router.cached_network()
            if not network and digest_of(file) == roads.sha256:
                network = router.network()
            if network:
                return network, router.row[places.row].tolist()
    return None


def _router(path: Path, digest: str | None, places: Places, tell: Tell) -> "Router":
    if not (find_spec("osmium") and find_spec("shapely")):
        raise InputError(
            'roads needs more libraries. In the folder of fleetx, run: pip install ".[roads]"'
        )
    from fleetx.io.roads.osm.router import Router

    return Router(path, digest or digest_of(path), places, tell)
