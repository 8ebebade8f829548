"""A sheet of trips for each vehicle."""

from collections.abc import Iterator

from fleetx.io.stored.schedule_file import shift_stops
from fleetx.io.tables.writing import Cells
from fleetx.plan.solution import Solution
from fleetx.problem.calendar import WEEKDAYS, Span
from fleetx.problem.plan import Shift
from fleetx.report.blocks import WORKBOOK, Section, Sheet
from fleetx.report.solved import Solved

# A larger fleet shares one sheet, with a filter on the vehicle.
MOST_VEHICLE_SHEETS = 50
# All that Excel allows under a header.
MOST_ROWS = 1_048_575


def sections(solved: Solved) -> Iterator[Section]:
    yield Section(_sheets(solved.solution), shown=WORKBOOK)


def _sheets(solution: Solution) -> Iterator[Sheet]:
    stop_header, stops = shift_stops(solution, with_waits=True)
    season = ["season"] if solution.problem.seasons else []
    header = ["vehicle", *season, "weekday", "weeks", *stop_header]
    schedules = _rows_by_vehicle(solution, stops)
    if len(schedules) <= MOST_VEHICLE_SHEETS:
        for vehicle, rows in schedules.items():
            yield Sheet(vehicle, [header, *rows])
    else:
        rows = [row for schedule in schedules.values() for row in schedule]
        for number, first in enumerate(range(0, len(rows), MOST_ROWS), start=1):
            yield Sheet(f"Schedule {number}", [header, *rows[first : first + MOST_ROWS]])


def _rows_by_vehicle(solution: Solution, stops: dict[Shift, list[Cells]]) -> dict[str, list[Cells]]:
    """Each distinct day once, with the weeks in which it runs."""
    schedules: dict[str, list[Cells]] = {vehicle: [] for vehicle in solution.plan.vehicles}
    for span in solution.problem.spans:
        season = [span.name] if span.name else []
        shifts = [(shift, rows) for shift, rows in stops.items() if shift.season == span.name]
        for weekday in WEEKDAYS:
            for shift, rows in shifts:
                if weeks := [day.week for day in shift.days if day.weekday == weekday]:
                    day = (shift.vehicle, *season, weekday, _week_words(weeks, span))
                    schedules[shift.vehicle] += [(*day, *row) for row in rows]
    return schedules


def _week_words(weeks: list[int], span: Span) -> str:
    if len(weeks) == span.length:
        return "every week"
    return ", ".join(map(str, sorted(weeks, key=span.offset)))
