"""The edge-based graph: its vertices are streets in one direction, and its arcs are turns.

A *street* runs between two junctions. Street `n` is the vertex `2n` along its way, and `2n + 1`
against it.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fleetx.io.roads.osm.costs import ENTRY, packed
from fleetx.io.roads.osm.extract import Extract
from fleetx.io.roads.osm.restrictions import restricted
from fleetx.problem.distances import on_sphere

# A right angle at a crossing takes half of the first. A U-turn takes both.
TURN_SECONDS = 9
U_TURN_SECONDS = 20


class Graph(NamedTuple):
    arcs: sparse.csr_array
    """`[from, to]`: the packed cost of the turn, and of the street that it leads into."""
    start: np.ndarray
    """By vertex: a position in the extract."""
    end: np.ndarray
    cost: np.ndarray
    """By vertex: that of its street."""
    is_local: np.ndarray


def graph_of(extract: Extract, stops: np.ndarray) -> Graph:
    """The nodes `stops` count as junctions."""
    ids, node, uses = np.unique(extract.node, return_inverse=True, return_counts=True)
    node = node.astype(np.int32)
    delay, is_private = _passages(extract, ids)
    is_junction = (uses > 1) | (delay > 0) | is_private | np.isin(ids, stops)
    streets = _streets(extract, is_junction[node])

    start = streets.ravel()
    end = streets[:, ::-1].ravel()
    way = extract.way[start]
    points = 1000 * on_sphere(extract.points)
    cost = _street_costs(extract, points, streets)
    roads = extract.roads
    is_local = np.where(
        start < end, roads["is_local_forward"][way], roads["is_local_backward"][way]
    )

    source, target, seconds = _turns(
        tail=node[start],
        head=node[end],
        is_open=np.isfinite(cost),
        delay=delay,
        heading=_headings(points, start, end),
    )
    # A private gate and the private road behind it are one entry.
    is_through_gate = is_private[node[end]][source] & (target != source ^ 1)
    is_entry = (is_local[target] | is_through_gate) & ~is_local[source]
    arc_cost = packed(seconds) + cost[target] + ENTRY * is_entry
    starts = np.bincount(source + 1, minlength=len(start) + 1).cumsum(dtype=np.int32)
    arcs = sparse.csr_array((arc_cost, target, starts), (len(start),) * 2)
    arcs, original = restricted(arcs, extract.restrictions, extract.way_id[way], extract.node[end])
    return Graph(arcs, start[original], end[original], cost[original], is_local[original])


def _passages(extract: Extract, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each of these nodes: the seconds lost there, and whether it is a private gate."""
    marked = np.searchsorted(ids, np.fromiter(extract.passages, int))
    delay = np.zeros(len(ids))
    delay[marked] = [passage.seconds for passage in extract.passages.values()]
    is_private = np.zeros(len(ids), bool)
    is_private[marked] = [passage.is_local for passage in extract.passages.values()]
    return delay, is_private


def _streets(extract: Extract, is_junction: np.ndarray) -> np.ndarray:
    """`[street, 2]`: the positions at which each starts and ends."""
    is_last = np.diff(extract.way, append=-1) != 0
    is_first = np.roll(is_last, 1)
    cuts = np.flatnonzero(is_junction | is_first | is_last).astype(np.int32)
    return np.column_stack([cuts[:-1], cuts[1:]])[~is_last[cuts[:-1]]]


def _street_costs(extract: Extract, points: np.ndarray, streets: np.ndarray) -> np.ndarray:
    """By vertex. Infinite against a one-way street."""
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1) * (np.diff(extract.way) == 0)
    along = np.append(0, steps.cumsum())
    metres = np.diff(along[streets])
    way = extract.way[streets[:, 0]]
    roads = extract.roads[way]
    speed = np.column_stack([roads["forward"], roads["backward"]]) / 3.6
    # A ferry's stated time is shared among its streets by their lengths.
    share = metres / np.bincount(way, metres[:, 0])[way, None].clip(1e-9)
    crossing = 60 * roads["minutes"][:, None] * share
    seconds = np.where(crossing > 0, crossing, metres / speed.clip(0.1))
    return np.where(speed > 0, packed(seconds, metres), np.inf).ravel()


def _headings(points: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """`[3, vertex]`: the unit vector in which each sets off."""
    steps = (points[start + np.sign(end - start)] - points[start]).astype(np.float32).T
    return steps / np.linalg.norm(steps, axis=0).clip(1e-9)


def _turns(
    tail: np.ndarray, head: np.ndarray, is_open: np.ndarray, delay: np.ndarray, heading: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From which vertex to which, in order, and their seconds. `delay` is by node."""
    vertices = np.flatnonzero(is_open).astype(np.int32)
    leaving = sparse.csr_array(
        (np.ones(len(vertices), bool), (tail[vertices], vertices)), (len(delay), len(tail))
    )
    row, target = leaving[head[vertices]].tocoo().coords
    source = vertices[row]
    node = head[source]
    is_back = target == source ^ 1
    # A van turns round only at a barrier, or where no other two-way street goes on.
    is_two_way = is_open.reshape(-1, 2).all(axis=1).repeat(2)
    is_blocked = np.isinf(delay)
    may_turn_round = is_blocked | (np.bincount(tail[is_two_way], minlength=len(delay)) <= 1)
    kept = np.where(is_back, may_turn_round[node], ~is_blocked[node])
    source, target, node, is_back = (values[kept] for values in (source, target, node, is_back))
    # From 0 for straight on to 1 for a hairpin.
    bend = (1 + sum(axis[source ^ 1] * axis[target] for axis in heading)) / 2
    is_crossing = np.bincount(tail, minlength=len(delay)) > 2
    seconds = TURN_SECONDS * is_crossing[node] * np.maximum(bend, 0) + delay[node]
    return source, target, np.where(is_back, TURN_SECONDS + U_TURN_SECONDS, seconds)
