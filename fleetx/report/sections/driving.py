"""How far and how long each vehicle type drives in a year."""

from collections import Counter
from collections.abc import Iterator

from fleetx.plan.solution import Solution
from fleetx.report.blocks import EVERYWHERE, PAGE, WORKBOOK, Block, Paragraph, Section
from fleetx.report.solved import Solved


def sections(solved: Solved) -> Iterator[Section]:
    problem = solved.solution.problem
    if problem.has_distances or problem.has_times:
        shown = EVERYWHERE if problem.orders else PAGE | WORKBOOK
        yield Section(_blocks(solved.solution), shown=shown, is_opening=True)


def _blocks(solution: Solution) -> Iterator[Block]:
    km: Counter[str] = Counter()
    hours: Counter[str] = Counter()
    for shift, timetable in solution.timetables.items():
        km.update({shift.vehicle_type: timetable.km * len(shift.days)})
        hours.update({shift.vehicle_type: timetable.minutes / 60 * len(shift.days)})
    told = []
    if solution.problem.has_distances:
        told.append((km, "km"))
    if solution.problem.has_times:
        told.append((hours, "hours"))
    by_type = [
        " and ".join(f"{sums[kind]:,.0f} {unit}" for sums, unit in told) + f" by {kind}"
        for kind in km
    ]
    if by_type:
        yield Paragraph(f"A year has {'; '.join(by_type)}.")
