"""A result for people to read: in the terminal, as report.html and as plan.xlsx."""

from pathlib import Path

from fleetx.io.roads.routing import Streets
from fleetx.plan.comparison import Comparison
from fleetx.plan.costing import Evaluation
from fleetx.plan.solution import Solution
from fleetx.problem.problem import Problem
from fleetx.report.contents import evaluation_sections, solution_sections
from fleetx.report.renderers.html import as_page
from fleetx.report.renderers.terminal import as_text
from fleetx.report.renderers.workbook import write_workbook
from fleetx.report.solved import Solved

# Up to so many customers, holding the workbook's cells is quicker than streaming them.
MOST_IN_MEMORY = 20_000


def solution_summary(solution: Solution, comparison: Comparison | None = None) -> str:
    return as_text(solution_sections(Solved(solution, comparison)))


def evaluation_summary(evaluation: Evaluation, problem: Problem) -> str:
    return as_text(evaluation_sections(evaluation, problem))


def plan_report(
    solution: Solution, comparison: Comparison | None = None, streets: Streets | None = None
) -> str:
    return as_page("Delivery plan", solution_sections(Solved(solution, comparison, streets)))


def write_plan_workbook(
    path: Path, solution: Solution, comparison: Comparison | None = None
) -> None:
    is_large = len(solution.problem.customers) > MOST_IN_MEMORY
    write_workbook(path, solution_sections(Solved(solution, comparison)), streams=is_large)
