"""Today's plan as variables of a NetCDF file, and back.

It is kept by name, since it may have customers, types and patterns that the problem lacks.
"""

import json
from typing import TYPE_CHECKING, NamedTuple

from pydantic import TypeAdapter

from fleetx.io.stored.plan_variables import Variables, integers, texts
from fleetx.problem.calendar import Pattern, Span, parse_weekdays
from fleetx.problem.plan import Assignment, Itinerary, Plan
from fleetx.problem.records import CARRIER

if TYPE_CHECKING:
    from xarray import Dataset

_StopOrders = tuple[tuple[tuple[str, ...], ...], tuple[Itinerary, ...]]


class _Row(NamedTuple):
    """Each field is a variable."""

    customer: str
    vehicle: str
    vehicle_type: str
    weekdays: str
    season: str
    every_weeks: int
    first_week: int
    rented: int
    season_first_week: int
    season_weeks: int


def today_variables(today: Plan) -> Variables:
    rows = [_row_of(line) for line in today.assignments]
    variables: Variables = {}
    for field, kind in _Row.__annotations__.items():
        column = [getattr(row, field) for row in rows]
        variables[f"today_{field}"] = "today", texts(column) if kind is str else integers(column)
    stop_orders = json.dumps([today.routes, today.itineraries])
    variables["today_customer"] += ({"stop_orders": stop_orders},)
    return variables


def today_in(dataset: "Dataset", has_carrier: bool) -> Plan | None:
    if "today_customer" not in dataset:
        return None
    columns = (dataset[f"today_{field}"].values.tolist() for field in _Row._fields)
    lines = tuple(_line_of(row, has_carrier) for row in map(_Row, *columns))
    stop_orders = dataset["today_customer"].attrs["stop_orders"]
    routes, itineraries = TypeAdapter(_StopOrders).validate_json(stop_orders)
    return Plan(lines, routes, itineraries)


def _row_of(line: Assignment) -> _Row:
    pattern = line.pattern
    return _Row(
        customer=line.customer,
        vehicle=line.vehicle,
        vehicle_type=line.vehicle_type,
        weekdays="+".join(pattern.weekdays),
        season=pattern.season,
        every_weeks=pattern.every_weeks,
        first_week=pattern.first_week,
        rented=line.rented,
        season_first_week=pattern.span.first_week,
        season_weeks=pattern.span.length,
    )


def _line_of(row: _Row, has_carrier: bool) -> Assignment:
    span = Span(row.season, row.season_first_week, row.season_weeks)
    return Assignment(
        customer=row.customer,
        vehicle=row.vehicle,
        vehicle_type=row.vehicle_type,
        pattern=Pattern(parse_weekdays(row.weekdays), row.every_weeks, row.first_week, span),
        rented=bool(row.rented),
        by_carrier=has_carrier and row.vehicle_type == CARRIER,
    )
