"""Turn restrictions, as sequences of streets that no drive may hold.

One of two streets is an arc to drop. A longer one needs copies of the streets in its middle, which
remember the way by which they were reached.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy import sparse

from fleetx.io.roads.osm.elements import Restriction

Drive = tuple[int, ...]
# Real restrictions span a few streets. This ends the search along a faulty one.
MOST_STEPS = 1000


def restricted(
    arcs: sparse.csr_array, restrictions: list[Restriction], way: np.ndarray, head: np.ndarray
) -> tuple[sparse.csr_array, np.ndarray]:
    """The arcs that obey them, and the original of each vertex. `way` and `head` are ids."""
    count = arcs.shape[0]
    if not (banned := set(_banned_drives(arcs, restrictions, way, head))):
        return arcs, np.arange(count)
    beginnings = sorted({drive[:n] for drive in banned for n in range(2, len(drive))})
    copies = {drive: count + n for n, drive in enumerate(beginnings)}
    original = np.append(np.arange(count), np.array([drive[-1] for drive in beginnings], int))
    arcs = arcs[original]
    arcs.resize((len(original),) * 2)
    first_streets = {drive[:1]: drive[0] for drive in banned}
    for drive, vertex in (first_streets | copies).items():
        for arc in range(*arcs.indptr[vertex : vertex + 2]):
            onward = (*drive, int(arcs.indices[arc]))
            endings = [onward[n:] for n in range(len(drive))]
            # It leads to the copy that remembers most of the way, if there is one.
            remembering = (copies[ending] for ending in endings if ending in copies)
            arcs.indices[arc] = next(remembering, onward[-1])
            if banned.intersection(endings):
                arcs.data[arc] = np.inf
    is_kept = np.isfinite(arcs.data)
    starts = np.append(0, is_kept.cumsum()).astype(np.int32)[arcs.indptr]
    kept = arcs.data[is_kept], arcs.indices[is_kept], starts
    return sparse.csr_array(kept, arcs.shape), original


def _banned_drives(
    arcs: sparse.csr_array, restrictions: list[Restriction], way: np.ndarray, head: np.ndarray
) -> Iterator[Drive]:
    def exits(vertex: int) -> list[int]:
        return arcs.indices[arcs.indptr[vertex] : arcs.indptr[vertex + 1]].tolist()

    def drives_of(rule: Restriction) -> Iterator[Drive]:
        first, end = np.searchsorted(ordered, [rule.from_way, rule.from_way + 1])
        on_from_way = order[first:end].tolist()
        begun: list[Drive] = [
            (vertex,) for vertex in on_from_way if rule.via_node in (None, head[vertex])
        ]
        for drive in islice(begun, len(begun) + MOST_STEPS):
            is_through = {int(way[vertex]) for vertex in drive[1:]} == rule.via_ways
            for vertex in exits(drive[-1]):
                # From a way on to itself is a U-turn, and not straight on.
                is_straight_on = way[vertex] == way[drive[-1]] and vertex != drive[-1] ^ 1
                is_meant = way[vertex] == rule.to_way and (rule.is_only or not is_straight_on)
                if is_through and is_meant:
                    yield (*drive, vertex)
                elif way[vertex] in rule.via_ways and not {vertex, vertex ^ 1} & {*drive}:
                    begun.append((*drive, vertex))

    order = np.argsort(way, kind="stable")
    ordered = way[order]
    for rule in restrictions:
        drives = [*drives_of(rule)]
        if not rule.is_only:
            yield from drives
            continue
        allowed = {drive[:n] for drive in drives for n in range(2, len(drive) + 1)}
        possible = {(*drive[:-1], turn) for drive in allowed for turn in exits(drive[-2])}
        yield from possible - allowed
