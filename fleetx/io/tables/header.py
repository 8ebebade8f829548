"""Finding a table's header among the sheets, separators and title rows of a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from fleetx.io.tables.files import grids_in
from fleetx.io.tables.grids import DEEPEST_HEADER, Grid, Line
from fleetx.io.tables.names import closest, plain
from fleetx.io.tables.source import Habits, Size, Source
from fleetx.runtime.errors import InputError, advised
from fleetx.runtime.findings import ITS_TABLE, Answer

MOST_OFFERED = 12
LONGEST_SHOWN = 40


@dataclass(frozen=True)
class Shape:
    """The columns that one kind of table has."""

    noun: str
    """What a row is. The first required column names it."""
    required: tuple[str, ...]
    optional: tuple[str, ...]
    numeric: tuple[str, ...]
    most_rows: int
    size: Size = field(default_factory=Size)
    ignored: tuple[str, ...] = ()
    synonyms: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    hints: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Headers that may stand for a column, but may as well mean something else."""
    misplaced: Mapping[str, str] = field(default_factory=dict)
    """Names of ours that have no effect in this table, each with where it belongs."""
    verbatim: tuple[str, ...] = ()
    """Optional columns in which text such as `NA` is a value."""
    times: tuple[str, ...] = ()
    durations: Mapping[str, float] = field(default_factory=dict)
    """Numeric columns that may hold a time such as 0:15, with the minutes in their unit."""
    shares: tuple[str, ...] = ()
    """Numeric columns in which `30%` means 0.3."""
    degrees: tuple[str, ...] = ()
    """These have no thousands, and are often pasted in from a source with other habits."""
    by_content: tuple[str, ...] = ()
    """A header does not name these, unless the user's `columns` say so."""
    small: tuple[str, ...] = ()
    """These are never all in the thousands."""


class Top(NamedTuple):
    """A grid with its first lines read."""

    grid: Grid
    lines: list[Line]
    failure: InputError | None

    def header_at(self, depth: int, columns: dict[str, int]) -> "Header":
        row, titles = self.lines[depth]
        sample = [cells for _, cells in self.lines[depth + 1 :]]
        return Header(self.grid.below(row), row, titles, columns, sample)


class Header(NamedTuple):
    body: Grid
    """The rows below it."""
    row: int
    titles: list[str]
    columns: dict[str, int]
    """The position of each column that it names."""
    sample: list[list[str]]
    """The first of those rows."""

    @property
    def spare_titles(self) -> list[str]:
        """The headers of the columns that are not read."""
        taken = set(self.columns.values())
        return [title for at, title in enumerate(self.titles) if title and at not in taken]


class MissingColumns(InputError):
    """No row has all the required columns. `titles` are those of the nearest."""

    titles: list[str]


def tops_of(source: Source, size: Size) -> list[Top]:
    tops = []
    for grid in grids_in(source, size):
        lines: list[Line] = []
        failure = None
        try:
            lines.extend(islice(grid.lines, DEEPEST_HEADER))
        except InputError as error:  # The wrong delimiter can make quotes look unclosed.
            failure = error
        tops.append(Top(grid, lines, failure))
    return tops


def find_header(source: Source, shape: Shape) -> Header:
    """That of the one sheet which has the required columns."""
    headers = find_headers(source, shape, tops_of(source, shape.size))
    if len(headers) > 1:
        raise InputError(_which_sheet(source, [header.body.part for header in headers]))
    require_clear(headers[0], shape, source.habits)
    return headers[0]


def _which_sheet(source: Source, names: list[str]) -> str:
    return advised(
        f"{source.path}: both {' and '.join(names)} could be the table.",
        f"Name one in the problem file, as in `{{file: {source.path.name}, sheet: NAME}}`.",
        *(Answer(ITS_TABLE, {"sheet": name}, f"it is {name}") for name in names[:MOST_OFFERED]),
    )


def find_headers(source: Source, shape: Shape, tops: list[Top]) -> list[Header]:
    """For each sheet, the first row with the required columns. There is at least one."""
    found: dict[str, Header] = {}
    for top in tops:
        for depth, (_, cells) in enumerate(top.lines):
            columns = named_in(cells, shape, source.habits)
            if all(name in columns for name in shape.required):
                # Of the ways to split a text file, the first will do.
                found.setdefault(top.grid.place, top.header_at(depth, columns))
                break
    if not found:
        raise _why_no_header(source, shape, tops)
    return list(found.values())


