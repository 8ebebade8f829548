"""Sections as plain text: in their order, and with no titles, so that they fit one screen."""

import io
import shutil
import sys
from collections.abc import Iterable

import rich.table
from rich.console import Console

from fleetx.report.blocks import (
    TERMINAL,
    TEXT,
    Block,
    Bullets,
    Facts,
    Headline,
    Paragraph,
    Section,
    Table,
    shown_in,
)

LABEL_WIDTH = 16
# Output that goes to a file or a pipe is not folded.
UNFOLDED = 1000


def as_text(sections: Iterable[Section]) -> str:
    lines = []
    for section in shown_in(TERMINAL, sections):
        for block in section.blocks:
            lines += _lines(block)
    return "\n".join(lines).rstrip()


def _lines(block: Block) -> list[str]:
    match block:
        case Headline():
            return [f"{block.text}."]
        case Paragraph():
            return [block.text]
        case Bullets():
            lead = [block.lead] if block.lead else []
            return [*lead, *(f"  - {item}" for item in block.items)]
        case Facts():
            return [*(f"{label:<{LABEL_WIDTH}}  {value}" for label, value in block.pairs), ""]
        case Table():
            return [*_table_lines(block), ""]
    raise TypeError(f"the terminal cannot show {block}")


def _table_lines(table: Table) -> list[str]:
    # A column of names beside one of values needs no header.
    grid = rich.table.Table(box=None, pad_edge=False, show_header=len(table.columns) > 2)
    for column in table.columns:
        is_text = column.kind is TEXT
        grid.add_column(column.title, justify="left" if is_text else "right", overflow="fold")
    for row in zip(*(column.texts() for column in table.columns), strict=True):
        grid.add_row(*row)
    text = io.StringIO()
    console = Console(
        file=text,
        width=shutil.get_terminal_size().columns if sys.stdout.isatty() else UNFOLDED,
        color_system=None,
        force_jupyter=False,
        markup=False,
        emoji=False,
    )
    console.print(grid)
    return [line.rstrip() for line in text.getvalue().splitlines()]
