"""A small table that changes some customers' days, while their own table stays as it is."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from fleetx.io.read.records import Fields, records_of
from fleetx.io.tables.header import Shape
from fleetx.io.tables.names import Spellings
from fleetx.io.tables.source import Source
from fleetx.io.tables.table import Row, Table
from fleetx.io.tables.writing import csv_lines, from_cell
from fleetx.problem.pins import pin_faults, pinned_pattern
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer
from fleetx.problem.splitting import MOST_CUSTOMERS, whole_name
from fleetx.runtime.errors import InputError, some
from fleetx.runtime.inquiry import settle

COLUMNS = ("pinned_days", "day_sets", "weekdays", "pinned")
ADJUSTMENTS = Shape(
    noun="customer",
    required=("id",),
    optional=COLUMNS,
    numeric=(),
    most_rows=MOST_CUSTOMERS,
    misplaced={
        name: "in the customers' own table"
        for name in Customer.model_fields
        if name not in ("id", *COLUMNS)
    },
)
# A filled cell also ends the customer's own rules that would contradict it or go before it.
_ENDS = {"day_sets": "visits_per_week", "pinned": "pinned_days", "pinned_days": "pinned"}


def read_adjustment_cells(path: Path) -> dict[str, dict[str, str]]:
    """By id: the filled cells. What they say is not checked, so that a bad one can be mended."""
    table = Table(Source(path), ADJUSTMENTS)
    cells: dict[str, dict[str, str]] = {}
    for row in _unguarded(table):
        values, failed = table.values(row)
        name = values.pop("id", "")
        if name in cells:
            table.fault(row, "id", "already given in an earlier row")
        elif name:
            cells[name] = values
        elif "id" not in failed:
            table.fault(row, "id", "a value is needed")
    if table.faults:
        raise InputError(*table.faults)
    return cells


def adjustments_text(cells: Mapping[str, Mapping[str, str]]) -> str:
    """The reverse of `read_adjustment_cells`, as CSV."""
    rows = [[name, *(row.get(column, "") for column in COLUMNS)] for name, row in cells.items()]
    return "".join(csv_lines([["id", *COLUMNS], *rows]))


def adjusted(problem: Problem, source: Source, has_a_plan: bool) -> Problem:
    """The problem is normalised, since a row may be for one part of a customer."""
    table = Table(source, ADJUSTMENTS)
    rows = _unguarded(table)
    # The cells are checked as a customer's are, and that needs a demand.
    records = records_of(table, rows, Customer, lambda fields: fields | {"annual_demand": 1})
    known = Spellings(name for customer in problem.customers for name in _names_of(customer))
    changes: dict[str, Fields] = {}
    absent = []
    for row in (row for row in rows if row.number in records):
        record = records[row.number]
        name = known.find(record.id)
        if name is None:
            absent.append(row)
            continue
        if name in changes:
            table.fault(row, "id", f"{name} is already given in an earlier row")
        for column, cause in _faults_in(record, problem, has_a_plan):
            table.fault(row, column, cause)
        changes[name] = _changes_by(record)
    if table.faults:
        raise InputError(*table.faults)
    if absent:
        names = some([row.cells["id"] for row in absent])
        text = f"{table.place}: passed over, since there is no such customer at present: {names}"
        settle(text, [row.number for row in absent])
    customers = tuple(_changed(customer, changes) for customer in problem.customers)
    return problem.model_copy(update={"customers": customers})


def _unguarded(table: Table) -> list[Row]:
    """Without the apostrophes that keep a spreadsheet from running a cell."""
    return [
        Row(row.number, {column: from_cell(cell) for column, cell in row.cells.items()})
        for row in table.rows
    ]


def _names_of(customer: Customer) -> list[str]:
    """Those by which a row can mean it, the widest first: `A`, `A (Dry)` and `A (Dry) #2`."""
    if not customer.part_of:
        return [customer.id]
    return [customer.part_of, whole_name(customer.id), customer.id]


def _changes_by(record: Customer) -> Fields:
    filled = {name: getattr(record, name) for name in COLUMNS if name in record.model_fields_set}
    ended = {_ENDS[name]: None for name in filled if name in _ENDS}
    return ended | filled


def _changed(customer: Customer, changes: Mapping[str, Fields]) -> Customer:
    for name in _names_of(customer):
        if name in changes:
            customer = customer.model_copy(update=changes[name])
    return customer


def _faults_in(record: Customer, problem: Problem, has_a_plan: bool) -> Iterator[tuple[str, str]]:
    """Where a row does not suit the problem, each with its column."""
    days = {
        "weekdays": record.weekdays or (),
        "day_sets": [day for days in record.day_sets or () for day in days],
        "pinned_days": _pinned_weekdays(record, problem),
    }
    for column, named in days.items():
        if idle := [day for day in dict.fromkeys(named) if day not in problem.calendar.weekdays]:
            yield column, f"{idle[0]} is not among the calendar's weekdays"
    if record.pinned_days:
        for cause in pin_faults(record.pinned_days, problem.spans):
            yield "pinned_days", cause
    elif record.pinned and not has_a_plan:
        yield "pinned", "there is no current plan whose days it could keep"


def _pinned_weekdays(record: Customer, problem: Problem) -> list[str]:
    if not record.pinned_days:
        return []
    calendars = map(problem.calendar.in_season, problem.spans)
    patterns = (pinned_pattern(record.pinned_days, calendar) for calendar in calendars)
    return [day for pattern in patterns if pattern for day in pattern.weekdays]
