"""schedule.csv: every stop of the year, written and read."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from fleetx.core.calendar import Day
from fleetx.core.errors import InputError
from fleetx.core.plan import Itinerary, Shift
from fleetx.core.solution import Solution
from fleetx.core.times import clock_text
from fleetx.core.timetable import Timetable, quantities
from fleetx.io.tables.header import Shape
from fleetx.io.tables.source import Habits, Size, Source
from fleetx.io.tables.table import Table
from fleetx.io.tables.writing import Cells, csv_lines, from_cell

SCHEDULE = Shape(
    noun="customer",
    required=("customer", "week", "weekday", "vehicle", "stop"),
    optional=("trip",),
    numeric=("stop",),
    most_rows=Size.cells,
    ignored=("quantity", "km", "trip_km", "arrives", "leaves"),
)


def shift_stops(solution: Solution, digits: int = 15) -> tuple[Cells, dict[Shift, list[Cells]]]:
    """A header, and a row for each stop of each shift. `km` is the leg that leads to the stop."""
    problem, plan = solution.problem, solution.plan
    has_km, has_times = problem.has_distances, problem.has_times
    has_trips, quantity = has_times or bool(problem.day_rules), quantities(problem, plan)
    header = ["stop", "customer", "quantity", *["km", "trip_km"] * has_km]
    header += [*["trip"] * has_trips, *["arrives", "leaves"] * has_times]

    def rows_of(timetable: Timetable, shift: Shift) -> Iterator[Cells]:
        first = stop = 0
        for trip, names in enumerate(shift.trips, start=1):
            calls = timetable.calls[first : (first := first + len(names) + 1)]
            whole = round(sum(call.km for call in calls), digits)
            for name, call in zip(names, calls, strict=False):
                km = (round(call.km, digits), whole) if has_km else ()
                times = map(clock_text, (call.arrives, call.leaves)) if has_times else ()
                yield ((stop := stop + 1), name, quantity[name], *km, *[trip] * has_trips, *times)

    if not has_km and not has_trips:
        numbered = {shift: enumerate(shift.customers, start=1) for shift in plan.shifts}
        return header, {s: [(n, c, quantity[c]) for n, c in own] for s, own in numbered.items()}
    return header, {s: list(rows_of(timetable, s)) for s, timetable in solution.timetables.items()}


def schedule_lines(solution: Solution) -> Iterator[str]:
    """The header, then a line for each stop of the year. A shift is put into text only once."""
    (header, stops), by_day = shift_stops(solution, digits=3), defaultdict[Day, list[str]](list)
    yield from csv_lines([("week", "weekday", "vehicle", *header)])
    for shift, rows in stops.items():
        lines = csv_lines((shift.vehicle, *row) for row in rows)
        for day in shift.days:
            by_day[day] += lines
    for day in sorted(by_day, key=lambda day: day.number):
        yield f"{day.week},{day.weekday},".join(["", *by_day[day]])


def read_itineraries(path: Path, habits: Habits) -> tuple[Itinerary, ...]:
    """The stop orders of a schedule. They are only hints, so a file of another kind gives none."""
    days, found = defaultdict(list), []
    with suppress(InputError, ValueError):
        for _, cells in Table(Source(path, Habits(habits.encoding)), SCHEDULE).rows:
            stop = int(cells["stop"]), cells.get("trip", ""), from_cell(cells["customer"])
            days[cells["week"], cells["weekday"], from_cell(cells["vehicle"])].append(stop)
    for (*_, vehicle), stops in days.items():
        trips = groupby(sorted(stops), key=lambda stop: stop[1])
        found.append(Itinerary(vehicle, tuple(tuple(s[2] for s in trip) for _, trip in trips)))
    return tuple(dict.fromkeys(found))
