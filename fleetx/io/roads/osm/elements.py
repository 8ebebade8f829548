"""What is kept of a map's nodes, ways and relations while its file is read."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from fleetx.io.roads.osm import profile
from fleetx.io.roads.osm.conditions import Tags
from fleetx.io.roads.osm.file import CUT_IT_DOWN
from fleetx.runtime.errors import InputError

# Coordinates are whole numbers, as in OpenStreetMap's database and in libosmium.
PER_DEGREE = 10**7
NOWHERE = 2**31 - 1
ROAD = np.dtype(list(profile.Road.__annotations__.items()))

Node = tuple[int, int, int]
"""Its id, longitude and latitude."""
Member = tuple[str, str, int]
"""Its role, `n` for a node or `w` for a way, and its id."""


class Restriction(NamedTuple):
    is_only: bool
    """Whether this is the one way on, and not a banned one."""
    from_way: int
    via_node: int | None
    via_ways: frozenset[int]
    to_way: int


class Elements:
    """They may come in any order."""

    def __init__(self, source: str, most_nodes: int) -> None:
        self.passages: dict[int, profile.Passage] = {}
        self.restrictions: list[Restriction] = []
        self.deleted_nodes: list[int] = []
        self._source = source
        self._most_nodes = most_nodes
        # Flat rows of three numbers, since there may be millions.
        self._nodes = array("q")
        self._ways = array("q")
        self._way_nodes = array("q")
        # Most ways share their tags with many others.
        self._kinds: dict[tuple[tuple[str, str], ...], int | None] = {}
        self._roads: list[profile.Road] = []

    def add_location(self, node: Node) -> None:
        """For the ways that name this node, and have it `NOWHERE`."""
        self._nodes.extend(node)

    def add_node_tags(self, node: int, tags: Tags) -> None:
        passage = profile.passage_at(tags)
        if passage != profile.FREE:
            self.passages[node] = passage

    def add_way(self, way: int, tags: Iterable[tuple[str, str]], nodes: Iterable[Node]) -> None:
        known = tuple((key, value) for key, value in tags if profile.is_way_key(key))
        if known not in self._kinds:
            road = profile.road_of(dict(known))
            self._kinds[known] = len(self._roads) if road else None
            if road:
                self._roads.append(road)
        if (kind := self._kinds[known]) is None:
            return
        before = len(self._way_nodes)
        self._way_nodes.extend(chain.from_iterable(nodes))
        self._ways.extend((way, kind, (len(self._way_nodes) - before) // 3))
        if len(self._way_nodes) > 3 * self._most_nodes:
            limit = f"more than the limit of {self._most_nodes:,} nodes"
            raise InputError(f"{self._source}: its roads have {limit}. {CUT_IT_DOWN}")

    def add_relation(self, tags: Tags, members: Sequence[Member]) -> None:
        if not (rule := profile.turn_rule(tags)):
            return

        def having(*wanted: str) -> list[int]:
            return [ref for role, kind, ref in members if (role, kind) == wanted]

        via_nodes = having("via", "n")
        via_ways = having("via", "w")
        # A sound restriction goes by a node or by ways.
        if bool(via_nodes) == bool(via_ways):
            return
        for from_way, to_way in product(having("from", "w"), having("to", "w")):
            restriction = Restriction(
                is_only=rule == "only",
                from_way=from_way,
                via_node=via_nodes[0] if via_nodes else None,
                via_ways=frozenset(via_ways),
                to_way=to_way,
            )
            self.restrictions.append(restriction)

    def has_negative_nodes(self) -> bool:
        return bool((_rows(self._way_nodes)[:, 0] < 0).any())

    def ways(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each one's id, road and count of nodes."""
        ids, kinds, counts = _rows(self._ways).T
        return ids, np.array(self._roads, ROAD)[kinds], counts

    def way_nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """Ids and degrees, one way after another. A node that the file lacks is off the globe."""
        table = _rows(self._way_nodes)
        nodes = _rows(self._nodes)
        nodes = nodes[np.argsort(nodes[:, 0], kind="stable")]
        rows = np.flatnonzero(table[:, 1] == NOWHERE)
        rows = rows[np.isin(table[rows, 0], nodes[:, 0])]
        table[rows] = nodes[np.searchsorted(nodes[:, 0], table[rows, 0])]
        return table[:, 0], table[:, 1:] / PER_DEGREE


def _rows(cells: "array[int]") -> np.ndarray:
    return np.frombuffer(cells, np.int64).reshape(-1, 3)