def _why_no_header(source: Source, shape: Shape, tops: list[Top]) -> InputError:
    """What the row lacks that comes nearest to being the header."""

    def nearness(candidate: tuple[str, list[str]]) -> tuple[int, int]:
        _, cells = candidate
        return len(named_in(cells, shape, source.habits)), sum(map(bool, cells))

    rows = [(top.grid.place, cells) for top in tops for _, cells in top.lines]
    place, titles = max(rows, key=nearness, default=(str(source.path), []))
    failures = [top.failure for top in tops if top.failure and top.grid.place == place]
    if failures and not named_in(titles, shape, source.habits):
        return failures[0]
    missing = MissingColumns(*_missing(place, titles, shape, source.habits))
    missing.titles = titles
    return missing


def named_in(cells: list[str], shape: Shape, habits: Habits) -> dict[str, int]:
    """The position of each column that this row names."""
    titles = [plain(cell) for cell in cells]
    columns = dict[str, int]()
    names = sorted((*shape.required, *shape.optional), key=lambda name: name not in habits.columns)
    unnamed = {*disowned(shape, habits), *(shape.by_content - habits.columns.keys())}
    for name in (name for name in names if name not in unnamed):
        stated = plain(habits.columns.get(name) or name)
        for spelling in (stated, plain(name), *shape.synonyms.get(name, ())):
            if spelling in titles and titles.index(spelling) not in columns.values():
                columns[name] = titles.index(spelling)
                break
    return dict(sorted(columns.items(), key=lambda item: item[1]))


def disowned(shape: Shape, habits: Habits) -> set[str]:
    """The optional columns whose headers, the user says, mean something else."""
    return {name for name in shape.optional if habits.columns.get(name) == ""}


def require_clear(header: Header, shape: Shape, habits: Habits) -> None:
    """No column of ours may come twice, and each that the user's `columns` name must be there."""
    place = header.body.place
    columns = header.columns
    titles = [*map(plain, header.titles)]
    repeated = [header.titles[at] for at in columns.values() if titles.count(titles[at]) > 1]
    faults = [f"{place}: two columns are called {title}" for title in repeated]
    for name in shape.optional:
        if (wanted := habits.columns.get(name)) and name not in columns:
            faults.append(lost_column(place, name, wanted, header.spare_titles))
    if faults:
        raise InputError(*faults)


def lost_column(place: str, name: str, wanted: str, spare: Sequence[str]) -> str:
    """The fault of a table that lacks the header which the user gives for an optional column."""
    near = closest(wanted, spare)
    guess = f". Did you mean {near}?" if near else ""
    return advised(
        f"{place}: no column {wanted}, which is given for {name}{guess}",
        "It is named under `columns:`",
        *column_answers(name, spare, near),
        Answer(ITS_TABLE, {"columns": {name: None}}, "the table has no such column"),
    )


def missing_column(text: str, name: str, wanted: str, spare: Sequence[str]) -> str:
    """The fault of a table that lacks a needed column, for which a `spare` header may stand."""
    near = closest(wanted, spare, 0.5)
    keys = f"`columns: {{{name}: {(near or 'YOUR HEADER')[:LONGEST_SHOWN]}}}`"
    hint = f"To keep your own header, put {keys} in the problem file."
    return advised(text, hint, *column_answers(name, spare, near))


def column_answers(name: str, titles: Sequence[str], likeliest: str | None = None) -> list[Answer]:
    offered = sorted(dict.fromkeys(titles), key=lambda title: title != likeliest)
    return [
        Answer(ITS_TABLE, {"columns": {name: title}}, f"{name} is in the column {title}")
        for title in offered[:MOST_OFFERED]
    ]


def _missing(place: str, cells: list[str], shape: Shape, habits: Habits) -> list[str]:
    if not cells:
        return [f"{place}: the table is empty"]
    present = named_in(cells, shape, habits)
    titles = [cell for at, cell in enumerate(cells) if cell and at not in present.values()]
    shown = [title[:LONGEST_SHOWN] for title in titles[:MOST_OFFERED]]
    seen = f" The other headers are: {', '.join(shown)}." if titles else ""
    causes: list[str] = []
    for name in (name for name in shape.required if name not in present):
        wanted = habits.columns.get(name) or name
        causes.append(missing_column(f"{place}: no column {wanted}.{seen}", name, wanted, titles))
        seen = ""
    return causes
