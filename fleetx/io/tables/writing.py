"""Writing a CSV file that a spreadsheet opens safely."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import SimpleNamespace

Cells = Sequence[str | int | float | None]

# A spreadsheet would run text that starts like this. A plain signed number is harmless.
_FORMULA = re.compile(r"'*(?![+-][0-9.]+$)[=+\-@]")


def write_csv(path: Path, rows: Iterable[Cells]) -> None:
    write_lines(path, csv_lines(rows))


def csv_lines(rows: Iterable[Cells]) -> list[str]:
    """Each with its line end."""
    lines: list[str] = []
    csv.writer(SimpleNamespace(write=lines.append)).writerows(map(_csv_cell, row) for row in rows)
    return lines


def write_lines(path: Path, lines: Iterable[str]) -> None:
    text = "".join(lines)
    # Excel needs the byte-order mark to see UTF-8; other programs are better off without.
    path.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig", newline="")


def from_cell(text: str) -> str:
    """Take off the apostrophe that guards a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _csv_cell(value: str | int | float | None) -> str | int | None:
    if isinstance(value, float):
        return f"{value:.10g}"
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
