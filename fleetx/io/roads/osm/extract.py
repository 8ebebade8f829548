"""Reading the roads of an extract."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import osmium

from fleetx.io.roads.osm.elements import Elements, Restriction
from fleetx.io.roads.osm.file import form_of
from fleetx.io.roads.osm.pbf_file import read_pbf
from fleetx.io.roads.osm.profile import Passage
from fleetx.io.roads.osm.xml_file import read_xml
from fleetx.io.roads.progress import Tell, bar
from fleetx.runtime.errors import InputError

# Of the streets. With more, routing would not fit in a laptop's memory.
MOST_WAY_NODES = 8_000_000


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
    passages: dict[int, Passage]
    """By node."""
    restrictions: list[Restriction]
    closed_points: np.ndarray
    """With the next, like `points` and `way` for the streets that the van cannot use."""
    closed_way: np.ndarray


def read_extract(path: Path, tell: Tell) -> Extract:
    read = read_pbf if form_of(path) == "pbf" else read_xml
    elements = Elements(str(path), MOST_WAY_NODES)
    title = f"reading {path.name}"
    tell(title)
    try:
        read(path, elements, lambda share: tell(bar(title, share)))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (RuntimeError, ValueError, OverflowError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path}: the extract is damaged or cut short, so download it again: {error}"
        ) from None
    extract = _joined(elements)
    if not extract.roads["may_stop"].any():
        raise InputError(
            f"{path}: holds no road that a van may use. It needs the ways with a tag highway, "
            "and their nodes"
        )
    return extract


def _joined(elements: Elements) -> Extract:
    ids, roads, counts = elements.ways()
    node, points = elements.way_nodes()
    way = np.arange(len(ids)).repeat(counts)
    is_open = ((roads["forward"] > 0) | (roads["backward"] > 0))[way]
    # As in an editor, a way goes on past a node that was deleted.
    exists = ~np.isin(node, elements.deleted_nodes)
    is_known = (abs(points[:, 0]) <= 180) & (abs(points[:, 1]) <= 90)
    kept, piece, whole = _pieces(np.flatnonzero(exists & is_open), node, way, is_known)
    closed, closed_piece, _ = _pieces(np.flatnonzero(exists & ~is_open), node, way, is_known)
    marked = np.fromiter(elements.passages, int)
    on_roads = marked[np.isin(marked, node[kept])].tolist()
    return Extract(
        node=node[kept],
        points=points[kept],
        way=piece,
        way_id=ids[whole],
        roads=roads[whole],
        passages={number: elements.passages[number] for number in on_roads},
        restrictions=elements.restrictions,
        closed_points=points[closed],
        closed_way=closed_piece,
    )


def _pieces(
    chosen: np.ndarray, node: np.ndarray, way: np.ndarray, is_known: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Break ways where a node is missing: the rows that stay, their pieces, and each one's way."""
    node = node[chosen]
    way = way[chosen]
    is_known = is_known[chosen]
    goes_on = (np.diff(way, prepend=-1) == 0) & is_known & np.roll(is_known, 1)
    rows = np.flatnonzero(~goes_on | (node != np.roll(node, 1)))
    rows = rows[goes_on[rows] | np.roll(goes_on[rows], -1)]
    return chosen[rows], np.cumsum(~goes_on[rows]) - 1, way[rows[~goes_on[rows]]]
