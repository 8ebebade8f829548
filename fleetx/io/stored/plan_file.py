"""plan.csv and changes.csv, written and read."""

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fleetx.io.stored.schedule_file import read_itineraries
from fleetx.io.tables.header import Shape, find_header
from fleetx.io.tables.names import Spellings, as_seen, plain
from fleetx.io.tables.numbers import readings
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

PLAN = Shape(
    noun="customer",
    required=("customer", "vehicle", "vehicle_type", "weekdays", "every_weeks"),
    optional=("first_week",),
    numeric=("every_weeks", "first_week"),
    most_rows=MOST_CUSTOMERS * len(WEEKDAYS),
    ignored=("quantity", "quantity_sd"),
)


SEASONAL_PLAN = replace(
    PLAN,
    optional=(*PLAN.optional, "season", "rented"),
    most_rows=MOST_SEASONS * PLAN.most_rows,
    verbatim=("season",),
)


def plan_rows(problem: Problem, plan: Plan) -> Iterator[Cells]:
    """The header, then a row for each customer, in each season."""
    quantity, is_seasonal = season_quantities(problem, plan), problem.is_seasonal
    tables = [quantity, *([season_sds(problem, plan)] if problem.levels else [])]
    titles = PLAN.ignored[: len(tables)]
    yield (*PLAN.required, "first_week", *titles, *["season", "rented"] * is_seasonal)
    for line in plan.assignments:
        season = line.pattern.season
        more = (season, "yes" if line.rented else "") if is_seasonal else ()
        amounts = (table[season][line.customer] for table in tables)
        yield (line.customer, line.vehicle, *_service(line), *amounts, *more)


def change_rows(comparison: Comparison) -> Iterator[Cells]:
    """The header, then a row for each customer that changes, in each season."""
    fields = ("vehicle_type", "weekdays", "every_weeks", "first_week")
    more = ["season"] * any(comparison.new.rented)
    yield ("customer", *(f"{when}_{field}" for when in ("old", "new") for field in fields), *more)
    for change in comparison.changes:
        before = _service(change.before) if change.before else (None,) * len(fields)
        season = [change.after.pattern.season] * len(more)
        yield (change.after.customer, *before, *_service(change.after), *season)


def read_plan(path: str | os.PathLike[str], problem: Problem) -> Plan:
    """Read a plan, with the stop order of a `schedule.csv` beside it if that matters."""
    return read_to_evaluate(Source(Path(path)), normalised(problem))


def read_to_evaluate(source: Source, problem: Problem) -> Plan:
    """A `solution.nc` beside a `plan.csv` tells a replay which dates the plan was made from."""
    plan, stored = read_plan_file(source, problem), source.path.with_name("solution.nc")
    if problem.orders and source.path.name == "plan.csv" and stored.is_file():
        from fleetx.io.stored.netcdf import stored_order_dates

        plan = replace(plan, basis=plan.basis._replace(dates=stored_order_dates(stored)))
    return in_seasons(problem, plan)


def read_plan_file(source: Source, problem: Problem) -> Plan:
    """Rows with no season stay so: `in_seasons` carries them through the problem's."""
    table, quantities = _table_of(source, SEASONAL_PLAN if problem.is_seasonal else PLAN)
    calendars = {span.name: problem.calendar.in_season(span) for span in (YEAR, *problem.spans)}
    rows = [row for row in table.rows if not _is_total(row)]
    lines = {row.number: line for row in rows if (line := _assignment(table, row, calendars))}
    if table.faults or not lines:
        raise InputError(*table.faults or [f"{table.place}: the plan has no rows"])
    assignments = tuple(_respelt([*lines.values()], problem))
    demand = defaultdict[str, float](float)
    for number, line in zip(lines, assignments, strict=True):
        demand[line.customer] += quantities[number] * line.pattern.deliveries
    plan, schedule = Plan(assignments, basis=Basis(dict(demand))), schedule_beside(source.path)
    if not (problem.priced_by_km or problem.day_rules) or not schedule.is_file():
        return plan
    itineraries = read_itineraries(schedule, source.habits, problem)
    if problem.day_rules:
        return replace(plan, itineraries=itineraries)
    return replace(plan, routes=tuple(dict.fromkeys(sum(i.trips, ()) for i in itineraries)))


def _table_of(source: Source, shape: Shape) -> tuple[Table, dict[int, float]]:
    """With each row's quantity, or 0. That only informs a replay, so no cell of it is a fault."""
    header = find_header(source, shape)
    spare = {
        plain(t): at for at, t in enumerate(header.titles) if at not in header.columns.values()
    }
    more = {"quantity": spare["quantity"]} if "quantity" in spare else {}
    table = Table(source, shape, header._replace(columns=header.columns | more))
    found = {row.number: readings(row.cells.pop("quantity", "")) for row in table.rows}
    return table, {number: own.get(".", own.get(",", 0)) for number, own in found.items()}


def schedule_beside(plan: Path) -> Path:
    return plan.with_name("schedule.csv")


def _respelt(lines: list[Assignment], problem: Problem) -> Iterator[Assignment]:
    """With the problem's own spellings, and one for each vehicle."""
    customers, vehicles = Spellings(c.id for c in problem.customers), dict[str, str]()
    types = Spellings(
        [*(kind.name for kind in problem.vehicle_types), *[CARRIER] * bool(problem.carrier)]
    )
    for line in lines:
        vehicle = vehicles.setdefault(as_seen(line.vehicle), line.vehicle)
        customer, kind = customers.spelt(line.customer), types.spelt(line.vehicle_type)
        if problem.carrier and kind == CARRIER:
            yield Assignment.carried(customer, line.pattern)
        else:
            yield Assignment(customer, vehicle, kind, line.pattern, line.rented)


def _is_total(row: Row) -> bool:
    return not row.cells["vehicle_type"] and is_total_label(row.cells["customer"] or "total")


def _assignment(table: Table, row: Row, calendars: dict[str, Calendar]) -> Assignment | None:
    """`calendars` are by season, with the whole year's under the empty name."""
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
    season = from_cell(values.get("season", ""))
    if not (calendar := calendars.get(season and Spellings(calendars).spelt(season))):
        names = some([*filter(None, calendars)], MOST_SEASONS) or "none"
        table.fault(row, "season", f"the problem has no season {season}; it has {names}")
        return None
    if (rented := values.get("rented", "no").casefold()) not in (*YES, *NO):
        table.fault(row, "rented", f"should be yes or empty, not {values['rented']}")
    days = values.get("weekdays", "Mon")
    try:
        weekdays = calendar.weekdays if days.casefold() == "daily" else parse_weekdays(days)
    except ValueError as error:
        table.fault(row, "weekdays", str(error))
    has_choice = values.get("every_weeks", 1) != 1 and calendar.stagger
    if has_choice and "first_week" not in {*values, *failed}:
        table.fault(row, "first_week", "a value is needed, since the calendar is staggered")
    if len(table.faults) > known:
        return None
    every, span = int(values["every_weeks"]), calendar.span
    first = int(values.get("first_week", span.week(every - 1)))
    if span.offset(first) >= span.length:
        table.fault(row, "first_week", f"week {first} is outside {span.name}, {span.dates}")
        return None
    pattern = calendar.spelt(Pattern(weekdays, every, first, span))
    customer, vehicle, kind = (from_cell(values[name]) for name in PLAN.required[:3])
    return Assignment(customer, vehicle, kind, pattern, rented in YES)


def _service(line: Assignment) -> Cells:
    pattern = line.pattern
    return (line.vehicle_type, "+".join(pattern.weekdays), pattern.every_weeks, pattern.first_week)
