"""One row for each customer, from an export that describes it on every line."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fleetx.io.read.paired_places import PAIRED
from fleetx.io.read.records import Fields
from fleetx.io.tables.names import as_seen
from fleetx.io.tables.table import Row, Table
from fleetx.io.tables.totals import is_total_label
from fleetx.problem.distances import on_sphere
from fleetx.runtime.errors import some
from fleetx.runtime.inquiry import settle

# A geocoder or a driver's phone puts one door anywhere within the first, and is seldom off by more
# than the second. Beyond that it is another address.
SAME_DOOR_KM = 0.025
SAME_ADDRESS_KM = 0.25
PLACE = ("x", "y", "lat", "lon", PAIRED)


class _Place(NamedTuple):
    row: Row
    """The first that gives it."""
    times: int
    point: np.ndarray

    def km_to(self, other: "_Place") -> float:
        return math.dist(self.point, other.point)


def rows_by_customer(table: Table, is_export: bool) -> dict[str, list[Row]]:
    """By the first spelling of each id. In an export, a row with none continues the one above."""
    found = defaultdict[str, list[Row]](list)
    first_spelling: dict[str, str] = {}
    name = ""
    for row in table.rows:
        cell = row.cells["id"]
        if is_total_label(cell):
            continue
        if cell or not is_export:
            name = first_spelling.setdefault(as_seen(cell), cell)
        found[name].append(row)
    if is_export:
        found.pop("", None)
    return found


class Merger:
    """Takes each column from the rows that fill it. Rows that disagree are the table's faults."""

    def __init__(self, table: Table, in_km: Callable[[Fields], Fields]) -> None:
        """`in_km` turns a row's coordinates into `lat` and `lon`, or `x` and `y` in kilometres."""
        self._table = table
        self._in_km = in_km
        self._drifting: list[str] = []
        self._place = [column for column in table.header if column in PLACE]

    def merged(self, name: str, rows: list[Row]) -> Row:
        """Rows with no id may be another's, so they only give what the named ones lack."""
        if len(rows) == 1:
            return rows[0]
        named = [row for row in rows if row.cells["id"]]
        unnamed = [row for row in rows if not row.cells["id"]]
        placed = self._usual_place(name, named) or self._usual_place(name, unnamed) or rows[0]
        cells = placed.cells | {"id": name}
        for column in self._table.header:
            if column != "id" and column not in PLACE:
                cells[column] = self._agreed(column, named) or self._agreed(column, unnamed)
        return Row(placed.number, cells)

    def settle_drifts(self) -> None:
        if self._drifting:
            settle(
                f"{self._table.place}: the place differs between rows by up to "
                f"{1000 * SAME_ADDRESS_KM:.0f} m, and the usual one is taken: "
                f"{some(self._drifting)}"
            )

    def _agreed(self, column: str, rows: list[Row]) -> str:
        first_with_text = {row.cells[column]: row for row in reversed(rows)}
        found: dict[object, Row] = {}
        for row in first_with_text.values():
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
        """The first row with the most frequent place, or one whose place cannot be read."""
        by_spelling = defaultdict[tuple[str, ...], list[Row]](list)
        for row in rows:
            by_spelling[tuple(row.cells[column] for column in self._place)].append(row)
        places = []
        for alike in by_spelling.values():
            try:
                if (point := self._point(alike[0])) is not None:
                    places.append(_Place(alike[0], len(alike), point))
            except ValueError:
                return alike[0]  # Its fault is named with the others of the table.
        if not places:
            return None
        usual = max(places, key=lambda place: place.times)
        farthest = max(places, key=usual.km_to)
        km = usual.km_to(farthest)
        if km > SAME_ADDRESS_KM:
            self._table.fault(
                farthest.row,
                None,
                f"its place is {km:,.1f} km from the one already given in row "
                f"{usual.row.number}. Correct it, or give each address an id of its own",
            )
        elif km > SAME_DOOR_KM:
            self._drifting.append(name)
        return usual.row

    def _point(self, row: Row) -> np.ndarray | None:
        """In kilometres. A geocoder that fails writes zeros, which are no place."""
        values = {column: self._table.value(row, column) for column in self._place}
        fields = self._in_km({key: value for key, value in values.items() if value is not None})
        if "x" in fields and "y" in fields:
            return np.array([fields["x"], fields["y"], 0])
        if "lat" in fields and "lon" in fields and (fields["lat"] or fields["lon"]):
            return on_sphere(np.array([[fields["lon"], fields["lat"]]]))[0]
        return None
