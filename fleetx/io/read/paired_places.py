"""A customer table that has both coordinates in one column."""

import re
from collections.abc import Sequence
from statistics import median

from fleetx.io.read.records import Fields
from fleetx.io.tables.header import Header
from fleetx.io.tables.names import plain
from fleetx.io.tables.pairs import Pair, pair_in, parse_pair
from fleetx.io.tables.table import Table
from fleetx.runtime.errors import advised
from fleetx.runtime.inquiry import settle

PAIRED = "coordinates"
# The first rows decide which coordinate comes first.
SAMPLED_ROWS = 100
# Nobody delivers so many degrees from the depot, which is about 1,000 km.
OUT_OF_REACH = 9
# Mercator's metres are not those on the ground: in London or Berlin they are 60% too many.
MERCATOR_SRIDS = {3857, 3395, 3785, 900913, 102100}

_NAMES_A_PLACE = re.compile(
    r"coord|koord|lat|lon|lng|gps|geo|location|position|point|wkt|^(xy|yx|x|y)$"
)
_NORTH_FIRST = re.compile(r"lat.*(lon|lng)|yx")
_EAST_FIRST = re.compile(r"(lon|lng).*lat|xy")
_EXPORT_AGAIN = "Export the points in SRID 4326"


def paired_columns(header: Header, axes: Sequence[str]) -> list[int]:
    """The columns whose first cells are mostly pairs, unless each axis has a filled column."""
    if all(axis in header.columns and _sample(header, header.columns[axis]) for axis in axes):
        return []
    taken = {at for name, at in header.columns.items() if name not in axes}
    spare = [at for at in range(len(header.titles)) if at not in taken]
    return [at for at in spare if _holds_pairs(header.titles[at], _sample(header, at))]


def _sample(header: Header, at: int) -> list[str]:
    return [row[at] for row in header.sample if at < len(row) and row[at]]


def _holds_pairs(title: str, cells: list[str]) -> bool:
    pairs = [pair for pair in map(pair_in, cells) if pair]
    if not _NAMES_A_PLACE.search(plain(title)):
        pairs = [pair for pair in pairs if _is_plainly_a_place(pair)]
    return len(pairs) > len(cells) / 2


def _is_plainly_a_place(pair: Pair) -> bool:
    """Two whole numbers, such as `8 17` or `2,5`, may mean anything."""
    has_fractions = not pair.first.is_integer() and not pair.second.is_integer()
    return has_fractions or pair.north_first is not None


class PairedPlaces:
    """Splits the cells into the two coordinates that the depot has.

    The cell says which comes first, or else the header. Otherwise it is `lat`, or `x`.
    """

    def __init__(self, table: Table, depot: dict[str, float]) -> None:
        title = table.header.get(PAIRED, "")
        cells = [row.cells[PAIRED] for row in table.rows if row.cells.get(PAIRED)]
        self._on_globe = "lat" in depot
        pairs = [pair for pair in map(pair_in, cells[:SAMPLED_ROWS]) if pair]
        self._grid = next((pair.grid for pair in pairs if pair.grid), None)
        if _NORTH_FIRST.search(plain(title)):
            self._north_first = True
        elif _EAST_FIRST.search(plain(title)) or not self._on_globe:
            self._north_first = False
        elif _only_lon_first_is_in_reach(pairs, depot):
            self._north_first = False
            settle(f"{table.place}: {title} is read as lon and then lat, to suit the depot")
        else:
            self._north_first = True

    def split(self, fields: Fields) -> Fields:
        """Raises `ValueError`, with a message for the user."""
        if PAIRED not in fields:
            return fields
        pair = parse_pair(fields.pop(PAIRED))
        self._check_system(pair)
        north_first = self._north_first if pair.north_first is None else pair.north_first
        north, east = (pair.first, pair.second) if north_first else (pair.second, pair.first)
        return fields | ({"lat": north, "lon": east} if self._on_globe else {"x": east, "y": north})

    def _check_system(self, pair: Pair) -> None:
        if pair.in_degrees and not self._on_globe:
            raise ValueError("its place is in degrees, so give the depot lat and lon, not x and y")
        if pair.grid is None:
            return
        if pair.grid in MERCATOR_SRIDS:
            raise ValueError(
                f"SRID {pair.grid} is a Mercator map, which stretches distances. {_EXPORT_AGAIN}"
            )
        if self._on_globe:
            raise ValueError(
                advised(
                    f"SRID {pair.grid} is not the lat and lon of GPS. {_EXPORT_AGAIN}",
                    "Or if it is a grid in metres, give the depot's x and y on it, with "
                    "`distance_unit: m`",
                )
            )
        self._grid = self._grid or pair.grid
        if pair.grid != self._grid:
            raise ValueError(
                f"its SRID is {pair.grid}, and that of an earlier row is {self._grid}. "
                "Export all the points in one system"
            )


def _only_lon_first_is_in_reach(pairs: list[Pair], depot: dict[str, float]) -> bool:
    """Where both orders are in reach, a wrong one gets the question about swapped places."""
    unsaid = [pair for pair in pairs if pair.north_first is None]
    if not unsaid:
        return False
    first = median(pair.first for pair in unsaid)
    second = median(pair.second for pair in unsaid)
    return _is_in_reach(second, first, depot) and not _is_in_reach(first, second, depot)


def _is_in_reach(lat: float, lon: float, depot: dict[str, float]) -> bool:
    return max(abs(lat - depot["lat"]), abs(lon - depot["lon"])) < OUT_OF_REACH
