"""schedule.csv: every stop of the year, written and read."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby, pairwise
from pathlib import Path

from fleetx.io.tables.header import Shape, find_header
from fleetx.io.tables.source import Habits, Size, Source
from fleetx.io.tables.table import Table
from fleetx.io.tables.writing import Cells, csv_lines, from_cell
from fleetx.plan.solution import Solution
from fleetx.plan.timetable import Call, Timetable
from fleetx.problem.calendar import Day
from fleetx.problem.plan import Itinerary, Shift
from fleetx.problem.problem import Problem
from fleetx.problem.times import clock_text
from fleetx.runtime.errors import InputError
from fleetx.runtime.inquiry import settle

SCHEDULE = Shape(
    noun="customer",
    required=("customer", "week", "weekday", "vehicle", "stop"),
    optional=("trip",),
    numeric=("stop",),
    most_rows=Size.cells,
    ignored=("quantity", "km", "trip_km", "arrives", "starts", "leaves", "break"),
)


def _break_words(call: Call, following: Call) -> str:
    """The depot has no row, so a break there stands with the trip's last stop."""
    breaks = {
        "before": call.leg.break_before,
        "after": call.leg.break_after,
        "depot": 0 if following.customer else following.leg.break_before,
    }
    return "+".join(word for word, minutes in breaks.items() if minutes)


_TIMES: dict[str, Callable[[Call], str | int | None]] = {
    "arrives": lambda call: clock_text(call.arrives),
    "wait_minutes": lambda call: round(call.waits) or None,
    "starts": lambda call: clock_text(call.starts),
    "leaves": lambda call: clock_text(call.leaves),
}


def shift_stops(
    solution: Solution, digits: int = 15, with_waits: bool = False
) -> tuple[Cells, dict[Shift, list[Cells]]]:
    """A header, and a row for each stop of each shift. `km` is the leg that leads to the stop."""
    problem, plan = solution.problem, solution.plan
    has_km, has_times = problem.has_distances, problem.has_times
    has_trips, quantity = has_times or bool(problem.day_rules), solution.quantities
    header = ["stop", "customer", "quantity", *["km", "trip_km"] * has_km]
    timed = ["arrives", "leaves"] * has_times
    has_breaks = bool({"break_minutes", "opening_hours"} & {*problem.door_rules})
    if has_breaks:
        timed = ["arrives", *["wait_minutes"] * with_waits, "starts", "leaves"]
    header += [*["trip"] * has_trips, *timed, *["break"] * has_breaks]

    def rows_of(timetable: Timetable, shift: Shift) -> Iterator[Cells]:
        first, stop, lots = 0, 0, quantity[shift.season]
        for trip, names in enumerate(shift.trips, start=1):
            calls = timetable.calls[first : (first := first + len(names) + 1)]
            whole = round(sum(call.km for call in calls), digits)
            for name, (call, following) in zip(names, pairwise(calls), strict=True):
                km = (round(call.km, digits), whole) if has_km else ()
                times = [_TIMES[title](call) for title in timed]
                if has_breaks:
                    times.append(_break_words(call, following))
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


def read_itineraries(path: Path, habits: Habits, problem: Problem) -> tuple[Itinerary, ...]:
    """The stop orders of a schedule. A file of another kind that has its name gives none."""
    source = Source(path, Habits(habits.encoding))
    try:
        header = find_header(source, SCHEDULE)
    except InputError:
        settle(f"{path}: it has other columns than a schedule, so the stops are put in order anew")
        return ()
    table, days, found = Table(source, SCHEDULE, header), defaultdict(list), []
    for row in table.rows:
        values, failed = table.values(row)
        for column in (name for name in SCHEDULE.required if name not in {*values, *failed}):
            table.fault(row, column, "a value is needed")
        cells = row.cells
        stop = values.get("stop"), cells.get("trip", ""), from_cell(cells["customer"])
        days[cells["week"], cells["weekday"], from_cell(cells["vehicle"])].append(stop)
    if table.faults:
        raise InputError(*table.faults)
    season_in = {str(week): span.name for span in problem.spans for week in span.weeks}
    by_weekday = problem.has_opening_hours
    for (week, weekday, vehicle), stops in days.items():
        by_trip = groupby(sorted(stops), key=lambda stop: stop[1])
        trips = tuple(tuple(stop[2] for stop in trip) for _, trip in by_trip)
        found.append(Itinerary(vehicle, trips, season_in.get(week, ""), weekday * by_weekday))
    return tuple(dict.fromkeys(found))
