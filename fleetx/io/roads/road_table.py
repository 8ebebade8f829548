"""Road kilometres or minutes between the places of a problem."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fleetx.io.roads.missing_roads import (
    ABSENT,
    EMPTY,
    NO_ROAD,
    NUMBER,
    Roads,
    failed_zeros,
    roads_of,
    stand_ins,
)
from fleetx.io.roads.road_layouts import DEPOT, MEASURES, MOST_PLACES, RoadCells, road_cells
from fleetx.io.tables.cells import Number, minutes_in
from fleetx.io.tables.columns import Coder, batches, read_columns
from fleetx.io.tables.names import Spellings, as_seen
from fleetx.io.tables.numbers import Mark, decimal_mark, parse_number
from fleetx.io.tables.source import Source
from fleetx.io.tables.table import NO_VALUE, settle_other_mark
from fleetx.io.tables.units import converted, settled_unit
from fleetx.io.tables.writing import from_cell
from fleetx.problem.records import Durations, RoadDistances
from fleetx.runtime.errors import MOST_ALIKE, InputError, fault, fault_in_rows, some
from fleetx.runtime.inquiry import ask_unless_confirmed, settle

LONGEST_ROAD = 1e6
_NO_ROAD = re.compile(
    r"null|none|n/?a|nan|[+-]?inf(inity)?|∞|x|no[ _](road|route|path)|unreachable|zero_results"
)
_HOME = re.compile(r"d[eé]p[oôó]|warehouse|\b(dc|wh|hub|base|plant|home)\b", re.IGNORECASE)
_CLOCK = re.compile(r"([0-9]{1,4}):([0-5][0-9]):([0-5][0-9])")


class RoadTable(NamedTuple):
    table: RoadDistances
    names_its_unit: bool
    """Whether a header does."""


def read_road_table(
    source: Source, key: str, ids: Sequence[str], depots: list[str], unit: str | None
) -> RoadTable:
    """Places that the problem lacks are passed over."""
    require_own_names(source.path, ids, depots)
    if len(ids) + len(depots) > MOST_PLACES:
        cause = f"{len(ids):,} customers are too many for a table; use coordinates"
        raise InputError(f"{source.path}: {cause}")
    cells = road_cells(source, MEASURES[key], [*ids], depots)
    names = [depots[0], *ids, *depots[1:]]
    length = _RoadTable(source, key, cells, names, len(depots)).read(unit)
    table = RoadDistances(length) if key == "distances" else Durations(length)
    return RoadTable(table, names_its_unit=bool(cells.unit))


def require_own_names(table: Path, ids: Sequence[str], depots: Sequence[str]) -> None:
    if taken := {name.casefold() for name in ids} & {name.casefold() for name in depots}:
        cause = f"'{min(taken)}' names the depot here, so no customer may have that id"
        raise InputError(f"{table}: {cause}")


class _RoadTable:
    def __init__(
        self, source: Source, key: str, cells: RoadCells, names: list[str], depots: int
    ) -> None:
        self._source, self._cells, self._names = source, cells, names
        self._place, self._measure = cells.header.body.place, MEASURES[key]
        coders = [*map(Coder, range(3))]
        rows, (origins, targets, lengths) = read_columns(batches(cells.rows), coders)
        index = self._places(origins.cells, targets.cells, one_depot=depots == 1)
        self._depots = [0, *range(len(names) - depots + 1, len(names))]
        start, end = (
            np.array([index.get(c, -1) for c in own.cells], np.int32)[own.codes]
            for own in (origins, targets)
        )
        kept = (start >= 0) & (end >= 0) & (start != end)
        self._rows, self._pairs, self._lengths = (
            rows[kept],
            (start[kept], end[kept]),
            lengths.of_rows(kept),
        )
        first_seen = [*dict.fromkeys([*index.values(), *range(len(names))])]
        self._order = np.argsort(first_seen)

    def read(self, stated_unit: str | None) -> np.ndarray:
        noun, units, cells = self._measure.noun, self._measure.units, self._cells
        try:
            unit = units[settled_unit(cells.title, cells.unit, stated_unit, f"{noun}_unit", units)]
        except ValueError as error:
            raise InputError(f"{self._place}: {error}") from None
        value, holds = self._values(unit.size)
        fakes = stand_ins(value, unit.size)
        holds[np.isin(value, [*fakes, -1, np.inf])] = NO_ROAD
        length = np.where(holds == NUMBER, converted(value, unit), np.nan)
        self._refuse(length < 0, lambda code: f"{self._lengths.cells[code]} is not a {noun}")
        too_long = (
            f"is longer than any road. If it is in {[*units.values()][1].name}, give {noun}_unit"
        )
        self._refuse(
            length > LONGEST_ROAD, lambda code: f"{self._lengths.cells[code]} {too_long}", most=1
        )
        roads = roads_of(*self._squares(length, holds), self._order)
        if not roads.is_two_way:
            self._refuse(value == -1, lambda _: f"-1 is not a {noun}")
        if gaps := _gaps(self._place, np.isnan(roads.length), self._names, noun):
            raise InputError(*gaps)
        step = 0 if (value[holds == NUMBER] % 1).any() else unit.size
        failed, free = failed_zeros(roads.length, self._depots, step)
        roads.length[failed] = np.inf
        self._account_for(roads, fakes, failed, free)
        return roads.length

    def _account_for(
        self, roads: Roads, fakes: np.ndarray, failed: np.ndarray, free: np.ndarray
    ) -> None:
        if roads.mirrored:
            count = f"{roads.mirrored:,} {self._measure.noun}s"
            how = ". For a way with no road, write null" * roads.is_two_way
            settle(f"{self._place}: {count} are given one way, and used both ways{how}")
        if failed.any():
            settle(
                f"{self._place}: 0 is taken for no road where the other {self._measure.noun}s put "
                f"the places far apart: {self._ways(failed)}. For a free way, write 0.001"
            )
        if free.any():
            ask_unless_confirmed(
                f"{self._place}: the way is 0 from {self._ways(free)}, but not the way back",
                topic="roads",
                names=[self._names[n] for n in np.flatnonzero(free.any(axis=1))],
                meaning="that way is free",
                remedy="If the route failed, correct the cell, or write null for no road",
            )
        if (missing := np.isinf(roads.length) & ~failed).any():
            why = f"{fakes[0]:.10g} is taken for no road. " if len(fakes) else ""
            settle(f"{self._place}: {why}There is no road from {self._ways(missing)}")

    def _ways(self, which: np.ndarray) -> str:
        pairs = np.argwhere(which)
        named = [f"{self._names[a]} to {self._names[b]}" for a, b in pairs[:4].tolist()]
        return ", ".join(named) + f" and {len(pairs) - 4:,} more" * (len(pairs) > 4)

    def _places(self, origins: list[str], targets: list[str], one_depot: bool) -> dict[str, int]:
        """The place that each of the table's names stands for, in the order of the file."""
        index, found = {name: n for n, name in enumerate(self._names)}, dict[str, int]()
        if one_depot:
            index = dict.fromkeys((DEPOT, DEPOT.title(), DEPOT.upper()), 0) | index
        spellings = Spellings(self._names)
        for texts in (origins, targets):
            present = set(texts)
            for text in texts:
                name = (
                    text
                    if text in index
                    else spellings.find(text) or spellings.find(from_cell(text))
                )
                # A table that has both 007 and 7 means two places by them.
                if name and (name not in present or as_seen(name) == as_seen(text)):
                    found[text] = index[name]
        seen = [*dict.fromkeys([*origins, *targets])]
        if one_depot and 0 not in found.values():
            found |= dict.fromkeys(self._depot_among([t for t in seen if t and t not in found]), 0)
        return {text: found[text] for text in seen if text in found}

    def _depot_among(self, spare: list[str]) -> list[str]:
        """Its spellings, where the table has it under a name of its own."""
        likely = [text for text in spare if _HOME.search(text)] or spare
        if len({as_seen(text).casefold() for text in likely}) > 1:
            raise InputError(
                f"{self._place}: no place is called {self._names[0]}. If it is one of "
                f"{some(likely, 5)}, name it in the problem file: `depot: {{name: NAME}}`"
            )
        if likely:
            settle(f"{self._place}: {likely[0]} is no customer, and is taken for the depot")
        return likely

    def _values(self, unit_size: float) -> tuple[np.ndarray, np.ndarray]:
        """For each distinct cell: its number in the file's unit, and what it holds."""
        cells, stated, causes = self._lengths.cells, self._source.habits.decimal, {}
        texts = [cell for cell in cells if type(cell) is str]
        decimal = decimal_mark(
            texts, stated, self._cells.header.body.delimiter, is_small=unit_size >= 1
        )
        settle_other_mark(self._place, texts, stated, decimal)
        value, holds = np.full(len(cells), np.nan), np.full(len(cells), NUMBER, np.int8)
        for code, cell in enumerate(cells):
            if _NO_ROAD.fullmatch(word := cell.casefold()):
                holds[code] = NO_ROAD
            elif word in NO_VALUE:
                holds[code] = EMPTY
            else:
                try:
                    value[code] = self._number(cell, decimal, unit_size)
                except ValueError as error:
                    causes[code] = str(error)
        self._refuse(np.isin(np.arange(len(cells)), [*causes]), causes.__getitem__)
        return value, holds

    def _number(self, cell: str, decimal: Mark | None, unit_size: float) -> float:
        if self._measure.noun == "duration" and (minutes := minutes_in(cell, _CLOCK)) is not None:
            return minutes / unit_size
        return cell.value if isinstance(cell, Number) else parse_number(cell, decimal)

    def _squares(self, length: np.ndarray, holds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`[from, to]`. Of several cells for one pair, the first with a number counts."""
        codes, shape = self._lengths.codes, (len(self._names),) * 2
        lengths, kinds = np.full(shape, np.nan), np.full(shape, ABSENT, np.int8)
        np.maximum.at(kinds, self._pairs, holds[codes])
        entries = np.flatnonzero(holds[codes] == NUMBER)
        start, end = (side[entries] for side in self._pairs)
        lengths[start[::-1], end[::-1]] = length[codes[entries[::-1]]]
        self._refuse_entries(
            entries[lengths[start, end] != length[codes[entries]]],
            lambda n: f"already given as {lengths[self._pairs[0][n], self._pairs[1][n]]:g}",
        )
        return lengths, kinds

    def _refuse(
        self, is_wrong: np.ndarray, why: Callable[[int], str], most: int = MOST_ALIKE
    ) -> None:
        """`is_wrong` and `why` go by distinct cell."""
        codes = self._lengths.codes
        if is_wrong.any():
            self._refuse_entries(np.flatnonzero(is_wrong[codes]), lambda n: why(codes[n]), most)

    def _refuse_entries(
        self, entries: np.ndarray, why: Callable[[int], str], most: int = MOST_ALIKE
    ) -> None:
        """There may be millions, so of many only the first is named."""
        faults = []
        for entry in entries if len(entries) <= most else entries[:1]:
            origin, destination = (self._names[side[entry]] for side in self._pairs)
            cause, cell = why(entry), f"from {origin} to {destination}"
            if len(entries) > most:
                cause += f". {len(entries) - 1:,} more cells cannot be used either"
            faults.append(fault_in_rows(self._place, [self._rows[entry]], cause, cell))
        if faults:
            raise InputError(*faults)


def _gaps(place: str, missing: np.ndarray, names: list[str], noun: str) -> list[str]:
    absent = missing.sum(axis=1) == len(names) - 1
    pairs = np.argwhere(np.triu(missing) & ~absent & ~absent[:, None])
    gaps = [f"{place}: no {noun} between {names[a]} and {names[b]}" for a, b in pairs[:MOST_ALIKE]]
    if len(pairs) > MOST_ALIKE:
        gaps = [f"{gaps[0]}, nor for {len(pairs) - 1:,} more pairs. For no road, write null"]
    lacking = (names[n] for n in np.flatnonzero(absent))
    return [*(fault(f"{place}: no {noun}s for {name}", noun, name) for name in lacking), *gaps]
