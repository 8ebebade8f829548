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
from fleetx.io.roads.road_layouts import MEASURES, MOST_PLACES, Layout, find_layout
from fleetx.io.tables.cells import Number, minutes_in
from fleetx.io.tables.corrections import Corrector
from fleetx.io.tables.numbers import Mark, decimal_mark, parse_number
from fleetx.io.tables.source import Source
from fleetx.io.tables.table import NO_VALUE, settle_other_mark
from fleetx.io.tables.units import converted, settled_unit
from fleetx.problem.records import Durations, RoadDistances
from fleetx.runtime.errors import MOST_ALIKE, InputError, cause_of, continued, fault, fault_in_rows
from fleetx.runtime.findings import Rows
from fleetx.runtime.inquiry import ask_unless_confirmed, settle

LONGEST_ROAD = 1e6
_NO_ROAD = re.compile(
    r"null|none|n/?a|nan|[+-]?inf(inity)?|∞|x|no[ _](road|route|path)|unreachable|zero_results"
)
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
    layout = find_layout(source, MEASURES[key], list(ids), depots)
    names = [depots[0], *ids, *depots[1:]]
    corrector = Corrector(source)
    layout = layout._replace(header=corrector.corrected(layout.header, source.path.name))
    entries = _RoadTable(source, layout, names, len(depots))
    corrector.account()
    length = entries.read(unit)
    table = RoadDistances(length) if key == "distances" else Durations(length)
    return RoadTable(table, names_its_unit=bool(layout.unit))


def require_own_names(table: Path, ids: Sequence[str], depots: Sequence[str]) -> None:
    if taken := {name.casefold() for name in ids} & {name.casefold() for name in depots}:
        cause = f"'{min(taken)}' names the depot here, so no customer may have that id"
        raise InputError(f"{table}: {cause}")


class _RoadTable:
    """An entry is one cell of the table. `_cells` are the distinct ones."""

    def __init__(self, source: Source, layout: Layout, names: list[str], depots: int) -> None:
        # It brings in pandas, which only a problem with a long table should wait for.
        from fleetx.io.roads.road_entries import read_entries

        self._source = source
        self._layout = layout
        self._names = names
        self._place = layout.header.body.place
        self._measure = layout.measure
        self._depots = [0, *range(len(names) - depots + 1, len(names))]
        entries, seen = read_entries(layout, names, has_one_depot=depots == 1)
        self._rows = entries["row"].to_numpy()
        self._pairs = entries["origin"].to_numpy(), entries["destination"].to_numpy()
        self._cells = entries["cell"].cat.categories.tolist()
        self._codes = entries["cell"].array.codes
        self._order = np.argsort(list(dict.fromkeys([*seen, *range(len(names))])))

    def read(self, stated_unit: str | None) -> np.ndarray:
        noun = self._measure.noun
        units = self._measure.units
        layout = self._layout
        try:
            name = settled_unit(layout.title, layout.unit, stated_unit, f"{noun}_unit", units)
        except ValueError as error:
            raise InputError(f"{self._place}: {error}") from None
        unit = units[name]
        value, holds = self._values(unit.size)
        fakes = stand_ins(value, unit.size)
        holds[np.isin(value, [*fakes, -1, np.inf])] = NO_ROAD
        length = np.where(holds == NUMBER, converted(value, unit), np.nan)
        self._refuse(length < 0, lambda code: f"{self._cells[code]} is not a {noun}")
        small_unit = list(units.values())[1].name
        too_long = f"is longer than any road. If it is in {small_unit}, give {noun}_unit"
        self._refuse(length > LONGEST_ROAD, lambda code: f"{self._cells[code]} {too_long}", most=1)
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
            how = ". For a way with no road, write null" if roads.is_two_way else ""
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
        missing = np.isinf(roads.length) & ~failed
        if missing.any():
            why = f"{fakes[0]:.10g} is taken for no road. " if len(fakes) else ""
            settle(f"{self._place}: {why}There is no road from {self._ways(missing)}")

    def _ways(self, which: np.ndarray) -> str:
        pairs = np.argwhere(which)
        named = [f"{self._names[a]} to {self._names[b]}" for a, b in pairs[:4].tolist()]
        rest = f" and {len(pairs) - len(named):,} more" if len(pairs) > len(named) else ""
        return ", ".join(named) + rest

    def _values(self, unit_size: float) -> tuple[np.ndarray, np.ndarray]:
        """For each distinct cell: its number in the file's unit, and what it holds."""
        cells = self._cells
        stated = self._source.habits.decimal
        texts = [cell for cell in cells if type(cell) is str]
        delimiter = self._layout.header.body.delimiter
        decimal = decimal_mark(texts, stated, delimiter, is_small=unit_size >= 1)
        settle_other_mark(self._place, texts, stated, decimal)
        value = np.full(len(cells), np.nan)
        holds = np.full(len(cells), NUMBER, np.int8)
        causes = {}
        for code, cell in enumerate(cells):
            word = cell.casefold()
            if _NO_ROAD.fullmatch(word):
                holds[code] = NO_ROAD
            elif word in NO_VALUE:
                holds[code] = EMPTY
            else:
                try:
                    value[code] = self._number(cell, decimal, unit_size)
                except ValueError as error:
                    causes[code] = cause_of(error)
        self._refuse(np.isin(np.arange(len(cells)), list(causes)), causes.__getitem__)
        return value, holds

    def _number(self, cell: str, decimal: Mark | None, unit_size: float) -> float:
        if self._measure.noun == "duration" and (minutes := minutes_in(cell, _CLOCK)) is not None:
            return minutes / unit_size
        return cell.value if isinstance(cell, Number) else parse_number(cell, decimal)

    def _squares(self, length: np.ndarray, holds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`[from, to]`. Of several cells for one pair, the first with a number counts."""
        codes = self._codes
        shape = len(self._names), len(self._names)
        lengths = np.full(shape, np.nan)
        kinds = np.full(shape, ABSENT, np.int8)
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
        codes = self._codes
        if is_wrong.any():
            self._refuse_entries(np.flatnonzero(is_wrong[codes]), lambda n: why(codes[n]), most)

    def _refuse_entries(
        self, entries: np.ndarray, why: Callable[[int], str], most: int = MOST_ALIKE
    ) -> None:
        """There may be millions, so of many only the first is named."""
        faults = []
        for entry in entries if len(entries) <= most else entries[:1]:
            origin, destination = (self._names[side[entry]] for side in self._pairs)
            cause = why(entry)
            cell = f"from {origin} to {destination}"
            if len(entries) > most:
                cause = continued(cause, f". {len(entries) - 1:,} more cells cannot be used either")
            title = destination if self._layout.is_square else self._layout.title
            rows = Rows((int(self._rows[entry]),), column=title)
            faults.append(fault_in_rows(self._place, rows, cause, cell))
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
