"""The trips of a chosen day, on the map and by the clock."""

from collections.abc import Iterator

from fleetx.report.blocks import PAGE, Block, Section
from fleetx.report.day_choice import day_choice
from fleetx.report.day_map import day_map
from fleetx.report.sections.days import timeline
from fleetx.report.solved import Solved


def sections(solved: Solved) -> Iterator[Section]:
    problem = solved.solution.problem
    if solved.solution.plan.vehicles and (problem.has_coordinates or problem.has_times):
        yield Section(_drawings(solved), "Routes", shown=PAGE, anchor="routes")


def _drawings(solved: Solved) -> Iterator[Block]:
    solution = solved.solution
    yield day_choice(solution)
    if solution.problem.has_coordinates:
        yield day_map(solution, solved.streets)
    if solution.problem.has_times:
        yield timeline(solution)
