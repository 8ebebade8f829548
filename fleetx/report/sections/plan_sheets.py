"""The tables of plan.csv and changes.csv, as sheets."""

from collections.abc import Iterator

from fleetx.io.stored.plan_file import change_rows, plan_rows
from fleetx.report.blocks import Section, Sheet
from fleetx.report.solved import Solved


def sections(solved: Solved) -> Iterator[Section]:
    sheets = [Sheet("Plan", plan_rows(solved.solution.problem, solved.solution.plan))]
    if solved.comparison:
        sheets.append(Sheet("Changes", change_rows(solved.comparison)))
    yield Section(sheets)
