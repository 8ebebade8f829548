"""Today's plan as variables of a NetCDF file, and back.

It is kept by name, since it may have customers, types and patterns that the problem lacks.
"""

import json
from typing import TYPE_CHECKING

import numpy as np
from pydantic import TypeAdapter

from fleetx.io.stored.plan_variables import Variables, texts
from fleetx.problem.calendar import Pattern, Span, parse_weekdays
from fleetx.problem.plan import Assignment, Itinerary, Plan
from fleetx.problem.records import CARRIER

if TYPE_CHECKING:
    from xarray import Dataset

_NAMES = ("customer", "vehicle", "vehicle_type", "weekdays", "season")
_NUMBERS = ("every_weeks", "first_week", "rented", "season_first_week", "season_weeks")
_StopOrders = tuple[tuple[tuple[str, ...], ...], tuple[Itinerary, ...]]


def today_variables(today: Plan) -> Variables:
    lines = [(line, line.pattern) for line in today.assignments]
    names = [
        (a.customer, a.vehicle, a.vehicle_type, "+".join(p.weekdays), p.season) for a, p in lines
    ]
    numbers = [(p.every_weeks, p.first_week, a.rented, *p.span[1:]) for a, p in lines]
    columns = {name: texts([row[n] for row in names]) for n, name in enumerate(_NAMES)}
    columns |= {
        key: np.array([row[n] for row in numbers], np.int32) for n, key in enumerate(_NUMBERS)
    }
    found: Variables = {f"today_{name}": ("today", own) for name, own in columns.items()}
    found["today_customer"] += ({"stop_orders": json.dumps([today.routes, today.itineraries])},)
    return found


def today_in(dataset: "Dataset", has_carrier: bool) -> Plan | None:
    if "today_customer" not in dataset:
        return None
    columns, lines = (dataset[f"today_{name}"].values.tolist() for name in (*_NAMES, *_NUMBERS)), []
    for *names, days, season, every, first, rented, start, length in zip(*columns, strict=True):
        pattern = Pattern(parse_weekdays(days), every, first, Span(season, start, length))
        by_carrier = has_carrier and names[2] == CARRIER
        lines.append(Assignment(names[0], names[1], names[2], pattern, bool(rented), by_carrier))
    orders = TypeAdapter(_StopOrders).validate_json(dataset["today_customer"].attrs["stop_orders"])
    return Plan(tuple(lines), *orders)
