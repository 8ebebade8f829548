"""One row for each customer, from an export that describes it on every line."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable

from fleetx.io.read.paired_places import PAIRED
from fleetx.io.read.records import Fields
from fleetx.io.tables.names import as_seen
from fleetx.io.tables.table import Row, Table
from fleetx.io.tables.totals import is_total_label
from fleetx.runtime.errors import some
from fleetx.runtime.inquiry import settle

# A geocoder or a driver's phone puts one door anywhere within the first, and is seldom off by more
# than the second. Beyond that it is another address.
SAME_DOOR_KM, SAME_ADDRESS_KM = 0.025, 0.25
KM_PER_DEGREE = 111.2
PLACE = ("x", "y", "lat", "lon", PAIRED)

Point = tuple[float, float]


def rows_by_customer(table: Table, is_export: bool) -> dict[str, list[Row]]:
    """By the first spelling of each id. In an export, a row with none continues the one above."""
    found, spelt, name = defaultdict[str, list[Row]](list), dict[str, str](), ""
    for row in table.rows:
        if not is_total_label(cell := row.cells["id"]):
            name = spelt.setdefault(as_seen(cell), cell) if cell or not is_export else name
            found[name].append(row)
    if is_export:
        found.pop("", None)
    return found


class Merger:
    """Takes each column from the rows that fill it. Rows that disagree are the table's faults."""

    def __init__(self, table: Table, in_km: Callable[[Fields], Fields]) -> None:
        """`in_km` turns a row's coordinates into `lat` and `lon`, or `x` and `y` in kilometres."""
        self._table, self._in_km, self._drifting = table, in_km, list[str]()
        self._place = [column for column in table.header if column in PLACE]

    def merged(self, name: str, rows: list[Row]) -> Row:
        """Rows with no id may be another's, so they only give what the named ones lack."""
        if len(rows) == 1:
            return rows[0]
        both = [[row for row in rows if bool(row.cells["id"]) == named] for named in (True, False)]
        placed = self._usual_place(name, both[0]) or self._usual_place(name, both[1]) or rows[0]
        cells = placed.cells | {"id": name}
        for column in (title for title in self._table.header if title not in ("id", *self._place)):
            cells[column] = self._agreed(column, both[0]) or self._agreed(column, both[1])
        return Row(placed.number, cells)

    def settle_drifts(self) -> None:
        if self._drifting:
            settle(
                f"{self._table.place}: the place differs between rows by up to "
                f"{1000 * SAME_ADDRESS_KM:.0f} m, and the usual one is taken: "
                f"{some(self._drifting)}"
            )

    def _agreed(self, column: str, rows: list[Row]) -> str:
        found = dict[object, Row]()
        for row in {row.cells[column]: row for row in reversed(rows)}.values():
            try:
                value = self._table.value(row, column)
            except ValueError:
                value = row.cells[column]
            if value is not None:
                found[value] = row
        if not found:
            return ""
        first, *others = sorted(found.values())
        if others:
            given = f"already given as {first.cells[column]} in row {first.number}"
            self._table.fault(others[0], column, given)
        return first.cells[column]

    def _usual_place(self, name: str, rows: list[Row]) -> Row | None:
        spellings = [tuple(row.cells[column] for column in self._place) for row in rows]
        counts, first = Counter(spellings), dict(zip(spellings[::-1], rows[::-1], strict=True))
        try:
            points = {
                spelling: point
                for spelling in counts
                if (point := self._point(row := first[spelling]))
            }
        except ValueError:
            return row  # Its fault is named with the others of the table.
        if not points:
            return None
        usual = max(points, key=counts.__getitem__)
        is_degrees = "x" not in self._fields(first[usual])
        away = {
            spelling: _km(points[usual], point, is_degrees) for spelling, point in points.items()
        }
        if (km := away[far := max(away, key=away.__getitem__)]) > SAME_ADDRESS_KM:
            self._table.fault(
                first[far],
                None,
                f"its place is {km:,.1f} km from the one already given in row "
                f"{first[usual].number}. Correct it, or give each address an id of its own",
            )
        elif km > SAME_DOOR_KM:
            self._drifting.append(name)
        return first[usual]

    def _fields(self, row: Row) -> Fields:
        values = {column: self._table.value(row, column) for column in self._place}
        return self._in_km({column: value for column, value in values.items() if value is not None})

    def _point(self, row: Row) -> Point | None:
        """A failed geocoder writes zeros."""
        fields = self._fields(row)
        if "x" in fields and "y" in fields:
            return fields["x"], fields["y"]
        point = fields.get("lat"), fields.get("lon")
        return (fields["lat"], fields["lon"]) if None not in point and any(point) else None


def _km(one: Point, other: Point, is_degrees: bool) -> float:
    north, east = one[0] - other[0], one[1] - other[1]
    if is_degrees:
        return KM_PER_DEGREE * math.hypot(north, east * math.cos(math.radians(one[0])))
    return math.hypot(north, east)
