"""schedule.csv: every stop of the year, written and read."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from fleetx.io.tables.header import Shape
from fleetx.io.tables.source import Habits, Size, Source
from fleetx.io.tables.table import Table
from fleetx.io.tables.writing import Cells, csv_lines, from_cell
from fleetx.plan.solution import Solution
from fleetx.plan.timetable import Timetable
from fleetx.problem.calendar import Day, Span
from fleetx.problem.plan import Itinerary, Shift
from fleetx.problem.times import clock_text
from fleetx.runtime.errors import InputError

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
    has_trips, quantity = has_times or bool(problem.day_rules), solution.quantities
    header = ["stop", "customer", "quantity", *["km", "trip_km"] * has_km]
    header += [*["trip"] * has_trips, *["arrives", "leaves"] * has_times]

    def rows_of(timetable: Timetable, shift: Shift) -> Iterator[Cells]:
        first, stop, lots = 0, 0, quantity[shift.season]
        for trip, names in enumerate(shift.trips, start=1):
            calls = timetable.calls[first : (first := first + len(names) + 1)]
            whole = round(sum(call.km for call in calls), digits)
            for name, call in zip(names, calls, strict=False):
                km = (round(call.km, digits), whole) if has_km else ()
                times = map(clock_text, (call.arrives, call.leaves)) if has_times else ()
                yield ((stop := stop + 1), name, lots[name], *km, *[trip] * has_trips, *times)

    if not has_km and not has_trips:
        return header, {
            s: [(n, name, quantity[s.season][name]) for n, name in enumerate(s.customers, start=1)]
            for s in plan.shifts
        }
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


def read_itineraries(path: Path, habits: Habits, spans: tuple[Span, ...]) -> tuple[Itinerary, ...]:
    """The stop orders of a schedule. They are only hints, so a file of another kind gives none."""
    days, found = defaultdict(list), []
    with suppress(InputError, ValueError):
        for _, cells in Table(Source(path, Habits(habits.encoding)), SCHEDULE).rows:
            stop = int(cells["stop"]), cells.get("trip", ""), from_cell(cells["customer"])
            days[cells["week"], cells["weekday"], from_cell(cells["vehicle"])].append(stop)
    season_in = {str(week): span.name for span in spans for week in span.weeks}
    for (week, _, vehicle), stops in days.items():
        by_trip = groupby(sorted(stops), key=lambda stop: stop[1])
        trips = tuple(tuple(stop[2] for stop in trip) for _, trip in by_trip)
        found.append(Itinerary(vehicle, trips, season_in.get(week, "")))
    return tuple(dict.fromkeys(found))
