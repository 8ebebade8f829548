"""Tables and figures as LaTeX floats, and a document that takes them all in."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate

from fleetx.study.formats import Number, Table

_SIGNS = {
    **{sign: f"\\{sign}" for sign in "%&_#${}"},
    # After a row's end, these would be read as its options.
    **{sign: f"{{{sign}}}" for sign in "[*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "“": "``",
    "”": "''",
    "α": r"$\alpha$",
    "−": "$-$",
    "–": "--",
}
_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def escaped(text: str) -> str:
    signs = "".join(_SIGNS.get(sign, sign) for sign in text)
    return re.sub("[₀-₉]+", lambda digits: f"$_{{{digits[0].translate(_DIGITS)}}}$", signs)


def table_float(table: Table, name: str) -> str:
    """Needs the packages booktabs and adjustbox. LaTeX numbers it."""
    body = [_joined(escaped(str(cell)) for cell in row) for row in table.rows]
    alignment = "".join(
        "r" if any(isinstance(row[column], Number) for row in table.rows) else "l"
        for column in range(len(table.columns))
    )
    lines = [
        r"\begin{table}[htbp]",
        _caption(table.title, table.note),
        rf"\label{{tab:{name}}}",
        r"\centering\medskip",
        r"\begin{adjustbox}{max width=\linewidth, max totalheight=0.8\textheight}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *_head(table),
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{adjustbox}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def figure_float(title: str, note: str, name: str) -> str:
    """Needs the package adjustbox."""
    lines = [
        r"\begin{figure}[htbp]",
        r"\centering",
        r"\adjustimage{max width=\linewidth, max totalheight=0.8\textheight}"
        + f"{{figures/{name}.pdf}}",
        _caption(title, note),
        rf"\label{{fig:{name}}}",
        r"\end{figure}",
    ]
    return "\n".join(lines) + "\n"


def document(files: Iterable[str]) -> str:
    lines = [
        r"\documentclass{article}",
        r"\usepackage[a4paper, margin=2cm]{geometry}",
        r"\usepackage{adjustbox, booktabs}",
        r"\begin{document}",
        *(rf"\input{{{file}}}" for file in files),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def _head(table: Table) -> Iterator[str]:
    """Each group has a rule under it, and its columns' words are stacked to keep them narrow."""
    *groups, lowest = table.header_rows()
    for row in groups:
        yield _joined(rf"\multicolumn{{{span}}}{{c}}{{{escaped(text)}}}" for text, span in row)
        ends = accumulate(span for _, span in row)
        for (text, span), end in zip(row, ends, strict=True):
            if text:
                yield rf"\cmidrule(lr){{{end - span + 1}-{end}}}"
    stacks = (r"\\".join(map(escaped, text.split())) for text, _ in lowest)
    yield _joined(rf"\shortstack{{{stack}}}" for stack in stacks)


def _joined(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _caption(title: str, note: str) -> str:
    return rf"\caption[{{{escaped(title)}}}]{{{escaped(title)}. {escaped(note)}}}"
