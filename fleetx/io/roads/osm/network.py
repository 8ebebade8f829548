"""The graph of an extract with a problem's places in it."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fleetx.io.roads.osm.costs import ENTRY
from fleetx.io.roads.osm.extract import Extract
from fleetx.io.roads.osm.graph import graph_of


class Network(NamedTuple):
    """Its last vertices are a source for each place, and then a sink for each."""

    costs: np.ndarray
    """With the next two, the arcs as a sparse matrix by rows."""
    targets: np.ndarray
    starts: np.ndarray
    start: np.ndarray
    """By vertex: a position in `points`."""
    end: np.ndarray
    points: np.ndarray
    """Longitude and latitude of the ways' nodes, one way after another."""
    way: np.ndarray
    rank: np.ndarray
    """By way."""
    sources: np.ndarray
    """By place."""

    @property
    def sinks(self) -> np.ndarray:
        return self.sources + len(self.sources)

    @property
    def arcs(self) -> sparse.csr_array:
        return sparse.csr_array((self.costs, self.targets, self.starts), (len(self.start),) * 2)


def network_of(extract: Extract, stops: np.ndarray) -> Network:
    """`stops` are the places' nodes. A van may arrive and leave in either direction."""
    graph = graph_of(extract, stops)
    count = len(stops)
    sources = len(graph.start) + np.arange(count)
    sinks = sources + count
    at = np.flatnonzero(np.isin(extract.node, stops))
    position = at[(stops[:, None] == extract.node[at]).argmax(axis=1)]

    def touching(positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a place and an open street that has one of these positions there."""
        streets = np.flatnonzero(np.isin(positions, at) & np.isfinite(graph.cost))
        place, street = np.nonzero(stops[:, None] == extract.node[positions[streets]])
        return place, streets[street]

    origin, first_street = touching(graph.start)
    destination, last_street = touching(graph.end)
    # From a place to itself, or to another at the same node, there is no drive.
    one, twin = np.nonzero(stops[:, None] == stops)
    # A shop at the mouth of a private road has no more right to it than any other.
    leaving = graph.cost[first_street] + ENTRY * graph.is_local[first_street]
    rows = np.concatenate([sources[origin], last_street, sources[one]])
    targets = np.concatenate([first_street, sinks[destination], sinks[twin]])
    costs = np.concatenate([leaving, np.zeros(len(last_street) + len(one))])

    # They are put in by hand, since a sum of sparse matrices would drop the arcs that cost 0.
    order = np.argsort(rows, kind="stable")
    starts = np.pad(graph.arcs.indptr, (0, 2 * count), "edge")
    slots = starts[rows[order] + 1]
    return Network(
        costs=np.insert(graph.arcs.data, slots, costs[order]),
        targets=np.insert(graph.arcs.indices.astype(np.int32), slots, targets[order]),
        starts=(starts + np.bincount(rows + 1, minlength=len(starts)).cumsum()).astype(np.int32),
        start=np.concatenate([graph.start, position, position], dtype=np.int32),
        end=np.concatenate([graph.end, position, position], dtype=np.int32),
        points=extract.points,
        way=extract.way.astype(np.int32),
        rank=extract.roads["rank"].astype(np.int8),
        sources=sources,
    )
