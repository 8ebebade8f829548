"""Reading a map as XML, also as an editor or Overpass writes it.

libosmium will not do here. It does not see that an editor has deleted a way, or that Overpass has
given up, and it refuses the relations of Overpass's `out geom`.
"""

from collections.abc import Callable
from pathlib import Path
from xml.parsers import expat

from fleetx.io.roads.osm.elements import NOWHERE, PER_DEGREE, Elements, Member, Node
from fleetx.runtime.errors import InputError

BYTES_AT_A_TIME = 2**22
OBJECTS = ("node", "way", "relation")

Attributes = dict[str, str]


def read_xml(path: Path, elements: Elements, progress: Callable[[float], None]) -> None:
    reader = _Reader(path, elements)
    size = path.stat().st_size
    with path.open("rb") as file:
        try:
            while data := file.read(BYTES_AT_A_TIME):
                reader.parser.Parse(data)
                progress(file.tell() / size)
            reader.parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise ValueError(error) from None
        except KeyError as error:
            raise ValueError(f"line {reader.parser.CurrentLineNumber} lacks {error}") from None
        except (ValueError, LookupError, OverflowError) as error:
            raise ValueError(f"line {reader.parser.CurrentLineNumber}: {error}") from None


class _Reader:
    def __init__(self, path: Path, elements: Elements) -> None:
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = _refuse_entity
        self._path = path
        self._elements = elements
        self._remark: list[str] = []
        # Of the object that is being read.
        self._attributes: Attributes = {}
        self._tags: dict[str, str] = {}
        self._nodes: list[Attributes] = []
        self._members: list[Member] = []

    def _start(self, name: str, attributes: Attributes) -> None:
        if name == "nd":
            self._nodes.append(attributes)
        elif name == "tag":
            self._tags[attributes["k"]] = attributes.get("v", "")
        elif name in OBJECTS:
            self._attributes = attributes
            self._tags = {}
            self._nodes = []
            self._members = []
        elif name == "member":
            role = attributes.get("role", "")
            kind = attributes["type"][:1]
            self._members.append((role, kind, int(attributes["ref"])))
        elif name == "remark":
            self.parser.CharacterDataHandler = self._remark.append

    def _end(self, name: str) -> None:
        if name in OBJECTS:
            self._add(name, int(self._attributes["id"]))
        elif name == "remark":
            self.parser.CharacterDataHandler = None
            remark = " ".join("".join(self._remark).split())
            if "error" in remark:
                raise InputError(
                    f"{self._path}: Overpass gave up before the end, so roads are missing. "
                    f"Export it again. It says: {remark[:200]}"
                )

    def _add(self, name: str, number: int) -> None:
        attributes = self._attributes
        elements = self._elements
        if attributes.get("action") == "delete" or attributes.get("visible") == "false":
            if name == "node":
                elements.deleted_nodes.append(number)
        elif name == "node":
            if "lat" in attributes:
                elements.add_location(_node(number, attributes))
            if self._tags:
                elements.add_node_tags(number, self._tags)
        elif name == "way":
            elements.add_way(number, self._tags.items(), map(self._way_node, self._nodes))
        else:
            elements.add_relation(self._tags, self._members)

    def _way_node(self, attributes: Attributes) -> Node:
        if "ref" not in attributes:
            raise InputError(
                f"{self._path}, line {self.parser.CurrentLineNumber}: a way has no nodes, only "
                "points, so its junctions are not known. In Overpass, end the query with: out geom;"
            )
        number = int(attributes["ref"])
        return _node(number, attributes) if "lat" in attributes else (number, NOWHERE, NOWHERE)


def _node(number: int, attributes: Attributes) -> Node:
    lon = float(attributes["lon"])
    lat = float(attributes["lat"])
    return number, round(lon * PER_DEGREE), round(lat * PER_DEGREE)


def _refuse_entity(*_: object) -> None:
    raise ValueError("a map declares no entities")
