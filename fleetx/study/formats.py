"""A finished table, and its forms as CSV and Markdown."""

import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, takewhile

from fleetx.io.tables.writing import Cells

TERMINAL_WIDTH = 80


@dataclass(frozen=True)
class Number:
    value: float
    style: str = "g"
    """A format specification."""
    is_proven: bool | None = None
    """Of a gap: whether it is from a proven optimum."""

    def __str__(self) -> str:
        if math.isnan(self.value):
            return "–"
        star = "*" if self.is_proven is False else ""
        return format(self.value, f"z{self.style}").replace("-", "−") + star


Row = list[str | Number]


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    columns: Sequence[tuple[str, ...]]
    """Each column's heading, from the widest group down. All have the same depth."""
    rows: list[Row]
    number: int | None = None
    """That of the paper's table with this layout."""

    @property
    def heading(self) -> str:
        return f"Table {self.number}. {self.title}" if self.number else self.title

    def flat_header(self) -> list[str]:
        return [" ".join(filter(None, column)) for column in self.columns]

    def header_rows(self) -> list[list[tuple[str, int]]]:
        """For each level of the heading, its cells and how many columns each spans."""
        depths = range(1, len(self.columns[0]) + 1)
        levels = (groupby(column[:depth] for column in self.columns) for depth in depths)
        return [[(key[-1], len(list(run))) for key, run in level] for level in levels]

    def as_csv_rows(self) -> list[Cells]:
        """Plain numbers. In place of stars, each group of gaps gets a last column of 1 or 0."""
        proofs = [self._proofs_in(row) for row in self.rows]
        groups = list(dict.fromkeys(group for found in proofs for group in found))
        lines: list[Cells] = [[*self.flat_header(), *(f"{group} proven" for group in groups)]]
        for row, found in zip(self.rows, proofs, strict=True):
            lines.append([*map(_plain, row), *(found.get(group) for group in groups)])
        return lines

    def _proofs_in(self, row: Row) -> dict[str, int]:
        return {
            column[0]: int(cell.is_proven)
            for column, cell in zip(self.columns, row, strict=True)
            if isinstance(cell, Number) and cell.is_proven is not None
        }

    def as_markdown(self) -> str:
        return "\n".join([f"**{self.heading}.** {self.note}", "", *self._markdown_lines(), ""])

    def for_terminal(self) -> str:
        """Markdown in blocks that fit, each with the labels of the rows.

        A block of one group has that name once, above it.
        """
        labels = range(len([*takewhile(lambda column: not column[0], self.columns)]) or 1)
        blocks: list[list[int]] = []

        def lines(block: list[int]) -> list[str]:
            chosen = [*labels, *block]
            rows = [[row[n] for n in chosen] for row in self.rows]
            columns = [self.columns[n] for n in chosen]
            group, *others = {self.columns[n][0] for n in block}
            if others or not group:
                return replace(self, columns=columns, rows=rows)._markdown_lines()
            narrow = replace(self, columns=[column[1:] for column in columns], rows=rows)
            return [f"{group}:", "", *narrow._markdown_lines()]

        def fits(block: list[int]) -> bool:
            return len(lines(block)[-1]) <= TERMINAL_WIDTH

        figures = range(len(labels), len(self.columns))
        for _, members in groupby(figures, lambda n: self.columns[n][0]):
            group = [*members]
            for part in [group] if fits(group) else ([n] for n in group):
                if blocks and fits(blocks[-1] + part):
                    blocks[-1] += part
                else:
                    blocks.append(part)
        heading = textwrap.fill(f"**{self.heading}.** {self.note}", TERMINAL_WIDTH)
        return "\n\n".join([heading, *("\n".join(lines(block)) for block in blocks)]) + "\n"

    def _markdown_lines(self) -> list[str]:
        texts = [self.flat_header(), *(list(map(str, row)) for row in self.rows)]
        rows = [[re.sub(r"([|<`\[\\])", r"\\\1", cell) for cell in row] for row in texts]
        widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ["-" * (width - 1) + ":" for width in widths])
        return ["| " + " | ".join(map(str.rjust, row, widths)) + " |" for row in rows]


def _plain(cell: str | Number) -> str | float | None:
    if isinstance(cell, str):
        return cell
    return None if math.isnan(cell.value) else float(cell.value)
