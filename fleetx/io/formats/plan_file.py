"""plan.csv and changes.csv, written and read."""

import os
from collections.abc import Iterator
from pathlib import Path

from fleetx.core.calendar import WEEKDAYS, WEEKS_PER_YEAR, Pattern, parse_weekdays
from fleetx.core.comparison import Comparison
from fleetx.core.errors import InputError
from fleetx.core.plan import Assignment, Plan
from fleetx.core.problem import Problem
from fleetx.core.schema import CONTROL_CHARACTER
from fleetx.core.timetable import quantities
from fleetx.io.formats.customer_table import CUSTOMERS
from fleetx.io.formats.schedule_file import read_itineraries
from fleetx.io.tables.header import Shape
from fleetx.io.tables.names import Spellings, as_seen
from fleetx.io.tables.source import Habits, Source
from fleetx.io.tables.table import Row, Table
from fleetx.io.tables.totals import is_total_label
from fleetx.io.tables.writing import Cells, from_cell

PLAN = Shape(
    noun="customer",
    required=("customer", "vehicle", "vehicle_type", "weekdays", "every_weeks"),
    optional=("first_week",),
    numeric=("every_weeks", "first_week"),
    most_rows=CUSTOMERS.most_rows * len(WEEKDAYS),
    ignored=("quantity",),
)


def plan_rows(problem: Problem, plan: Plan) -> Iterator[Cells]:
    """The header, then a row for each customer."""
    yield (*PLAN.required, "first_week", "quantity")
    quantity = quantities(problem, plan)
    for line in plan.assignments:
        yield (line.customer, line.vehicle, *_service(line), quantity[line.customer])


def change_rows(comparison: Comparison) -> Iterator[Cells]:
    """The header, then a row for each customer that changes."""
    fields = ("vehicle_type", "weekdays", "every_weeks", "first_week")
    yield ("customer", *(f"{when}_{field}" for when in ("old", "new") for field in fields))
    for change in comparison.changes:
        before = _service(change.before) if change.before else (None,) * len(fields)
        yield (change.after.customer, *before, *_service(change.after))


def read_plan(path: str | os.PathLike[str], problem: Problem) -> Plan:
    """Read a plan, with the stop order of a `schedule.csv` beside it if that matters."""
    return read_plan_file(Path(path), problem, Habits())


def read_plan_file(path: Path, problem: Problem, habits: Habits) -> Plan:
    table = Table(Source(path, habits), PLAN)
    rows = [row for row in table.rows if not _is_total(row)]
    assignments = [line for row in rows if (line := _assignment(table, row, problem))]
    assignments = [*_respelt(assignments, problem)]
    if table.faults or not assignments:
        raise InputError(*table.faults or [f"{table.place}: the plan has no rows"])
    schedule = path.with_name("schedule.csv")
    if not (problem.priced_by_km or problem.day_rules) or not schedule.is_file():
        return Plan(tuple(assignments))
    itineraries = read_itineraries(schedule, habits)
    if problem.day_rules:
        return Plan(tuple(assignments), itineraries=itineraries)
    return Plan(tuple(assignments), tuple(dict.fromkeys(sum(i.trips, ()) for i in itineraries)))


def _respelt(lines: list[Assignment], problem: Problem) -> Iterator[Assignment]:
    """With the problem's own spellings, and one for each vehicle."""
    customers, vehicles = Spellings(c.id for c in problem.customers), dict[str, str]()
    types = Spellings(kind.name for kind in problem.vehicle_types)
    for line in lines:
        vehicle = vehicles.setdefault(as_seen(line.vehicle), line.vehicle)
        yield Assignment(
            customers.spelt(line.customer), vehicle, types.spelt(line.vehicle_type), line.pattern
        )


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
    customer, vehicle, kind = (from_cell(values[name]) for name in PLAN.required[:3])
    return Assignment(customer, vehicle, kind, problem.calendar.spelt(pattern))


def _service(line: Assignment) -> Cells:
    pattern = line.pattern
    return (line.vehicle_type, "+".join(pattern.weekdays), pattern.every_weeks, pattern.first_week)
