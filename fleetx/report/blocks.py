"""What a result says, as data. Topics make these records, and the renderers show them."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from typing import Any, Literal, NamedTuple

from markupsafe import Markup

from fleetx.io.tables.writing import Cells
from fleetx.report.words import in_full, money, number


class Where(Flag):
    TERMINAL = auto()
    PAGE = auto()
    WORKBOOK = auto()


TERMINAL = Where.TERMINAL
PAGE = Where.PAGE
WORKBOOK = Where.WORKBOOK
EVERYWHERE = TERMINAL | PAGE | WORKBOOK

# Only a page tells these apart.
Style = Literal["", "note", "strong", "warning"]


@dataclass(frozen=True, kw_only=True)
class Block:
    shown: Where = EVERYWHERE


@dataclass(frozen=True)
class Headline(Block):
    text: str


class Link(NamedTuple):
    words: str
    """The part of the paragraph that a reader clicks."""
    anchor: str
    """That of the section to which it leads."""


@dataclass(frozen=True)
class Paragraph(Block):
    text: str
    style: Style = ""
    link: Link | None = None


@dataclass(frozen=True)
class Bullets(Block):
    items: Sequence[str]
    lead: str = ""
    """The sentence above them."""
    style: Style = ""


@dataclass(frozen=True)
class Facts(Block):
    pairs: Sequence[tuple[str, str]]
    """Each is a label and its value."""


class Kind(NamedTuple):
    """How a column's numbers look. Text may stand in any column, and stays as it is."""

    as_text: Callable[[Any], str]
    in_excel: str


TEXT = Kind(str, "General")
WHOLE = Kind("{:,.0f}".format, "#,##0")
TENTHS = Kind("{:,.1f}".format, "#,##0.0")
QUANTITY = Kind(number, "#,##0.00")
EXACT = Kind(in_full, "General")
MONEY = Kind(money, "#,##0")
PERCENT = Kind("{:.0%}".format, "0%")
# A share, which a page draws as a bar.
BAR = Kind("{:.1%}".format, "0.0%")

Value = str | float | None


class Cell(NamedTuple):
    """A value, with what only a page adds to it."""

    value: Value
    note: str = ""
    link: str = ""
    ends_row: bool = False
    """Whether it also takes the room of the cells to its right."""


@dataclass(frozen=True)
class Column:
    title: str
    cells: Sequence[Value | Cell]
    kind: Kind = TEXT
    shown: Where = EVERYWHERE
    style: Style = ""

    def values(self) -> list[Value]:
        return [cell.value if isinstance(cell, Cell) else cell for cell in self.cells]

    def texts(self) -> list[str]:
        return [self._as_text(value) for value in self.values()]

    def _as_text(self, value: Value) -> str:
        if value is None:
            return ""
        return value if isinstance(value, str) else self.kind.as_text(value)


class Search(NamedTuple):
    """A box above a table, which leaves the rows that hold every word typed."""

    hint: str
    columns: int
    """How many are searched, from the left."""
    rows_are: str
    """As in `3 of 60 customers`."""
    tick_box: str = ""
    """The label of a box that leaves only the `ticked_rows`."""
    ticked_rows: Collection[int] = ()


@dataclass(frozen=True)
class Table(Block):
    name: str
    """Its id on a page."""
    columns: Sequence[Column]
    row_styles: Mapping[int, Style] = field(default_factory=dict)
    layout: Literal["", "tall", "cards"] = ""
    """A tall table scrolls under its header. With cards, a phone shows each row as one."""
    search: Search | None = None


@dataclass(frozen=True)
class Sheet(Block):
    """A table with a sheet of its own, in the form of a CSV file: the first row is the header."""

    name: str
    rows: Iterable[Cells]
    shown: Where = field(default=WORKBOOK, init=False)


@dataclass(frozen=True)
class Drawing(Block):
    """A chart, a map or the like, with its styles."""

    html: Markup
    script: str = ""
    shown: Where = field(default=PAGE, init=False)


@dataclass(frozen=True)
class Section:
    blocks: Iterable[Block]
    """Where these take long, give a generator: it runs only if the section is shown."""
    title: str = ""
    shown: Where = EVERYWHERE
    is_opening: bool = False
    """Whether it is part of the answer, which the page and the workbook put before all else."""
    anchor: str = ""
    handout: str = ""
    """With this, it prints on a page of its own. It names the workbook's sheet that it is on."""


def opening(blocks: Iterable[Block]) -> Section:
    return Section(blocks, is_opening=True)


def shown_in(where: Where, sections: Iterable[Section]) -> list[Section]:
    """The sections that have anything to show there, with just that."""
    found = []
    for section in sections:
        if where in section.shown:
            blocks = [_narrowed(block, where) for block in section.blocks if where in block.shown]
            if blocks:
                found.append(replace(section, blocks=blocks))
    return found


def opening_and_rest(sections: Sequence[Section]) -> tuple[list[Block], list[Section]]:
    first = [block for section in sections if section.is_opening for block in section.blocks]
    return first, [section for section in sections if not section.is_opening]


def _narrowed(block: Block, where: Where) -> Block:
    if not isinstance(block, Table):
        return block
    return replace(block, columns=[column for column in block.columns if where in column.shown])
