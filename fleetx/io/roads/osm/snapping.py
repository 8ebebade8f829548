"""Moving each place to the nearest point of a road on which a van can arrive, stop and leave."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fleetx.io.roads.osm.extract import Extract
from fleetx.io.roads.osm.graph import Graph
from fleetx.problem.distances import on_sphere

# The index has a point for each piece of road of at most so many kilometres, or about so many.
PIECE_KM = 0.15
MOST_PIECES = 4_000_000
# A place that is so many pieces away is only told its distance.
AFAR = 200
# Within so many kilometres, a place stops at a node, and so on all the streets that meet there.
AT_NODE = 0.001


class Snaps(NamedTuple):
    position: np.ndarray
    """Each place lies between this position and the next."""
    share: np.ndarray
    km: np.ndarray


def snapped(extract: Extract, graph: Graph, places: np.ndarray) -> tuple[Snaps, Snaps, Snaps]:
    """To the connected network, to any road, and to any with longitude and latitude swapped."""
    points = on_sphere(extract.points)
    may_stop = extract.roads["may_stop"][extract.way[1:]]
    segments = np.flatnonzero((np.diff(extract.way) == 0) & may_stop)
    nearest, swapped = _nearest(points, segments, on_sphere(places), on_sphere(places[:, ::-1]))

    part, size = _connected_parts(graph, len(points))
    # The largest part will not do for a business on a smaller island.
    votes = np.bincount(part[nearest.position], minlength=len(size)) * (size > 1)
    largest = np.bincount(part[segments], size[part[segments]] > 1).argmax()
    main = votes.argmax() if 2 * votes.max() > len(places) else largest
    if (part[nearest.position] == main).all() and size[main] > 1:
        return nearest, nearest, swapped
    is_connected = (part[segments] == main) & (size[main] > 1)
    (connected,) = _nearest(points, segments[is_connected], on_sphere(places))
    return connected, nearest, swapped


def _connected_parts(graph: Graph, positions: int) -> tuple[np.ndarray, np.ndarray]:
    """The part of the network in which each position lies, and each part's count of vertices."""
    _, label = connected_components(graph.arcs, connection="strong")
    size = np.bincount(label)
    # A street counts in the largest part that holds either direction of it.
    order = np.argsort(size[label], kind="stable")
    part = np.full(positions, -1)
    part[np.minimum(graph.start, graph.end)[order]] = label[order]
    street_start = np.maximum.accumulate(np.where(part < 0, 0, np.arange(positions)))
    return part[street_start], size


def km_to_closed_streets(extract: Extract, places: np.ndarray) -> np.ndarray:
    segments = np.flatnonzero(np.diff(extract.closed_way) == 0)
    return _nearest(on_sphere(extract.closed_points), segments, on_sphere(places))[0].km


def with_stops(extract: Extract, snaps: Snaps) -> tuple[Extract, np.ndarray]:
    """The extract with a node where each place is, and each place's node."""
    snaps = _beside_barriers(extract, snaps)
    stops = extract.node[snaps.position + (snaps.share == 1)]
    is_new = snaps.share % 1 > 0
    between_nodes = np.column_stack([snaps.position, snaps.share])[is_new]
    spots, spot_of_place = np.unique(between_nodes, axis=0, return_inverse=True)
    after = spots[:, 0].astype(int)
    ids = extract.node.max() + 1 + np.arange(len(spots))
    stops[is_new] = ids[spot_of_place.ravel()]
    # A street may cross longitude 180.
    step = (extract.points[after + 1] - extract.points[after] + 180) % 360 - 180
    points = (extract.points[after] + spots[:, 1:] * step + 180) % 360 - 180
    longer = replace(
        extract,
        node=np.insert(extract.node, after + 1, ids),
        points=np.insert(extract.points, after + 1, points, axis=0),
        way=np.insert(extract.way, after + 1, extract.way[after]),
    )
    return longer, stops


def _beside_barriers(extract: Extract, snaps: Snaps) -> Snaps:
    """From a stop on a barrier itself, a van could leave on the other side."""
    barriers = [
        node
        for node, passage in extract.passages.items()
        if passage.is_local or passage.seconds == np.inf
    ]
    node = extract.node[snaps.position + (snaps.share == 1)]
    is_on_one = (snaps.share % 1 == 0) & np.isin(node, barriers)
    return snaps._replace(share=np.where(is_on_one, snaps.share.clip(1e-4, 1 - 1e-4), snaps.share))


def _nearest(points: np.ndarray, segments: np.ndarray, *lists: np.ndarray) -> list[Snaps]:
    """For each of these lists of places."""
    if not len(segments):
        return [Snaps(*np.full((3, len(places)), np.inf)) for places in lists]
    start = points[segments]
    step = points[segments + 1] - start
    length = np.linalg.norm(step, axis=1)
    piece = max(PIECE_KM, length.sum() / MOST_PIECES)
    pieces = 1 + (length // piece).astype(int)
    owner = np.arange(len(segments)).repeat(pieces)
    middle = (np.arange(len(owner)) - (pieces.cumsum() - pieces)[owner] + 0.5) / pieces[owner]
    tree = KDTree(start[owner] + middle[:, None] * step[owner], 64, balanced_tree=False)

    def snap(place: np.ndarray) -> tuple[int, float, float]:
        # From afar, many roads are about as near as the nearest, and any of them will do.
        km, index = tree.query(place, eps=0.01)
        is_afar = km > AFAR * piece
        near = np.unique(owner[index if is_afar else tree.query_ball_point(place, km + piece / 2)])
        offset = place - start[near]
        share = ((offset * step[near]).sum(axis=1) / (length[near] ** 2).clip(1e-18)).clip(0, 1)
        away = np.linalg.norm(offset - share[:, None] * step[near], axis=1)
        best = away.argmin()
        end = share[best].round()
        is_at_node = abs(share[best] - end) * length[near[best]] < AT_NODE
        return segments[near[best]], end if is_at_node else share[best], away[best]

    def snap_all(places: np.ndarray) -> Snaps:
        positions, shares, km = zip(*map(snap, places), strict=True)
        return Snaps(np.array(positions), np.array(shares), np.array(km))

    return [snap_all(places) for places in lists]
