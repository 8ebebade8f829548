"""Finding a table's header, and reading its cells by column name."""

import logging
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from fleetx.core.errors import InputError
from fleetx.io.tables.grids import Grid, Line, Number, TimeOfDay, Unusable, grids_in
from fleetx.io.tables.numbers import Mark, marks_shown, parse_number, readings

log = logging.getLogger(__name__)

# The header may follow a title of this many rows.
DEEPEST_HEADER = 30
NO_VALUE = {"", "-", "–", "—", "n/a", "na", "none", "null"}


@dataclass(frozen=True)
class Habits:
    """What a user has said about how the tables are written."""

    encoding: str | None = None
    decimal: Mark | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    passed_over: tuple[str, ...] = ()
    """Optional columns that are not to be read."""
    met: set[str] = field(default_factory=set, compare=False)
    """Those of them that a table has turned out to have."""


@dataclass(frozen=True)
class Shape:
    """The columns that one kind of table has."""

    noun: str
    """What a row is. The first required column names it."""
    required: tuple[str, ...]
    optional: tuple[str, ...]
    numeric: tuple[str, ...]
    most_rows: int
    ignored: tuple[str, ...] = ()
    synonyms: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    verbatim: tuple[str, ...] = ()
    """Optional columns in which text such as `NA` is a value."""
    times: tuple[str, ...] = ()
    degrees: tuple[str, ...] = ()
    """These have no thousands, and are often pasted in from a source with other habits."""


class Row(NamedTuple):
    number: int
    cells: dict[str, str]


class Table:
    """The rows of one table. Faults are gathered in `faults`, so that a user sees them all."""

    def __init__(self, path: Path, shape: Shape, habits: Habits, sheet: str | None = None) -> None:
        self.shape, self.faults = shape, list[str]()
        grid, header, columns, body = _find_header(path, shape, habits, sheet)
        self.place, self.header = grid.place, {name: header[at] for name, at in columns.items()}
        self.rows = self._read(body, header, columns, grid.delimiter)
        self._decimals = self._find_decimals(habits.decimal, grid.delimiter)
        self._notice_unused(header, columns, habits.passed_over)
        habits.met.update(name for name in habits.passed_over if plain(name) in map(plain, header))

    def fault(self, row: Row, column: str | None, cause: str) -> None:
        name = row.cells.get(self.shape.required[0])
        parts = [f"{self.place}, row {row.number}"]
        parts += [f"column {self.header.get(column, column)}"] if column else []
        parts += [f"{self.shape.noun} {name}"] if name and not isinstance(name, Unusable) else []
        self.faults.append(f"{', '.join(parts)}: {cause}")

    def values(self, row: Row) -> tuple[dict[str, Any], set[str]]:
        """The row's filled cells, with numbers parsed, and the columns that were at fault."""
        values, failed = {}, set()
        for column in row.cells:
            try:
                if (value := self.value(row, column)) is not None:
                    values[column] = value
            except ValueError as error:
                self.fault(row, column, str(error))
                failed.add(column)
        return values, failed

    def value(self, row: Row, column: str) -> Any:
        cell = row.cells[column]
        if isinstance(cell, TimeOfDay) and column in self.shape.times:
            return cell.value
        if isinstance(cell, Unusable):
            raise ValueError(f"the cell holds {cell}")
        may_be_blank = column in self.shape.optional and column not in self.shape.verbatim
        if not cell or (may_be_blank and cell.casefold() in NO_VALUE):
            return None
        if column not in self.shape.numeric:
            return str(cell)
        decimal = self._decimals[column]
        return cell.value if isinstance(cell, Number) else parse_number(cell, decimal)

    def _read(
        self, body: Iterable[Line], header: list[str], columns: dict[str, int], mark: str | None
    ) -> list[Row]:
        rows, width = list[Row](), len(header)
        for number, cells in body:
            cells = cells + [""] * (width - len(cells))
            row = Row(number, {name: cells[at] for name, at in columns.items()})
            if mark and any(cells[width:]):
                cause = f"more cells than the header. Does a value hold a bare '{mark}'?"
                self.fault(row, None, cause)
            elif any(row.cells.values()) and row.cells != self.header:
                rows.append(row)
            if len(rows) + len(self.faults) > (most := self.shape.most_rows) + DEEPEST_HEADER:
                raise InputError(f"{self.place}: more than the limit of {most:,} rows")
        return rows

    def _find_decimals(self, stated: Mark | None, delimiter: str | None) -> dict[str, Mark | None]:
        """Each column's decimal mark: as stated, or as its own cells or the other columns show."""
        texts = {
            column: {c for row in self.rows if type(c := row.cells[column]) is str}
            for column in self.shape.numeric
            if column in self.header
        }
        shown = {column: marks_shown(cells) for column, cells in texts.items()}
        elsewhere = set().union(*(shown[c] for c in shown if c not in self.shape.degrees))
        decimals: dict[str, Mark | None] = {}
        for column, cells in texts.items():
            marks = shown[column] or elsewhere
            commas = any("," in cell and readings(cell) for cell in cells)
            if column in self.shape.degrees:
                decimals[column] = "," if commas else "."
            elif stated or len(marks) == 1:
                decimals[column] = stated or next(iter(marks))
            else:
                # Where commas part the cells, the point is the decimal mark by custom.
                decimals[column] = "." if delimiter == "," and not marks and not commas else None
        return decimals

    def _notice_unused(
        self, header: list[str], columns: dict[str, int], passed_over: tuple[str, ...]
    ) -> None:
        absent = [name for name in self.shape.optional if name not in {*columns, *passed_over}]
        ignored = set(map(plain, (*self.shape.ignored, *passed_over)))
        unused = [
            title + (f" (did you mean {near}?)" if (near := closest(title, absent, 0.75)) else "")
            for at, title in enumerate(header)
            if title and at not in columns.values() and plain(title) not in ignored
        ]
        if unused:
            log.warning(f"{self.place}: these columns are not used: {', '.join(unused[:20])}")


