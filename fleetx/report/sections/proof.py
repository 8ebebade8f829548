"""How far from the best possible the plan can be."""

import math
from collections.abc import Iterator

from fleetx.plan.solution import Solution
from fleetx.report.blocks import Paragraph, Section, opening
from fleetx.report.outdated import outdated_lines
from fleetx.report.solved import Solved
from fleetx.report.words import gap_words, money


def sections(solved: Solved) -> Iterator[Section]:
    lines = outdated_lines(solved.solution) or [assurance(solved.solution)]
    yield opening([Paragraph(line) for line in lines])


def assurance(solution: Solution) -> str:
    """It claims only what is proven."""
    if solution.status == "optimal":
        return "This plan is proven optimal: no other is more than 0.01% cheaper."
    if solution.lower_bound is None or solution.gap is None:
        why = f"this run of {solution.method} proved no bound"
        return f"This is the best plan found. A cheaper one may exist: {why}."
    has_room = solution.sizing and solution.sizing.room
    floor = money(math.floor(solution.lower_bound))
    if "change" in solution.costs:
        floor += " with its cost of change"
    return (
        f"No plan can cost less than {floor}, "
        f"so this one is at most {gap_words(solution.gap)} above the best possible."
        + (" Part of that is the cost of its room." if has_room else "")
    )
