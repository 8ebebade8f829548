"""The streets of some legs, whose lengths are known.

SciPy's search would set up the whole network for each of thousands of short legs. This one keeps
to the ellipse in which a drive of the known length must lie.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np

from fleetx.io.roads.osm.costs import PER_METRE, TIME
from fleetx.io.roads.osm.network import Network
from fleetx.problem.distances import on_sphere
from fleetx.runtime.jit import as_int, kernel

Leg = tuple[int, int]
# Lengths are rounded street by street, so they may fall a little short of a straight line.
SLACK_SHARE, SLACK_METRES = 0.98, 10
# With more goals than this, their ellipses cost more than they save.
MOST_ELLIPSES = 16


def lines_of(network: Network, km: Mapping[Leg, float]) -> dict[Leg, np.ndarray]:
    """Longitude and latitude along each leg between two places, if a drive so short exists."""
    ends = 1000 * on_sphere(network.points)[network.end]
    arrivals = Counter(b for _, b in km)
    # One search finds all legs from a place, and one backward search all those to a depot.
    searches: tuple[dict[int, list[Leg]], ...] = defaultdict(list), defaultdict(list)
    for leg in km:
        is_backward = int(arrivals[leg[1]] > MOST_ELLIPSES)
        searches[is_backward][leg[is_backward]].append(leg)
    lines, terminals = {}, (network.sources, network.sinks)
    best, before = np.full(len(ends), np.inf), np.zeros(len(ends), np.int32)
    for back in (own for own in (0, 1) if searches[own]):
        arcs = network.arcs.T.tocsr() if back else network.arcs
        for place, legs in searches[back].items():
            root, goals = (
                terminals[back][place],
                terminals[1 - back][[leg[1 - back] for leg in legs]],
            )
            metres = np.array([1000 * km[leg] + SLACK_METRES for leg in legs])
            graph = arcs.data, arcs.indices, arcs.indptr
            found = _search(*graph, ends, root, goals, metres, best, before)
            for leg, path in zip(legs, np.split(found, np.flatnonzero(found < 0)), strict=False):
                if len(path := path[path >= 0]):
                    lines[leg] = _line(network, path if back else path[::-1])
    return lines


def _line(network: Network, vertices: np.ndarray) -> np.ndarray:
    start, end = network.start[vertices], network.end[vertices]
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
    queue, seen, left = [(0.0, root)], [root], len(goals)
    best[root], first, last = 0.0, goals.min(), goals.max()
    while queue and left:
        cost, vertex = heapq.heappop(queue)
        if cost > best[vertex]:
            continue
        is_near, driven = len(goals) > MOST_ELLIPSES, int(cost) % int(TIME) / PER_METRE
        for n in range(len(goals) if not is_near or first <= vertex <= last else 0):
            squared, left = 0.0, left - (goals[n] == vertex)
            for axis in range(3):
                squared += (ends[vertex, axis] - ends[goals[n], axis]) ** 2
            is_near |= driven + SLACK_SHARE * squared**0.5 <= metres[n]
        for arc in range(starts[vertex], starts[vertex + is_near]):
            target = as_int(targets[arc])
            if cost + costs[arc] < best[target]:
                best[target], before[target] = cost + costs[arc], vertex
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
