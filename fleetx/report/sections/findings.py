"""How the input was read. The terminal has told of that before the search."""

from collections.abc import Iterator

from fleetx.report.blocks import PAGE, WORKBOOK, Bullets, Link, Paragraph, Section, opening
from fleetx.report.solved import Solved
from fleetx.report.words import counted


def sections(solved: Solved) -> Iterator[Section]:
    if findings := solved.solution.findings:
        link = Link(counted(len(findings), "decision"), anchor="findings")
        yield opening(
            [Paragraph(f"Reading the input took {link.words}.", "note", link, shown=PAGE)]
        )
        texts = Bullets([f"{finding.text}." for finding in findings])
        yield Section([texts], "How the input was read", shown=PAGE | WORKBOOK, anchor=link.anchor)
