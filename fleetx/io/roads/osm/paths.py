"""The streets of some legs, whose lengths are known.

SciPy's search would set up the whole network for each of thousands of short legs. This one keeps
to the ellipse in which a drive of the known length must lie.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from fleetx.io.roads.osm.costs import PER_METRE, TIME
from fleetx.io.roads.osm.network import Network
from fleetx.problem.distances import on_sphere
from fleetx.runtime.jit import as_int, kernel

Leg = tuple[int, int]
# Lengths are rounded street by street, so they may fall a little short of a straight line.
SLACK_SHARE = 0.98
SLACK_METRES = 10
# With more goals than this, their ellipses cost more than they save.
MOST_ELLIPSES = 16


def lines_of(network: Network, km: Mapping[Leg, float]) -> dict[Leg, np.ndarray]:
    """Longitude and latitude along each leg between two places, if a drive so short exists."""
    arrivals = Counter(end for _, end in km)
    # One search finds all legs from a place, and one backward search all those to a depot.
    to_depots = {leg: length for leg, length in km.items() if arrivals[leg[1]] > MOST_ELLIPSES}
    others = {leg: length for leg, length in km.items() if leg not in to_depots}
    paths = [
        *_paths(network, others, is_backward=False),
        *_paths(network, to_depots, is_backward=True),
    ]
    return {leg: _line(network, vertices) for leg, vertices in paths if len(vertices)}


def _paths(
    network: Network, km: Mapping[Leg, float], is_backward: bool
) -> Iterator[tuple[Leg, np.ndarray]]:
    """Each leg's vertices in the order of the drive, or none."""
    if not km:
        return
    legs_by_root = defaultdict[int, dict[Leg, int]](dict)
    sinks = network.sinks
    for leg in km:
        source = network.sources[leg[0]]
        sink = sinks[leg[1]]
        root, goal = (sink, source) if is_backward else (source, sink)
        legs_by_root[root][leg] = goal

    arcs = network.arcs.T.tocsr() if is_backward else network.arcs
    ends = 1000 * on_sphere(network.points)[network.end]
    best = np.full(len(ends), np.inf)
    before = np.zeros(len(ends), np.int32)
    for root, goal_of in legs_by_root.items():
        found = _search(
            costs=arcs.data,
            targets=arcs.indices,
            starts=arcs.indptr,
            ends=ends,
            root=root,
            goals=np.array(list(goal_of.values())),
            metres=np.array([1000 * km[leg] + SLACK_METRES for leg in goal_of]),
            best=best,
            before=before,
        )
        for leg, marked in zip(goal_of, np.split(found, np.flatnonzero(found < 0)), strict=False):
            to_root = marked[marked >= 0]
            yield leg, to_root if is_backward else to_root[::-1]


def _line(network: Network, vertices: np.ndarray) -> np.ndarray:
    start = network.start[vertices]
    end = network.end[vertices]
    count = abs(end - start)
    nth = 1 + np.arange(count.sum()) - (count.cumsum() - count).repeat(count)
    positions = start.repeat(count) + np.sign(end - start).repeat(count) * nth
    return network.points[np.concatenate([start[:1], positions if len(positions) else end[:1]])]


@kernel
def _search(
    costs: np.ndarray,
    targets: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    root: int,
    goals: np.ndarray,
    metres: np.ndarray,
    best: np.ndarray,
    before: np.ndarray,
) -> np.ndarray:
    """Dijkstra's method. For each goal, the vertices from it back to the root, and then -1.

    `best` must be infinite, and is left so.
    """
    queue = [(0.0, root)]
    seen = [root]
    best[root] = 0.0
    goals_left = len(goals)
    first_goal = goals.min()
    last_goal = goals.max()
    while queue and goals_left:
        cost, vertex = heapq.heappop(queue)
        if cost > best[vertex]:
            continue
        if first_goal <= vertex <= last_goal:
            for goal in goals:
                if goal == vertex:
                    goals_left -= 1
        is_near = len(goals) > MOST_ELLIPSES
        if not is_near:
            driven = int(cost) % int(TIME) / PER_METRE
            for n in range(len(goals)):
                squared = 0.0
                for axis in range(3):
                    squared += (ends[vertex, axis] - ends[goals[n], axis]) ** 2
                is_near |= driven + SLACK_SHARE * squared**0.5 <= metres[n]
        if not is_near:
            continue
        for arc in range(starts[vertex], starts[vertex + 1]):
            target = as_int(targets[arc])
            if cost + costs[arc] < best[target]:
                best[target] = cost + costs[arc]
                before[target] = vertex
                seen.append(target)
                heapq.heappush(queue, (best[target], target))
    found = []
    for goal in goals:
        vertex = goal if best[goal] < np.inf else -1
        while vertex >= 0:
            found.append(vertex)
            vertex = as_int(before[vertex]) if vertex != root else -1
        found.append(-1)
    for vertex in seen:
        best[vertex] = np.inf
    return np.array(found)
