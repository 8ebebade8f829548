"""Reading the roads of an extract."""

import os
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from tempfile import gettempdir
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import osmium

from fleetx.io.atomic import new_folder, removed_after
from fleetx.io.roads.osm import profile
from fleetx.io.roads.osm.file import CUT_IT_DOWN, form_of
from fleetx.io.roads.progress import Tell, bar
from fleetx.runtime.errors import InputError

# Of the ways that a van may use. With more, routing would not fit in a laptop's memory.
MOST_WAY_NODES = 8_000_000
BYTES_AT_A_TIME = 2**22
ROAD = np.dtype(list(profile.Road.__annotations__.items()))
_TAG = re.compile(f",({'|'.join(profile.WAY_KEYS)})=([^,]*)".encode())
_LETTERS_TO_SPACES = bytes.maketrans(b"Nnxy,", b"     ")


class Restriction(NamedTuple):
    is_only: bool
    """Whether this is the one way on, and not a banned one."""
    from_way: int
    via_node: int | None
    via_ways: frozenset[int]
    to_way: int


@dataclass(frozen=True)
class Extract:
    """The ways' nodes, one way after another. A *position* is an index of those arrays."""

    node: np.ndarray
    """By position: the node's id."""
    points: np.ndarray
    """`[position, 2]`: longitude and latitude."""
    way: np.ndarray
    """By position: an index of `way_id` and `roads`."""
    way_id: np.ndarray
    """A way that leaves the extract and comes back counts as two."""
    roads: np.ndarray
    """The fields of `profile.Road`."""
    delays: dict[int, float]
    """By node."""
    restrictions: list[Restriction]


def read_extract(path: Path, tell: Tell) -> Extract:
    try:
        found = _read(path, form_of(path), tell)
    except (RuntimeError, ValueError, OverflowError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path}: the extract is damaged or cut short, so download it again: {error}"
        ) from None
    if not found.roads["may_stop"].any():
        raise InputError(
            f"{path}: holds no road that a van may use. It needs the ways with a tag highway, "
            "and their nodes, with positive ids"
        )
    return found


def _read(path: Path, form: str, tell: Tell) -> Extract:
    tell(f"reading {path.name}")
    # The library would fetch a name that looks like an address, and no absolute path does.
    file, keyed = osmium.io.File(str(path.absolute()), form), osmium.filter.KeyFilter
    # A pass for each kind, since an export from Overpass has its ways before their nodes.
    store = osmium.index.create_map("flex_mem")
    (locations := osmium.NodeLocationsForWays(store)).ignore_errors()
    nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(locations)
    nodes.with_filter(keyed("barrier", "highway"))
    delays = {node.id: delay for node in nodes if (delay := profile.delay_at(dict(node.tags)))}
    relations = osmium.FileProcessor(file, osmium.osm.RELATION).with_filter(keyed("type"))
    restrictions = [own for relation in relations for own in _restrictions(relation)]
    # As lines of text, the ways take a tenth of the time that an object for each node would.
    with removed_after(new_folder(Path(gettempdir()), "fleetx-", os.name != "nt")) as folder:
        text = osmium.io.File(str(folder / "ways"), "opl,add_metadata=false,locations_on_ways=true")
        with osmium.SimpleWriter(text) as writer, osmium.io.Reader(file, osmium.osm.WAY) as ways:
            osmium.apply(ways, osmium.filter.TagFilter(*profile.WAY_KINDS), locations, writer)
        with (folder / "ways").open("rb") as lines:
            ids, roads, counts, table = _parsed(path, lines, tell)
    kept, piece, whole = _pieces(table, np.arange(len(ids)).repeat(counts))
    node, points = table[kept, 0].astype(int), table[kept, 1:]
    return Extract(node, points, piece, ids[whole], roads[whole], delays, restrictions)


def _parsed(path: Path, lines: BinaryIO, tell: Tell) -> tuple[np.ndarray, ...]:
    """By way: its id, its road and its count of nodes. And each node's id, longitude and latitude.

    A line reads `w7 Thighway=service,name=Mill%20%Lane Nn1x9.5y47.1,n2xy`.
    """
    kinds = dict[profile.Road, int]()

    @cache
    def kind_of(tags: tuple[tuple[bytes, bytes], ...]) -> int:
        road = profile.road_of({_unescaped(key): _unescaped(value) for key, value in tags})
        return kinds.setdefault(road, len(kinds)) if road else -1

    ways, cells, size = array("q"), array("d"), os.fstat(lines.fileno()).st_size
    while batch := lines.readlines(BYTES_AT_A_TIME):
        listed = []
        for number, tags, nodes in map(bytes.split, batch):
            if (kind := kind_of(tuple(_TAG.findall(b"," + tags[1:])))) >= 0:
                ways.extend((int(number[1:]), kind, nodes.count(b"n")))
                listed.append(nodes)
        numbers = b"".join(listed).replace(b"xy", b"x999y999").translate(_LETTERS_TO_SPACES)
        cells.extend(map(float, numbers.split()))
        if len(cells) > 3 * MOST_WAY_NODES:
            limit = f"more than the limit of {MOST_WAY_NODES:,} nodes"
            raise InputError(f"{path}: its roads have {limit}. {CUT_IT_DOWN}")
        tell(bar(f"reading {path.name}", lines.tell() / size))
    ids, kind_by_way, counts = np.array(ways).reshape(-1, 3).T
    return ids, np.array([*kinds], ROAD)[kind_by_way], counts, np.array(cells).reshape(-1, 3)


def _unescaped(text: bytes) -> str:
    return re.sub("%([0-9a-f]+)%", lambda found: chr(int(found[1], 16)), text.decode())


def _pieces(table: np.ndarray, way: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Break ways where a node is missing: the rows that stay, their pieces, and each one's way."""
    is_known = (abs(table[:, 1:]) <= (180, 90)).all(axis=1)
    goes_on = (np.diff(way, prepend=-1) == 0) & is_known & np.roll(is_known, 1)
    rows = np.flatnonzero(~goes_on | (table[:, 0] != np.roll(table[:, 0], 1)))
    rows = rows[goes_on[rows] | np.roll(goes_on[rows], -1)]
    return rows, np.cumsum(~goes_on[rows]) - 1, way[rows[~goes_on[rows]]]


def _restrictions(relation: Any) -> Iterator[Restriction]:
    is_one = relation.tags["type"].startswith("restriction")
    if not (rule := is_one and profile.turn_rule(dict(relation.tags))):
        return
    members = [(member.role, member.type, member.ref) for member in relation.members]

    def having(*wanted: str) -> list[int]:
        return [ref for *own, ref in members if tuple(own) == wanted]

    node, ways = next(iter(having("via", "n")), None), frozenset(having("via", "w"))
    for start, end in product(having("from", "w"), having("to", "w")):
        if (node is None) == bool(ways):
            yield Restriction(rule == "only", start, node, ways, end)
