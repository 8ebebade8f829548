"""plan.csv and schedule.csv, written and read."""

import csv
import io
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from fleetx.core.calendar import WEEKS_PER_YEAR, Day, Pattern, parse_weekdays
from fleetx.core.comparison import Comparison
from fleetx.core.errors import InputError
from fleetx.core.plan import Assignment, Plan, Trip
from fleetx.core.problem import Problem
from fleetx.core.rules import quantities
from fleetx.core.schema import CONTROL_CHARACTER
from fleetx.core.solution import Solution
from fleetx.io.formats.records import CUSTOMERS
from fleetx.io.tables.grids import MOST_CELLS
from fleetx.io.tables.table import Habits, Row, Shape, Table
from fleetx.io.tables.totals import is_total_label

PLAN = Shape(
    noun="customer",
    required=("customer", "vehicle", "vehicle_type", "weekdays", "every_weeks"),
    optional=("first_week",),
    numeric=("every_weeks", "first_week"),
    most_rows=CUSTOMERS.most_rows,
    ignored=("quantity",),
)
SCHEDULE = Shape(
    noun="customer",
    required=("customer", "week", "weekday", "vehicle", "stop"),
    optional=(),
    numeric=("stop",),
    most_rows=MOST_CELLS,
    ignored=("quantity", "km", "trip_km"),
)

Cells = Sequence[str | int | float | None]

# A spreadsheet would run text that starts like this. A plain signed number is harmless.
_FORMULA = re.compile(r"'*(?![+-][0-9.]+$)[=+\-@]")


def plan_rows(problem: Problem, plan: Plan) -> Iterator[Cells]:
    """The header, then a row for each customer."""
    yield (*PLAN.required, "first_week", "quantity")
    quantity = quantities(problem, plan)
    for line in plan.assignments:
        yield (line.customer, line.vehicle, *_service(line), quantity[line.customer])


def trip_stops(solution: Solution, digits: int = 15) -> tuple[Cells, dict[Trip, list[Cells]]]:
    """A header, and a row for each stop of each trip. `km` is the leg that leads to the stop."""
    distances, quantity = solution.distances, quantities(solution.problem, solution.plan)
    stops = defaultdict[Trip, list[Cells]](list)
    for trip in solution.plan.trips:
        legs = distances.legs(trip.customers).tolist() if distances else []
        whole, rows = round(sum(legs), digits), stops[trip]
        for n, name in enumerate(trip.customers):
            km = (round(legs[n], digits), whole) if legs else ()
            rows.append((n + 1, name, quantity[name], *km))
    return ("stop", "customer", "quantity", *(("km", "trip_km") if distances else ())), stops


def schedule_rows(solution: Solution) -> Iterator[Cells]:
    """The header, then a row for each stop of the year."""
    (header, stops), by_day = trip_stops(solution, digits=3), defaultdict[Day, list[Cells]](list)
    yield ("week", "weekday", "vehicle", *header)
    for trip, rows in stops.items():
        rows = [(trip.vehicle, *row) for row in rows]
        for day in trip.days:
            by_day[day] += rows
    for day in sorted(by_day, key=lambda day: day.number):
        yield from ((*day, *stop) for stop in by_day[day])


def change_rows(comparison: Comparison) -> Iterator[Cells]:
    """The header, then a row for each customer that changes."""
    fields = ("vehicle_type", "weekdays", "every_weeks", "first_week")
    yield ("customer", *(f"{when}_{field}" for when in ("old", "new") for field in fields))
    for change in comparison.changes:
        before = _service(change.before) if change.before else (None,) * len(fields)
        yield (change.after.customer, *before, *_service(change.after))


def write_csv(path: Path, rows: Iterable[Cells]) -> None:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(_csv_cell, row) for row in rows)
    text = buffer.getvalue()
    # Excel needs the byte-order mark to see UTF-8; other programs are better off without.
    path.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig", newline="")


def read_plan(path: str | os.PathLike[str], problem: Problem) -> Plan:
    """Read a plan, with the stop order of a `schedule.csv` beside it if kilometres are priced."""
    return read_plan_file(Path(path), problem, Habits())


def read_plan_file(path: Path, problem: Problem, habits: Habits) -> Plan:
    table = Table(path, PLAN, habits)
    rows = [row for row in table.rows if not _is_total(row)]
    assignments = [line for row in rows if (line := _assignment(table, row, problem))]
    if table.faults or not assignments:
        raise InputError(*table.faults or [f"{table.place}: the plan has no rows"])
    schedule = path.with_name("schedule.csv")
    routes = _routes(schedule, habits) if problem.priced_by_km and schedule.is_file() else ()
    return Plan(tuple(assignments), routes)


def _is_total(row: Row) -> bool:
    return not row.cells["vehicle_type"] and is_total_label(row.cells["customer"] or "total")


def _assignment(table: Table, row: Row, problem: Problem) -> Assignment | None:
    known = len(table.faults)
    values, failed = table.values(row)
    for column in PLAN.required:
        if column not in values and column not in failed:
            table.fault(row, column, "a value is needed")
        elif CONTROL_CHARACTER.search(row.cells[column]):
            table.fault(row, column, "a name may not hold control characters")
    for column in PLAN.numeric:
        if (week := values.get(column, 1)) not in range(1, WEEKS_PER_YEAR + 1):
            table.fault(row, column, f"should be a whole number from 1 to 52, not {week:g}")
    days = values.get("weekdays", "Mon")
    try:
        weekdays = problem.calendar.weekdays if days.casefold() == "daily" else parse_weekdays(days)
    except ValueError as error:
        table.fault(row, "weekdays", str(error))
    has_choice = values.get("every_weeks", 1) != 1 and problem.calendar.stagger
    if has_choice and "first_week" not in {*values, *failed}:
        table.fault(row, "first_week", "a value is needed, since the calendar is staggered")
    if len(table.faults) > known:
        return None
    every = int(values["every_weeks"])
    pattern = Pattern(weekdays, every, int(values.get("first_week", every)))
    customer, vehicle, kind = (_from_cell(values[name]) for name in PLAN.required[:3])
    return Assignment(customer, vehicle, kind, problem.calendar.find(pattern) or pattern)


def _routes(path: Path, habits: Habits) -> tuple[tuple[str, ...], ...]:
    """The stop orders of a schedule. They are only hints, so a file of another kind gives none."""
    trips = defaultdict(list)
    with suppress(InputError, ValueError):
        for row in Table(path, SCHEDULE, Habits(habits.encoding)).rows:
            trip = row.cells["week"], row.cells["weekday"], row.cells["vehicle"]
            trips[trip].append((int(row.cells["stop"]), _from_cell(row.cells["customer"])))
    orders = (tuple(name for _, name in sorted(stops)) for stops in trips.values())
    return tuple(dict.fromkeys(orders))


def _service(line: Assignment) -> Cells:
    pattern = line.pattern
    return (line.vehicle_type, "+".join(pattern.weekdays), pattern.every_weeks, pattern.first_week)


def _csv_cell(value: str | int | float | None) -> str | int | None:
    if isinstance(value, float):
        return f"{value:.10g}"
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _from_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
