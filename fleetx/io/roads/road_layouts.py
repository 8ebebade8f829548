"""The header of a road table: a row `from, to, km` for each pair, or a square of names."""

from typing import NamedTuple

from fleetx.io.tables.header import Header, Shape, missing_column, named_in, tops_of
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
    def headers(self) -> tuple[str, ...]:
        return self.noun, *self.other_headers

    @property
    def shape(self) -> Shape:
        named = (header for base in ("", *self.headers) for header in with_units(base, self.units))
        return Shape(
            noun="road",
            required=("from", "to", self.column),
            optional=(),
            numeric=(),
            most_rows=0,
            size=SIZE,
            synonyms={
                "from": ("origin", "fromid", "originid", "source"),
                "to": ("destination", "toid", "destinationid", "target"),
                self.column: (*named, *self.headers),
            },
        )


MEASURES = {
    "distances": Measure("distance", "km", DISTANCE, ("distances", "dist", "length")),
    "durations": Measure("duration", "minutes", DURATION, ("durations", "time", "traveltime")),
}


class Layout(NamedTuple):
    measure: Measure
    header: Header
    """That of a square names only the column `from`."""

    @property
    def is_square(self) -> bool:
        return "to" not in self.header.columns

    @property
    def title(self) -> str:
        """The header that may name the unit."""
        column = "from" if self.is_square else self.measure.column
        return self.header.titles[self.header.columns[column]]

    @property
    def unit(self) -> str | None:
        return unit_in(self.title, self.measure.units, self.measure.headers)


def find_layout(source: Source, measure: Measure, ids: list[str], depots: list[str]) -> Layout:
    shape = measure.shape
    homes = {DEPOT, *map(plain, depots)}
    customers = Spellings(ids)
    for top in tops_of(source, shape.size):
        for depth, (_, titles) in enumerate(top.lines):
            columns = named_in(titles, shape, source.habits)
            if len(columns) == len(shape.required):
                return Layout(measure, top.header_at(depth, columns))
            if {"from", "to"} <= columns.keys():
                text = f"{top.grid.place}: no column {measure.column}."
                spare = top.header_at(depth, columns).spare_titles
                raise InputError(missing_column(text, measure.column, measure.column, spare))
            names_a_depot = any(plain(title) in homes for title in titles[1:])
            if names_a_depot or _names_most(titles, customers, len(ids)):
                origins = _origins_column(top.header_at(depth, {}), customers)
                return Layout(measure, top.header_at(depth, {"from": origins}))
    raise InputError(
        f"{source.path}: expected the columns from, to and {measure.column}, or a square table "
        f"whose first row and column hold '{depots[0]}' and the customers' ids"
    )


def _names_most(titles: list[str], customers: Spellings, count: int) -> bool:
    """Whether a row names most of the `count` customers, and has room for the origins too."""
    known = {customers.find(title) for title in titles} - {None}
    half = (count + 1) / 2 if count > 1 else count / 2
    return half < len(known) < len(titles)


def _origins_column(header: Header, customers: Spellings) -> int:
    """The first, unless another's cells are the names and its own header is not one."""
    titles = {plain(title) for title in header.titles} - {""}

    def names_in(at: int) -> int:
        cells = {row[at] for row in header.sample if at < len(row)}
        return sum(plain(cell) in titles or bool(customers.find(cell)) for cell in cells)

    others = [at for at, title in enumerate(header.titles) if not at or not customers.find(title)]
    return max(others, key=names_in)
