"""A customer table that has both coordinates in one column."""

import re
from statistics import median

from fleetx.io.read.records import Fields
from fleetx.io.tables.header import Header
from fleetx.io.tables.names import plain
from fleetx.io.tables.pairs import Pair, is_pair, parse_pair

PAIRED = "coordinates"
_TITLE = re.compile(r"coord|koord|lat|lon|lng|gps|geo|location|position|point|wkt|^(xy|yx|x|y)$")


def paired_column(header: Header, axes: tuple[str, ...]) -> int | None:
    """The one column whose first cells are pairs, unless each axis has a filled column."""

    def cells(at: int) -> list[str]:
        return [row[at] for row in header.sample if at < len(row) and row[at]]

    def holds_pairs(at: int) -> bool:
        strictly = not _TITLE.search(plain(header.titles[at]))
        return 2 * sum(is_pair(cell, strictly) for cell in cells(at)) > len(cells(at))

    if all(axis in header.columns and cells(header.columns[axis]) for axis in axes):
        return None
    taken = {at for name, at in header.columns.items() if name not in axes}
    found = [at for at in range(len(header.titles)) if at not in taken and holds_pairs(at)]
    return found[0] if len(found) == 1 else None


class PairedPlaces:
    """Splits the cells. Where neither they nor the header give the order, the depot does."""

    def __init__(self, title: str, cells: list[str], depot: dict[str, float]) -> None:
        self._north, self._east = ("lat", "lon") if "lat" in depot else ("y", "x")
        said = re.search(r"(lat.*l(?:on|ng)|yx)|(l(?:on|ng).*lat|xy)", plain(title))
        self._north_first = bool(said[1]) if said else "lat" in depot
        pairs = [parse_pair(cell) for cell in cells[:100] if is_pair(cell, strictly=False)]
        self.is_turned = False
        """Whether the usual order would put the customers far from the depot."""
        if pairs and not said and "lat" in depot:
            usual, turned = (self._distance(pairs, depot, first) for first in (True, False))
            self.is_turned = turned < usual / 2
            self._north_first = not self.is_turned

    def split(self, fields: Fields) -> Fields:
        if PAIRED not in fields:
            return fields
        place = self._place(parse_pair(fields.pop(PAIRED)), self._north_first)
        return fields | place

    def _place(self, pair: Pair, north_first: bool) -> dict[str, float]:
        if north_first if pair.north_first is None else pair.north_first:
            return {self._north: pair.first, self._east: pair.second}
        return {self._east: pair.first, self._north: pair.second}

    def _distance(self, pairs: list[Pair], depot: dict[str, float], north_first: bool) -> float:
        places = (self._place(pair, north_first) for pair in pairs)
        return median(sum(abs(own[axis] - depot[axis]) for axis in own) for own in places)
