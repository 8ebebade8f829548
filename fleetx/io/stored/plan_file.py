"""plan.csv and changes.csv, written and read."""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from fleetx.io.stored.schedule_file import read_itineraries
from fleetx.io.tables.cells import Number
from fleetx.io.tables.header import Header, Shape, find_header
from fleetx.io.tables.names import Spellings, as_seen, plain
from fleetx.io.tables.numbers import decimal_mark, parse_number
from fleetx.io.tables.source import Source
from fleetx.io.tables.table import Row, Table
from fleetx.io.tables.totals import is_total_label
from fleetx.io.tables.writing import Cells, from_cell
from fleetx.plan.comparison import Comparison
from fleetx.plan.timetable import season_quantities, season_sds
from fleetx.prepare.normalise import normalised
from fleetx.problem.calendar import (
    WEEKDAYS,
    WEEKS_PER_YEAR,
    YEAR,
    Calendar,
    Pattern,
    parse_weekdays,
)
from fleetx.problem.plan import Assignment, Basis, Plan
from fleetx.problem.problem import Problem
from fleetx.problem.records import CARRIER
from fleetx.problem.schema import CONTROL_CHARACTER, NO, YES
from fleetx.problem.seasons import in_seasons
from fleetx.problem.spans import MOST_SEASONS
from fleetx.problem.splitting import MOST_CUSTOMERS
from fleetx.runtime.errors import InputError, some
from fleetx.runtime.inquiry import settle

PLAN = Shape(
    noun="customer",
    required=("customer", "vehicle", "vehicle_type", "weekdays", "every_weeks"),
    optional=("first_week",),
    numeric=("every_weeks", "first_week"),
    most_rows=MOST_CUSTOMERS * len(WEEKDAYS),
    ignored=("quantity", "quantity_sd"),
)
_SERVICE = ("vehicle_type", "weekdays", "every_weeks", "first_week")
_SEASONAL = ("season", "rented")
SEASONAL_PLAN = replace(
    PLAN,
    optional=(*PLAN.optional, *_SEASONAL),
    most_rows=MOST_SEASONS * PLAN.most_rows,
    verbatim=("season",),
)


def plan_rows(problem: Problem, plan: Plan) -> Iterator[Cells]:
    """The header, then a row for each customer, in each season."""
    amounts = {"quantity": season_quantities(problem, plan)}
    if problem.levels:
        amounts["quantity_sd"] = season_sds(problem, plan)
    is_seasonal = problem.is_seasonal
    yield ["customer", "vehicle", *_SERVICE, *amounts, *(_SEASONAL if is_seasonal else ())]
    for line in plan.assignments:
        season = line.pattern.season
        row = [line.customer, line.vehicle, *_service(line)]
        row += [by_season[season][line.customer] for by_season in amounts.values()]
        if is_seasonal:
            row += [season, "yes" if line.rented else ""]
        yield row


def change_rows(comparison: Comparison) -> Iterator[Cells]:
    """The header, then a row for each customer that changes, in each season."""
    has_seasons = any(comparison.new.rented)  # Its keys are their names.
    header = ["customer", *(f"{when}_{field}" for when in ("old", "new") for field in _SERVICE)]
    if has_seasons:
        header.append("season")
    yield [*header, "old_vehicle", "new_vehicle"]
    for change in comparison.changes:
        before = _service(change.before) if change.before else [None] * len(_SERVICE)
        row = [change.after.customer, *before, *_service(change.after)]
        if has_seasons:
            row.append(change.after.pattern.season)
        yield [*row, change.before.vehicle if change.before else None, change.after.vehicle]


def read_plan(path: str | os.PathLike[str], problem: Problem) -> Plan:
    """Read a plan, with the stop order of a `schedule.csv` beside it if that matters."""
    return read_to_evaluate(Source(Path(path)), normalised(problem))


def read_to_evaluate(source: Source, problem: Problem) -> Plan:
    """A `solution.nc` beside a `plan.csv` tells a replay which dates the plan was made from."""
    plan = read_plan_file(source, problem)
    stored = source.path.with_name("solution.nc")
    if problem.orders and source.path.name == "plan.csv" and stored.is_file():
        from fleetx.io.stored.netcdf import stored_order_dates

        plan = replace(plan, basis=plan.basis._replace(dates=stored_order_dates(stored)))
    return in_seasons(problem, plan)


def read_plan_file(source: Source, problem: Problem) -> Plan:
    """Rows with no season stay so: `in_seasons` carries them through the problem's."""
    shape = SEASONAL_PLAN if problem.is_seasonal else PLAN
    header = _with_quantity(find_header(source, shape))
    table = Table(source, shape, header)
    quantity_cells = {row.number: row.cells.pop("quantity", "") for row in table.rows}
    lines = _assignments(table, problem)
    quantities = _quantities({number: quantity_cells[number] for number in lines}, header)
    demand = defaultdict[str, float](float)
    for number, line in lines.items():
        demand[line.customer] += quantities.get(number, 0) * line.pattern.deliveries
    plan = Plan(tuple(lines.values()), basis=Basis(dict(demand)))

    schedule = schedule_beside(source.path)
    if not (problem.priced_by_km or problem.day_rules) or not schedule.is_file():
        return plan
    itineraries = read_itineraries(schedule, source.habits, problem)
    if problem.day_rules:
        return replace(plan, itineraries=itineraries)
    routes = (sum(itinerary.trips, ()) for itinerary in itineraries)
    return replace(plan, routes=tuple(dict.fromkeys(routes)))


