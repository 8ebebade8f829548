"""The cheapest drives between all places, by nested dissection.

A search from each place would cover the whole network each time. Here the map is halved again and
again. In a small cell, Dijkstra's method finds the costs from each way in to each way out. Two
cells' tables are then joined by eliminating the streets between them, as Floyd and Warshall's
method does. A place is a way in and a way out of every cell that holds it.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from fleetx.io.roads.osm.network import Network
from fleetx.problem.distances import on_sphere
from fleetx.runtime.jit import kernel

SMALL_CELL = 1200
# A cell with a wider cut is searched whole, since its table would take too much memory.
WIDEST_CUT = 6000
# So many rows take each pivot together, while it is in the processor's cache.
ROWS_AT_A_TIME = 8
MOST_SEARCHED = 20_000_000
# Of a cell's work, about this share is in joining its halves.
JOINING = 0.05


class Cell(NamedTuple):
    vertices: np.ndarray
    """In order: all those that start or end in it."""
    starts_in: np.ndarray
    ends_in: np.ndarray


class Table(NamedTuple):
    entries: np.ndarray
    exits: np.ndarray
    costs: np.ndarray
    """From the end of each entry to the end of each exit."""


def cheapest_drives(network: Network, threads: int, hear: Callable[[float], None]) -> np.ndarray:
    """`[from, to]`: packed costs. It calls `hear` with the share that is done."""
    is_used = np.diff(network.starts) > 0
    is_used[network.targets] = True
    vertices = np.flatnonzero(is_used).astype(np.int32)
    is_source = np.isin(vertices, network.sources)
    is_sink = np.isin(vertices, network.sinks)
    whole = Cell(vertices, starts_in=~is_source, ends_in=~is_sink)
    table = _Dissection(network, hear).table_of(whole, share=1, threads=threads)
    count = len(network.sources)
    costs = np.empty((count, count))
    costs[np.ix_(table.entries - network.sources[0], table.exits - network.sinks[0])] = table.costs
    return costs


class _Dissection:
    def __init__(self, network: Network, hear: Callable[[float], None]) -> None:
        self._arcs = network.arcs
        self._start = network.start
        self._end = network.end
        self._hear = hear
        self._done = 0.0
        self._stopped = threading.Event()
        lon, lat = network.points[network.start[network.sources[0]]]
        axes = on_sphere(np.array([[lon + 90, 0], [lon, lat + 90]]))
        # Term by term, so that a node which is on several ways has exactly one place.
        east, north = ((on_sphere(network.points) * axis).sum(axis=1) for axis in axes)
        self._along = np.array([east, north, east + north, east - north], np.float32).T.copy()

    def table_of(self, cell: Cell, share: float, threads: int) -> Table:
        if self._stopped.is_set():
            raise KeyboardInterrupt
        if not (halves := self._halves(cell)):
            table = self._searched(cell)
        else:
            table = _joined(*self._tables(halves, (1 - JOINING) * share / 2, threads))
        self._done += share * JOINING if halves else share
        self._hear(self._done)
        return table

    def _tables(self, halves: list[Cell], share: float, threads: int) -> list[Table]:
        if threads < 2:
            return [self.table_of(half, share, 1) for half in halves]
        with ThreadPoolExecutor(2) as pool:
            try:
                return [*pool.map(lambda half: self.table_of(half, share, threads // 2), halves)]
            except BaseException:
                self._stopped.set()
                raise

    def _halves(self, cell: Cell) -> list[Cell]:
        """Along the line through its middle that crosses the fewest streets."""
        if len(cell.vertices) <= SMALL_CELL:
            return []
        inner = cell.vertices[cell.starts_in & cell.ends_in]
        if not len(inner):
            return []
        sample = inner[:: 1 + len(inner) // 50_000]
        starts = self._along[self._start[sample]]
        ends = self._along[self._end[sample]]
        middle = np.partition(ends, len(ends) // 2, axis=0)[len(ends) // 2]
        is_beyond = ends > middle
        cuts = ((starts > middle) != is_beyond).sum(axis=0) * len(inner) / len(sample)
        cuts[is_beyond.mean(axis=0) < 0.25] = np.inf
        axis = cuts.argmin()
        if cuts[axis] > WIDEST_CUT:
            return []
        starts_beyond = self._along[self._start[cell.vertices], axis] > middle[axis]
        ends_beyond = self._along[self._end[cell.vertices], axis] > middle[axis]
        halves = []
        for is_far_half in False, True:
            starts_in = cell.starts_in & (starts_beyond == is_far_half)
            ends_in = cell.ends_in & (ends_beyond == is_far_half)
            kept = starts_in | ends_in
            halves.append(Cell(cell.vertices[kept], starts_in[kept], ends_in[kept]))
        return halves

    def _searched(self, cell: Cell) -> Table:
        vertices = cell.vertices
        rows = self._arcs[vertices[cell.ends_in]]
        starts = rows.indptr[np.append(0, cell.ends_in.cumsum())]
        targets = np.searchsorted(vertices, rows.indices).astype(np.int32)
        arcs = sparse.csr_array((rows.data, targets, starts), (len(vertices),) * 2)
        entries = np.flatnonzero(~cell.starts_in)
        exits = np.flatnonzero(~cell.ends_in)
        batches = np.array_split(entries, 1 + len(entries) * len(vertices) // MOST_SEARCHED)
        costs = np.vstack([dijkstra(arcs, indices=batch)[:, exits] for batch in batches])
        return Table(vertices[entries], vertices[exits], costs)


def _joined(one: Table, other: Table) -> Table:
    """Its rows and columns are the streets from one to the other, those back, and the rest."""
    there = np.intersect1d(one.exits, other.entries)
    back = np.intersect1d(other.exits, one.entries)
    shared = np.append(there, back)
    count = len(shared)

    def with_shared_first(*vertices: np.ndarray) -> np.ndarray:
        rest = np.setdiff1d(np.concatenate(vertices), shared, assume_unique=True)
        return np.append(shared, rest)

    entries = with_shared_first(one.entries, other.entries)
    exits = with_shared_first(one.exits, other.exits)
    costs = np.full((len(entries), len(exits)), np.inf)
    for half in one, other:
        costs[np.ix_(_places(half.entries, entries), _places(half.exits, exits))] = half.costs
    _eliminate(costs, count)
    return Table(entries[count:], exits[count:], costs[count:, count:].copy())


def _places(some: np.ndarray, among: np.ndarray) -> np.ndarray:
    order = among.argsort()
    return order[np.searchsorted(among, some, sorter=order)]


@kernel
def _eliminate(costs: np.ndarray, count: int) -> None:
    """Let every later row and column pass through the first `count`."""
    for first in range(0, len(costs), ROWS_AT_A_TIME):
        end = min(first + ROWS_AT_A_TIME, len(costs))
        for pivot in range(min(count, end)):
            onward = costs[pivot, pivot + 1 :]
            for row in range(max(first, pivot + 1), end):
                so_far = costs[row, pivot]
                best = costs[row, pivot + 1 :]
                if so_far < np.inf:
                    for column in range(len(best)):
                        best[column] = min(best[column], so_far + onward[column])
