"""The cells of a road table: a row `from, to, km` for each pair, or a square of names."""

from typing import NamedTuple

from fleetx.core.errors import InputError
from fleetx.io.tables.columns import Rows, full_rows
from fleetx.io.tables.header import Header, Shape, named_in, tops_of
from fleetx.io.tables.names import Spellings, plain
from fleetx.io.tables.source import Source
from fleetx.io.tables.units import DISTANCE, DURATION, Units, unit_in, with_units

DEPOT = "depot"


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
        return Shape("road", ("from", "to", self.column), (), (), 0, synonyms=synonyms)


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
            known = {name for title in titles[1:] if (name := customers.find(title))}
            if homes & {*map(plain, titles[1:])} or 2 * len(known) > len(ids) + (len(ids) > 1):
                header = top.header_at(depth, {})
                return RoadCells(
                    header, _squared(header), titles[0], unit_in(titles[0], measure.units, bases)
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


def _squared(header: Header) -> Rows:
    for number, row in full_rows(header):
        for destination, cell in zip(header.titles[1:], row[1:], strict=False):
            yield number, (row[0], destination, cell)
