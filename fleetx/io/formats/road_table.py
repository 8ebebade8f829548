"""Road kilometres or minutes: a row `from, to, km` for each pair, or a square of names."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path

import numpy as np

from fleetx.core.errors import InputError
from fleetx.core.records import Durations, RoadDistances
from fleetx.io.tables.grids import MOST_CELLS, Grid, Number, grids_in
from fleetx.io.tables.numbers import Mark, marks_shown, parse_number
from fleetx.io.tables.table import DEEPEST_HEADER, NO_VALUE, Habits, plain

log = logging.getLogger(__name__)

DEPOT = "depot"
NOUNS = {"km": "distance", "minutes": "duration"}

Entry = tuple[int, str, str, str]
"""Row number, origin, destination, kilometres."""


def read_distances(
    path: Path, habits: Habits, sheet: str | None, ids: Sequence[str], depots: list[str], unit: str
) -> RoadDistances:
    """A pair given one way only has that length both ways. Other places are passed over."""
    if taken := {name.casefold() for name in ids} & {name.casefold() for name in depots}:
        cause = f"'{min(taken)}' names the depot here, so no customer may have that id"
        raise InputError(f"{path}: {cause}")
    names, noun = [depots[0], *ids, *depots[1:]], NOUNS[unit]
    if len(names) ** 2 > 2 * MOST_CELLS:
        raise InputError(
            f"{path}: {len(ids):,} customers are too many for a table; use coordinates"
        )
    index = dict.fromkeys((DEPOT, DEPOT.title(), DEPOT.upper()), 0) if len(depots) == 1 else {}
    index |= {name: n for n, name in enumerate(names)}
    grid, found = _find_entries(path, habits, sheet, depots, unit)
    known = (entry for entry in found if entry[1] in index and entry[2] in index)
    entries = [entry for entry in known if entry[3].casefold() not in NO_VALUE]
    parse = lru_cache(maxsize=None)(parse_number)
    decimal = habits.decimal or _decimal_mark(grid, [c for *_, c in entries if type(c) is str])
    km, faults = np.full((len(names), len(names)), np.nan), []
    for row, origin, destination, cell in entries:
        pair = index[origin], index[destination]
        try:
            value = cell.value if isinstance(cell, Number) else parse(cell, decimal)
            if not 0 <= value <= 1e6:
                raise ValueError(f"{cell} is not a {noun}")
            if km[pair] >= 0 and km[pair] != value:
                raise ValueError(f"already given as {km[pair]:g}")
            km[pair] = value
        except ValueError as error:
            faults.append(f"{grid.place}, row {row}, from {origin} to {destination}: {error}")
    np.fill_diagonal(km, 0)
    one_way = np.isnan(km) & ~np.isnan(km.T)
    km = np.where(one_way, km.T, km)
    if faults := faults or _gaps(grid.place, np.isnan(km), names, noun):
        raise InputError(*faults)
    if count := one_way.sum():
        log.warning(f"{grid.place}: {count:,} {noun}s are given one way, and used both ways")
    return RoadDistances(km) if unit == "km" else Durations(km)


def _find_entries(
    path: Path, habits: Habits, sheet: str | None, depots: list[str], unit: str
) -> tuple[Grid, Iterator[Entry]]:
    listed, homes = ("from", "to", unit), {DEPOT, *map(plain, depots)}
    for grid in grids_in(path, habits.encoding, sheet):
        with suppress(InputError):  # The wrong delimiter can make quotes look unclosed.
            for _, header in islice(grid.lines, DEEPEST_HEADER):
                titles = [plain(cell) for cell in header]
                if set(listed) <= set(titles):
                    columns = [titles.index(name) for name in listed]
                    return grid, _listed(grid, columns, len(header))
                if homes & set(titles[1:]):
                    return grid, _squared(grid, header)
    raise InputError(
        f"{path}: expected the columns from, to and {unit}, or a square table whose first row and "
        f"column hold '{depots[0]}' and the customers' ids"
    )


def _padded(grid: Grid, width: int) -> Iterator[tuple[int, list[str]]]:
    for row, cells in grid.lines:
        if grid.delimiter and any(cells[width:]):
            raise InputError(f"{grid.place}, row {row}: more cells than the header")
        yield row, cells[:width] + [""] * (width - len(cells))


def _listed(grid: Grid, columns: list[int], width: int) -> Iterator[Entry]:
    origin, destination, km = columns
    return ((row, c[origin], c[destination], c[km]) for row, c in _padded(grid, width))


def _squared(grid: Grid, header: list[str]) -> Iterator[Entry]:
    for row, cells in _padded(grid, len(header)):
        for destination, cell in zip(header[1:], cells[1:], strict=True):
            yield row, cells[0], destination, cell


def _decimal_mark(grid: Grid, texts: list[str]) -> Mark | None:
    if len(marks := marks_shown(texts)) == 1:
        return marks.pop()
    return "." if grid.delimiter == "," and not any("," in text for text in texts) else None


def _gaps(place: str, missing: np.ndarray, names: list[str], noun: str) -> list[str]:
    absent = missing.sum(axis=1) == len(names) - 1
    pairs = np.argwhere(np.triu(missing) & ~absent & ~absent[:, None])
    return [f"{place}: no {noun}s for {names[n]}" for n in np.flatnonzero(absent)] + [
        f"{place}: no {noun} between {names[a]} and {names[b]}" for a, b in pairs[:1000]
    ]
