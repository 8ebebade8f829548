"""A finished table as CSV, Markdown and LaTeX."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, takewhile

TERMINAL_WIDTH = 80

_LATEX = {
    **{sign: f"\\{sign}" for sign in "%&_#${}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "α": r"$\alpha$",
    "−": "$-$",
    "–": "--",
    **{low: f"$_{digit}$" for digit, low in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    columns: Sequence[tuple[str, ...]]
    """Each column's heading, from the widest group down. All have the same depth."""
    rows: list[list[str]]

    def flat_header(self) -> list[str]:
        return [" ".join(filter(None, column)) for column in self.columns]

    def header_rows(self) -> list[list[tuple[str, int]]]:
        """For each level of the heading, its cells and how many columns each spans."""
        depths = range(1, len(self.columns[0]) + 1)
        levels = (groupby(column[:depth] for column in self.columns) for depth in depths)
        return [[(key[-1], len(list(run))) for key, run in level] for level in levels]

    def as_markdown(self) -> str:
        return "\n".join([f"**{self.title}.** {self.note}", "", *self._markdown_lines(), ""])

    def for_terminal(self) -> str:
        """Markdown in blocks that fit, each with the labels of the rows."""
        labels = range(len([*takewhile(lambda column: not column[0], self.columns)]) or 1)
        blocks: list[list[int]] = []

        def lines(block: list[int]) -> list[str]:
            chosen = [*labels, *block]
            rows = [[row[n] for n in chosen] for row in self.rows]
            columns = [self.columns[n] for n in chosen]
            return replace(self, columns=columns, rows=rows)._markdown_lines()

        def fits(block: list[int]) -> bool:
            return len(lines(block)[0]) <= TERMINAL_WIDTH

        figures = range(len(labels), len(self.columns))
        for _, members in groupby(figures, lambda n: self.columns[n][0]):
            group = [*members]
            for part in [group] if fits(group) else ([n] for n in group):
                if blocks and fits(blocks[-1] + part):
                    blocks[-1] += part
                else:
                    blocks.append(part)
        heading = textwrap.fill(f"**{self.title}.** {self.note}", TERMINAL_WIDTH)
        return "\n\n".join([heading, *("\n".join(lines(block)) for block in blocks)]) + "\n"

    def _markdown_lines(self) -> list[str]:
        rows = [
            [re.sub(r"([|<`\[\\])", r"\\\1", cell) for cell in row]
            for row in [self.flat_header(), *self.rows]
        ]
        widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ["-" * (width - 1) + ":" for width in widths])
        return ["| " + " | ".join(map(str.rjust, row, widths)) + " |" for row in rows]

    def as_latex(self) -> str:
        """Needs the packages booktabs and adjustbox."""
        head = [
            " & ".join(rf"\multicolumn{{{span}}}{{c}}{{{_latex(text)}}}" for text, span in row)
            + r" \\"
            for row in self.header_rows()
        ]
        lines = [
            r"\begin{table}",
            rf"\caption{{{_latex(self.title)}. {_latex(self.note)}}}",
            r"\centering",
            r"\begin{adjustbox}{max width=\linewidth}",
            rf"\begin{{tabular}}{{{'r' * len(self.columns)}}}",
            r"\toprule",
            *head,
            r"\midrule",
            *(" & ".join(map(_latex, row)) + r" \\" for row in self.rows),
            r"\bottomrule",
            *(rf"\end{{{name}}}" for name in ("tabular", "adjustbox", "table")),
        ]
        return "\n".join(lines) + "\n"


def _latex(text: str) -> str:
    return "".join(_LATEX.get(sign, sign) for sign in text).replace("$$", "")