def plain(title: str) -> str:
    """A header without its case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", title.casefold())


def closest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_plain = {plain(choice): choice for choice in choices}
    matches = get_close_matches(plain(word), by_plain, 1, cutoff)
    return by_plain[matches[0]] if matches else None


def _find_header(
    path: Path, shape: Shape, habits: Habits, sheet: str | None
) -> tuple[Grid, list[str], dict[str, int], Iterable[Line]]:
    found, nearest, failure = [], ((-1, 0), str(path), list[str]()), None
    for grid in grids_in(path, habits.encoding, sheet):
        top: list[Line] = []
        try:
            top.extend(islice(grid.lines, DEEPEST_HEADER))
        except InputError as error:
            failure = failure or error
            grid = Grid(grid.place, _failing(error), grid.delimiter)
        for depth, (_, cells) in enumerate(top, start=1):
            columns = _match(cells, shape, habits)
            if all(name in columns for name in shape.required):
                found.append((grid, cells, columns, chain(top[depth:], grid.lines)))
                break
            if (score := (len(columns), sum(map(bool, cells)))) > nearest[0]:
                nearest = (score, grid.place, cells)
    if not found:
        raise failure or InputError(*_missing(nearest[1], nearest[2], shape, habits))
    if len(found) > 1 and found[0][0].delimiter is None:
        names = " and ".join(grid.place.removeprefix(f"{path}, ") for grid, *_ in found)
        raise InputError(
            f"{path}: both {names} could be the table. "
            f"Name one in the problem file, as in `{{file: {path.name}, sheet: NAME}}`."
        )
    grid, header, columns, body = found[0]
    if faults := _header_faults(grid.place, header, columns, shape, habits):
        raise InputError(*faults)
    return grid, header, columns, body


def _failing(error: InputError) -> Any:
    yield from ()
    raise error


def _match(cells: list[str], shape: Shape, habits: Habits) -> dict[str, int]:
    """The position of each column that this row names."""
    titles, columns = [plain(cell) for cell in cells], dict[str, int]()
    names = sorted((*shape.required, *shape.optional), key=lambda name: name not in habits.columns)
    for name in (name for name in names if name not in habits.passed_over):
        own = plain(habits.columns.get(name, name))
        for spelling in (own, plain(name), *shape.synonyms.get(name, ())):
            if spelling in titles and titles.index(spelling) not in columns.values():
                columns[name] = titles.index(spelling)
                break
    return dict(sorted(columns.items(), key=lambda item: item[1]))


def _header_faults(
    place: str, header: list[str], columns: dict[str, int], shape: Shape, habits: Habits
) -> list[str]:
    titles = [plain(title) for title in header]
    repeated = [header[at] for at in columns.values() if titles.count(titles[at]) > 1]
    lost = [name for name in shape.optional if name in habits.columns and name not in columns]
    return [f"{place}: two columns are called {title}" for title in repeated] + [
        f"{place}: no column {habits.columns[name]}, which `columns:` gives for {name}"
        for name in lost
    ]


def _missing(place: str, cells: list[str], shape: Shape, habits: Habits) -> list[str]:
    if not cells:
        return [f"{place}: the table is empty"]
    present, causes = _match(cells, shape, habits), []
    titles = [cell[:40] for at, cell in enumerate(cells) if cell and at not in present.values()]
    for name in shape.required:
        if name not in present:
            wanted = habits.columns.get(name, name)
            seen = f" The other headers are: {', '.join(titles[:12])}." if titles else ""
            guess = closest(wanted, titles, 0.5) or "YOUR HEADER"
            causes.append(
                f"{place}: no column {wanted}.{seen} To keep your own header, put "
                f"`columns: {{{name}: {guess}}}` in the problem file."
            )
    return causes
