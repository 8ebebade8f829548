"""Reading a map in the binary form, PBF.

libosmium gets bytes and never a path, since on Windows it cannot open one with letters beyond
ASCII. It gets a few megabytes at a time, since its work grows with the square of a buffer's size.
"""

from collections.abc import Callable, Iterator
from io import BytesIO
from pathlib import Path
from typing import Any, BinaryIO

import osmium
from osmium.filter import KeyFilter, TagFilter
from osmium.osm import NODE, RELATION, WAY

from fleetx.io.roads.osm import profile
from fleetx.io.roads.osm.elements import Elements

BYTES_AT_A_TIME = 2**22
# The format's own limits.
MOST_HEADER_BYTES = 2**16
MOST_DATA_BYTES = 2**25
# In a block's header, the number that announces the size of its data.
DATA_SIZE = 0x18


def read_pbf(path: Path, elements: Elements, progress: Callable[[float], None]) -> None:
    store = osmium.index.create_map("flex_mem")
    locations = osmium.NodeLocationsForWays(store)
    locations.ignore_errors()
    for node in _objects(path, NODE, [locations, KeyFilter(*profile.NODE_KEYS)]):
        elements.add_node_tags(node.id, dict(node.tags))
    for relation in _objects(path, RELATION, [TagFilter(*profile.RELATION_KINDS)]):
        members = [(member.role, member.type, member.ref) for member in relation.members]
        elements.add_relation(dict(relation.tags), members)
    filters: list[Any] = [TagFilter(*profile.WAY_KINDS)]
    if not _has_locations_on_ways(path):
        filters.append(locations)
    for way in _objects(path, WAY, filters, progress):
        nodes = ((node.ref, node.x, node.y) for node in way.nodes)
        elements.add_way(way.id, way.tags, nodes)
    # libosmium's store drops an editor's new nodes.
    if elements.has_negative_nodes():
        for node in _objects(path, NODE, []):
            if node.id < 0:
                elements.add_location((node.id, node.location.x, node.location.y))


def _objects(
    path: Path, kind: Any, filters: list[Any], progress: Callable[[float], None] = lambda _: None
) -> Iterator[Any]:
    size = path.stat().st_size
    with path.open("rb") as file:
        for part in _parts(file):
            objects: Any = osmium.FileProcessor(osmium.io.FileBuffer(part, "pbf"), kind)
            for each in filters:
                objects.with_filter(each)
            yield from (found for found in objects if not found.deleted)
            progress(file.tell() / size)


def _has_locations_on_ways(path: Path) -> bool:
    """Such a file leaves out the nodes that have no tags."""
    with path.open("rb") as file:
        first = _block(file)
    header = osmium.FileProcessor(osmium.io.FileBuffer(first, "pbf")).header
    return any(header.get(f"pbf_optional_feature_{n}") == "LocationsOnWays" for n in range(8))


def _parts(file: BinaryIO) -> Iterator[bytes]:
    """Each is a file by itself: the first block, which describes the rest, and some others."""
    first = _block(file)
    part = bytearray(first)
    while block := _block(file):
        part += block
        if len(part) >= BYTES_AT_A_TIME:
            yield bytes(part)
            part = bytearray(first)
    yield bytes(part)


def _block(file: BinaryIO) -> bytes:
    """The length of a header, the header, and the data. Empty at the file's end."""
    if not (length := file.read(4)):
        return b""
    header = _exactly(file, int.from_bytes(length), MOST_HEADER_BYTES)
    fields = BytesIO(header)
    while _number(fields) != DATA_SIZE:
        _exactly(fields, _number(fields), MOST_HEADER_BYTES)
    return length + header + _exactly(file, _number(fields), MOST_DATA_BYTES)


def _number(file: BinaryIO) -> int:
    """As Protocol Buffers write it: seven bits to a byte, the lowest first."""
    number = 0
    for shift in range(0, 64, 7):
        (byte,) = _exactly(file, 1, 1)
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number


def _exactly(file: BinaryIO, size: int, most: int) -> bytes:
    data = file.read(min(size, most))
    if len(data) < size:
        raise ValueError("a block is shorter than it says")
    return data
