"""Which of the vehicles that `min_count` keeps never go out."""

from collections.abc import Iterator

from fleetx.report.blocks import Paragraph, Section, opening
from fleetx.report.solved import Solved
from fleetx.report.words import fleet_words, money


def sections(solved: Solved) -> Iterator[Section]:
    types = solved.solution.problem.vehicle_types
    if idle := solved.solution.idle:
        cost = sum(kind.ownership_cost * idle.get(kind.name, 0) for kind in types)
        text = f"Owned already, and idle all year: {fleet_words(idle)}, at {money(cost)} a year."
        yield opening([Paragraph(text)])
    elif any(kind.min_count for kind in types):
        yield opening([Paragraph("Every vehicle that is owned already goes out.")])
