"""The cells of a road table: a row `from, to, km` for each pair, or a square of names."""

from typing import NamedTuple

from fleetx.io.tables.columns import Rows, full_rows
from fleetx.io.tables.header import Header, Shape, named_in, tops_of
from fleetx.io.tables.names import Spellings, plain
from fleetx.io.tables.source import Size, Source
from fleetx.io.tables.units import DISTANCE, DURATION, Units, unit_in, with_units
from fleetx.runtime.errors import InputError

DEPOT = "depot"
MOST_PLACES = 4_898
# Room for a square of that many.
SIZE = Size(bytes=250_000_000, cells=(MOST_PLACES + 1) ** 2)


class Measure(NamedTuple):
    """What a road table holds."""

    noun: str
    column: str
    units: Units
    other_headers: tuple[str, ...]

    @property
    def shape(self) -> Shape:
        bases = (self.noun, *self.other_headers)
        named = (header for base in ("", *bases) for header in with_units(base, self.units))
        synonyms = {
            "from": ("origin", "fromid", "originid", "source"),
            "to": ("destination", "toid", "destinationid", "target"),
            self.column: (*named, *bases),
        }
        return Shape("road", ("from", "to", self.column), (), (), 0, SIZE, synonyms=synonyms)


MEASURES = {
    "distances": Measure("distance", "km", DISTANCE, ("distances", "dist", "length")),
    "durations": Measure("duration", "minutes", DURATION, ("durations", "time", "traveltime")),
}


class RoadCells(NamedTuple):
    header: Header
    rows: Rows
    """Each has an origin, a destination and a length."""
    title: str
    """The header that may name the unit."""
    unit: str | None


def road_cells(source: Source, measure: Measure, ids: list[str], depots: list[str]) -> RoadCells:
    shape, homes, customers = measure.shape, {DEPOT, *map(plain, depots)}, Spellings(ids)
    tops, bases = tops_of(source, shape.size), (measure.noun, *measure.other_headers)
    for top in tops:
        for depth, (_, titles) in enumerate(top.lines):
            if len(columns := named_in(titles, shape, source.habits)) == len(shape.required):
                header, title = top.header_at(depth, columns), titles[columns[measure.column]]
                return RoadCells(
                    header, _listed(header, shape), title, unit_in(title, measure.units, bases)
                )
            if {"from", "to"} <= columns.keys():
                raise InputError(
                    f"{top.grid.place}: no column {measure.column}. To keep your own header, put "
                    f"`columns: {{{measure.column}: YOUR HEADER}}` in the problem file."
                )
            known = {name for title in titles if (name := customers.find(title))}
            names_most = len(titles) > len(known) > (len(ids) + (len(ids) > 1)) / 2
            if names_most or homes & {*map(plain, titles[1:])}:
                header = top.header_at(depth, {})
                title = titles[at := _origins_column(header, customers)]
                return RoadCells(
                    header, _squared(header, at), title, unit_in(title, measure.units, bases)
                )
    raise InputError(
        f"{source.path}: expected the columns from, to and {measure.column}, or a square table "
        f"whose first row and column hold '{depots[0]}' and the customers' ids"
    )


def _listed(header: Header, shape: Shape) -> Rows:
    origin, destination, length = (header.columns[name] for name in shape.required)
    return (
        (number, (row[origin], row[destination], row[length])) for number, row in full_rows(header)
    )


def _origins_column(header: Header, customers: Spellings) -> int:
    """The first, unless another's cells are the names and its own header is not one."""
    titles = {*map(plain, header.titles)} - {""}

    def names_in(at: int) -> int:
        cells = {row[at] for row in header.sample if at < len(row)}
        return sum(plain(cell) in titles or bool(customers.find(cell)) for cell in cells)

    others = [at for at, title in enumerate(header.titles) if not at or not customers.find(title)]
    return max(others, key=names_in)


def _squared(header: Header, origins: int) -> Rows:
    columns = [(at, title) for at, title in enumerate(header.titles) if at != origins]
    for number, row in full_rows(header):
        for at, destination in columns:
            yield number, (row[origins], destination, row[at])
