"""The key `roads`: a problem's tables, and its plan's streets, from an extract."""

import logging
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
        return finished(_router(roads, places, tell).tables(), roads)
    finally:
        tell("")


def finished(tables: Tables, roads: Roads) -> Tables:
    km, minutes = tables
    return km.round(DECIMALS), (minutes * roads.slowdown).round(DECIMALS)


def streets_of(solution: Solution) -> Streets | None:
    """None with no `roads`, or if both the cache and the extract have gone since."""
    problem = solution.problem
    if not (problem.roads and problem.roads.sha256 and problem.distances):
        return None
    network, roads, places = None, problem.roads, places_of(problem)
    with suppress(InputError):
        network = (router := _router(roads, places, lambda _: None)).cached_network()
        if not network and digest_of(Path(roads.file)) == roads.sha256:
            network = router.network()
    if not network:
        log.warning(f"{roads.file} cannot be read as it was, so the map has straight lines")
        return None
    from fleetx.io.roads.osm.paths import lines_of

    row = router.row[places.row].tolist()
    paths = (solution.distances.path(t.customers, t.vehicle_type) for t in solution.plan.trips)
    own = {(a, b): (row[a], row[b]) for path in paths for a, b in pairwise(path.tolist())}
    lines = lines_of(network, {own[leg]: problem.distances.km[leg] for leg in own})
    found = {leg: lines[own[leg]] for leg in own if own[leg] in lines}
    return Streets(found, network.points, network.way, network.rank)


def _router(roads: Roads, places: Places, tell: Tell) -> "Router":
    if not (find_spec("osmium") and find_spec("shapely")):
        raise InputError(
            'roads needs more libraries. In the folder of fleetx, run: pip install ".[roads]"'
        )
    from fleetx.io.roads.osm.router import Router

    path = Path(roads.file)
    return Router(path, roads.sha256 or digest_of(path), places, tell)
