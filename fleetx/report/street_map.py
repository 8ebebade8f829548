"""The streets and the legs along them, thinned until the report has room for them."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from fleetx.io.roads.routing import Streets

# In the report, for the streets and for the legs.
STREET_BYTES = 4_500_000
LEG_BYTES = 3_500_000
# A line may be drawn so many metres off its course.
TOLERANCE = 2.0
# Streets are drawn this far round the routes: metres, and a share of their extent.
MARGIN = 1000
MARGIN_SHARE = 0.5
# By rank. Where not all streets fit, those stay whose distance from a place counts for least.
REMOTENESS = np.array([0.01, 0.1, 1, 3])


class Lines(NamedTuple):
    points: np.ndarray
    """In metres, one line after another."""
    line: np.ndarray
    """By point: from 0 up."""

    @property
    def firsts(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.line, prepend=-1))

    def only(self, is_kept: np.ndarray) -> "Lines":
        kept = is_kept[self.line]
        return Lines(self.points[kept], (is_kept.cumsum() - 1)[self.line[kept]])

    def simplified(self, tolerance: float) -> "Lines":
        shapes = shapely.linestrings(self.points, indices=self.line)
        shapes = shapely.simplify(shapes, tolerance, preserve_topology=False)
        return Lines(*shapely.get_coordinates(shapes, return_index=True))

    def steps(self) -> np.ndarray:
        """Whole metres: each line's first point, and from there to each next."""
        whole = self.points.round().astype(int)
        steps = np.diff(whole, axis=0, prepend=0)
        steps[self.firsts] = whole[self.firsts]
        return steps

    def sizes(self) -> np.ndarray:
        """By line: its bytes as JSON."""
        steps = self.steps()
        digits = np.log10(abs(steps).clip(1)).astype(int) + 1
        with_sign_and_comma = digits + (steps < 0) + 1
        return np.bincount(self.line, with_sign_and_comma.sum(axis=1)) + len("[]")

    def listed(self) -> list[list[int]]:
        """Each line's steps as one flat list."""
        flat = self.steps().ravel().tolist()
        borders = [*(2 * self.firsts).tolist(), len(flat)]
        return [flat[first:end] for first, end in pairwise(borders)]


def street_data(
    streets: Streets, places: np.ndarray, flattened: Callable[[np.ndarray], np.ndarray]
) -> dict[str, Any]:
    """`flattened` gives kilometres for degrees, and `places` are in those."""
    place_metres = 1000 * places
    courses = list(streets.legs.values())
    leg_points = np.vstack([np.zeros((0, 2)), *courses])
    leg_of_point = np.arange(len(courses)).repeat([len(course) for course in courses])
    legs = Lines(1000 * flattened(leg_points), leg_of_point)

    ways = Lines(1000 * flattened(streets.points), streets.way)
    is_near = _is_near(ways, np.vstack([place_metres, legs.points]))
    ways = ways.only(is_near).simplified(TOLERANCE)
    ranks = streets.rank[is_near]
    is_kept = _has_room(ways, ranks, place_metres)

    leg_names = [f"{start} {end}" for start, end in streets.legs]
    leg_lines = _thinned(legs).listed() if courses else []
    by_rank = [ways.only(is_kept & (ranks == rank)) for rank in range(len(REMOTENESS))]
    return {
        "streets": [lines.listed() for lines in by_rank],
        "legs": dict(zip(leg_names, leg_lines, strict=True)),
        "has_all_streets": bool(is_kept.all()),
    }


def _is_near(ways: Lines, routes: np.ndarray) -> np.ndarray:
    """By way: whether it has a point in a square round the routes' points."""
    low = routes.min(axis=0)
    high = routes.max(axis=0)
    reach = MARGIN + (0.5 + MARGIN_SHARE) * (high - low).max()
    is_inside = (abs(ways.points - (low + high) / 2) < reach).all(axis=1)
    return np.bincount(ways.line, is_inside) > 0


def _has_room(ways: Lines, ranks: np.ndarray, places: np.ndarray) -> np.ndarray:
    """By way: whether it is among those that fit in the report."""
    sizes = ways.sizes()
    is_kept = np.ones(len(ranks), bool)
    if sizes.sum() > STREET_BYTES:
        away = np.minimum.reduceat(KDTree(places).query(ways.points)[0], ways.firsts)
        order = np.argsort(away * REMOTENESS[ranks])
        is_kept[order] = sizes[order].cumsum() <= STREET_BYTES
    return is_kept


def _thinned(legs: Lines) -> Lines:
    for tolerance in TOLERANCE * 3.0 ** np.arange(8):
        legs = legs.simplified(tolerance)
        if legs.sizes().sum() <= LEG_BYTES:
            break
    return legs