def schedule_beside(plan: Path) -> Path:
    return plan.with_name("schedule.csv")


def _with_quantity(header: Header) -> Header:
    """It is no column of `PLAN`, since `columns: {quantity: Cases}` is meant for the orders."""
    for at, title in enumerate(header.titles):
        if plain(title) == "quantity" and at not in header.columns.values():
            return header._replace(columns=header.columns | {"quantity": at})
    return header


def _quantities(cells: dict[int, str], header: Header) -> dict[int, float]:
    """By row. They only inform a replay, so none is a fault.

    The key `decimal` is not asked, since it is fleetx that writes this column.
    """
    texts = [cell for cell in cells.values() if type(cell) is str]
    decimal = decimal_mark(texts, stated=None, delimiter=header.body.delimiter)
    quantities = {}
    for number, cell in cells.items():
        with suppress(ValueError):
            value = cell.value if isinstance(cell, Number) else parse_number(cell, decimal)
            quantities[number] = value
    if unread := [number for number, cell in cells.items() if cell and number not in quantities]:
        listed = some([f"'{cells[number]}' in row {number}" for number in unread], 3)
        text = f"quantities that are not clear numbers are passed over: {listed}"
        settle(f"{header.body.place}: {text}. The plan's cost does not depend on them", unread)
    return quantities


def _assignments(table: Table, problem: Problem) -> dict[int, Assignment]:
    """By row, with the problem's spellings, and with one spelling for each vehicle."""
    calendars = {span.name: problem.calendar.in_season(span) for span in (YEAR, *problem.spans)}
    customers = Spellings(customer.id for customer in problem.customers)
    type_names = [kind.name for kind in problem.vehicle_types]
    types = Spellings([*type_names, CARRIER] if problem.carrier else type_names)
    vehicles: dict[str, str] = {}
    lines = {}
    for row in table.rows:
        line = None if _is_total(row) else _assignment(table, row, calendars)
        if not line:
            continue
        customer = customers.spelt(line.customer)
        vehicle = vehicles.setdefault(as_seen(line.vehicle), line.vehicle)
        kind = types.spelt(line.vehicle_type)
        if problem.carrier and kind == CARRIER:
            lines[row.number] = Assignment.carried(customer, line.pattern)
        else:
            lines[row.number] = Assignment(customer, vehicle, kind, line.pattern, line.rented)
    if table.faults:
        raise InputError(*table.faults)
    if not lines:
        raise InputError(f"{table.place}: the plan has no rows")
    return lines


def _is_total(row: Row) -> bool:
    customer = row.cells["customer"]
    return not row.cells["vehicle_type"] and (not customer or is_total_label(customer))


def _assignment(table: Table, row: Row, calendars: dict[str, Calendar]) -> Assignment | None:
    """None if the row has a fault. `calendars` are by season, and the year's has no name."""
    earlier_faults = len(table.faults)
    values, failed = table.values(row)
    for column in PLAN.required:
        if column not in values and column not in failed:
            table.fault(row, column, "a value is needed")
        elif CONTROL_CHARACTER.search(row.cells[column]):
            table.fault(row, column, "a name may not hold control characters")
    for column in PLAN.numeric:
        if (week := values.get(column, 1)) not in range(1, WEEKS_PER_YEAR + 1):
            table.fault(row, column, f"should be a whole number from 1 to 52, not {week:g}")
    season = from_cell(values.get("season", ""))
    calendar = calendars.get(Spellings(calendars).spelt(season))
    if not calendar:
        names = some([name for name in calendars if name], MOST_SEASONS) or "none"
        table.fault(row, "season", f"the problem has no season {season}; it has {names}")
        return None
    rented = values.get("rented", "no").casefold()
    if rented not in (*YES, *NO):
        table.fault(row, "rented", f"should be yes or empty, not {values['rented']}")
    days = values.get("weekdays", "Mon")
    try:
        weekdays = calendar.weekdays if days.casefold() == "daily" else parse_weekdays(days)
    except ValueError as error:
        table.fault(row, "weekdays", str(error))
    has_choice = values.get("every_weeks", 1) != 1 and calendar.stagger
    if has_choice and "first_week" not in {*values, *failed}:
        table.fault(row, "first_week", "a value is needed, since the calendar is staggered")
    if len(table.faults) > earlier_faults:
        return None
    span = calendar.span
    every_weeks = int(values["every_weeks"])
    first_week = int(values.get("first_week", span.week(every_weeks - 1)))
    if span.offset(first_week) >= span.length:
        table.fault(row, "first_week", f"week {first_week} is outside {span.name}, {span.dates}")
        return None
    return Assignment(
        customer=from_cell(values["customer"]),
        vehicle=from_cell(values["vehicle"]),
        vehicle_type=from_cell(values["vehicle_type"]),
        pattern=calendar.spelt(Pattern(weekdays, every_weeks, first_week, span)),
        rented=rented in YES,
    )


def _service(line: Assignment) -> Cells:
    pattern = line.pattern
    return (line.vehicle_type, "+".join(pattern.weekdays), pattern.every_weeks, pattern.first_week)
