"""schedule.csv: every stop of the year, written and read."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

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
_PLAIN_COLUMNS = ["stop", "customer", "quantity"]

Quantities = Mapping[str, float]
"""What one stop brings, by its column: `quantity`, and any such as `quantity_Dry`."""


class _Stop(NamedTuple):
    number: int
    """It counts through the day."""
    trip: int
    quantities: Quantities
    call: Call
    following: Call
    trip_km: float


def shift_stops(
    solution: Solution, digits: int = 15, with_waits: bool = False
) -> tuple[Cells, dict[Shift, list[Cells]]]:
    """A header, and a row for each stop of each shift. `km` is the leg that leads to the stop."""
    header = columns_of(solution.problem, with_waits)
    rows: dict[Shift, list[Cells]] = {}
    if header == _PLAIN_COLUMNS:  # These need no timetables, which are slow to work out.
        for shift in solution.plan.shifts:
            quantity = solution.quantities[shift.season]
            rows[shift] = [(n, name, quantity[name]) for n, name in enumerate(shift.customers, 1)]
        return header, rows
    products = solution.problem.product_names
    customers = {customer.id: customer for customer in solution.problem.customers}

    def brought(name: str, units: float) -> Quantities:
        goods = {product: units * customers[name].share_of(product) for product in products}
        return quantities_of(units, goods)

    for shift, timetable in solution.timetables.items():
        quantity = solution.quantities[shift.season]
        quantities = [brought(name, quantity[name]) for name in shift.customers]
        rows[shift] = stop_cells(header, timetable, quantities, digits)
    return header, rows


def quantities_of(units: float, goods: Mapping[str, float]) -> Quantities:
    """`goods` are those units by product."""
    return {"quantity": units} | {_column_of(product): goods[product] for product in goods}


def stop_cells(
    header: Sequence[str], timetable: Timetable, quantities: Sequence[Quantities], digits: int
) -> list[Cells]:
    """A row for each stop of one day. `quantities` are by stop, and `digits` for kilometres."""
    cell_of: dict[str, Callable[[_Stop], str | float | None]] = {
        "stop": lambda stop: stop.number,
        "customer": lambda stop: stop.call.customer,
        "km": lambda stop: round(stop.call.km, digits),
        "trip_km": lambda stop: round(stop.trip_km, digits),
        "trip": lambda stop: stop.trip,
        "arrives": lambda stop: clock_text(stop.call.arrives),
        "wait_minutes": lambda stop: round(stop.call.waits) or None,
        "starts": lambda stop: clock_text(stop.call.starts),
        "leaves": lambda stop: clock_text(stop.call.leaves),
        "break": _break_words,
    }
    return [
        [cell_of[title](stop) if title in cell_of else stop.quantities[title] for title in header]
        for stop in _stops_of(timetable, quantities)
    ]


def schedule_lines(solution: Solution) -> Iterator[str]:
    """The header, then a line for each stop of the year. A shift is put into text only once."""
    header, stops = shift_stops(solution, digits=3)
    yield from csv_lines([("week", "weekday", "vehicle", *header)])
    by_day = defaultdict[Day, list[str]](list)
    for shift, rows in stops.items():
        lines = csv_lines((shift.vehicle, *row) for row in rows)
        for day in shift.days:
            by_day[day] += lines
    for day in sorted(by_day, key=lambda day: day.number):
        # This puts the day before each of its lines.
        yield f"{day.week},{day.weekday},".join(["", *by_day[day]])


def read_itineraries(path: Path, habits: Habits, problem: Problem) -> tuple[Itinerary, ...]:
    """The stop orders of a schedule. A file of another kind that has its name gives none."""
    source = Source(path, Habits(habits.encoding))
    try:
        header = find_header(source, SCHEDULE)
    except InputError:
        settle(f"{path}: it has other columns than a schedule, so the stops are put in order anew")
        return ()
    ignored = (*SCHEDULE.ignored, *map(_column_of, problem.product_names))
    table = Table(source, replace(SCHEDULE, ignored=ignored), header)
    days = defaultdict(list)
    for row in table.rows:
        values, failed = table.values(row)
        for column in SCHEDULE.required:
            if column not in values and column not in failed:
                table.fault(row, column, "a value is needed")
        cells = row.cells
        stop = values.get("stop"), cells.get("trip", ""), from_cell(cells["customer"])
        days[cells["week"], cells["weekday"], from_cell(cells["vehicle"])].append(stop)
    if table.faults:
        raise InputError(*table.faults)

    season_in = {str(week): span.name for span in problem.spans for week in span.weeks}
    is_by_weekday = problem.has_opening_hours
    found = []
    for (week, weekday, vehicle), stops in days.items():
        by_trip = groupby(sorted(stops), key=itemgetter(1))
        trips = tuple(tuple(customer for _, _, customer in trip) for _, trip in by_trip)
        season = season_in.get(week, "")
        found.append(Itinerary(vehicle, trips, season, weekday if is_by_weekday else ""))
    return tuple(dict.fromkeys(found))


def columns_of(problem: Problem, with_waits: bool) -> list[str]:
    columns = [*_PLAIN_COLUMNS, *map(_column_of, problem.product_names)]
    if problem.has_distances:
        columns += ["km", "trip_km"]
    if problem.has_times or problem.day_rules:
        columns.append("trip")
    if problem.has_opening_hours or problem.type_keys("break_minutes"):
        waits = ["wait_minutes"] if with_waits else []
        columns += ["arrives", *waits, "starts", "leaves", "break"]
    elif problem.has_times:
        columns += ["arrives", "leaves"]
    return columns


def _column_of(product: str) -> str:
    return f"quantity_{product}"


def _stops_of(timetable: Timetable, quantities: Sequence[Quantities]) -> Iterator[_Stop]:
    stops = enumerate(quantities, start=1)
    for trip, calls in enumerate(timetable.trips, start=1):
        trip_km = sum(call.km for call in calls)
        for call, following in pairwise(calls):
            number, brought = next(stops)
            yield _Stop(number, trip, brought, call, following, trip_km)


def _break_words(stop: _Stop) -> str:
    """The depot has no row, so a break there stands with the trip's last stop."""
    breaks = {
        "before": stop.call.leg.break_before,
        "after": stop.call.leg.break_after,
        "depot": 0 if stop.following.customer else stop.following.leg.break_before,
    }
    return "+".join(word for word, minutes in breaks.items() if minutes)
