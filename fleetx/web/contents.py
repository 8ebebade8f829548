"""What was read from each table, in figures. It needs none of the problem's costs or vehicles."""

import datetime
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fleetx.io.read.demand import Demand
from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.io.read.problem_tables import Tables, read_tables
from fleetx.io.read.reading import Reading, field_of, names_of
from fleetx.io.stored.plan_file import PLAN
from fleetx.io.tables.source import Source
from fleetx.io.tables.table import Table
from fleetx.problem.orders import Orders
from fleetx.problem.problem import Problem
from fleetx.report.words import counted, in_full, number
from fleetx.runtime.errors import InputError, some
from fleetx.runtime.inquiry import inquiry
from fleetx.web.checking import Remembered
from fleetx.web.folder import Folder

# Of the problem's own keys, only these bear on how its tables are read.
_BEARING = ("customers", "orders", "vehicle_types", "calendar", "seasons", "products", "confirmed")
_NOT_NEEDED = {*Problem.model_fields, "adjustments"} - {*_BEARING, "today"}


class Contents(NamedTuple):
    words: str
    weeks: tuple[tuple[datetime.date, float], ...] = ()
    """Each Monday, with the units that were ordered in its week."""


def contents_of(folder: Folder, spec: ProblemSpec) -> dict[str, Contents]:
    """By key, for the tables that can be read."""
    needless = [*_NOT_NEEDED, *([] if spec.vehicle_types else ["vehicle_types"])]
    return _READ(folder, spec.set_all({(key,): None for key in needless}))


def _read(folder: Folder, spec: ProblemSpec) -> dict[str, Contents]:
    tables = Tables({})
    # A question that is still open leaves the figures of its likelier answer.
    with suppress(InputError), inquiry(dict(spec.confirmed)) as current:
        tables = read_tables(Reading(spec, current, Source.tell))
    contents = {}
    with suppress(InputError):
        for source in spec.sources("today"):
            contents["today"] = _of_a_plan(Table(source, PLAN))
    if types := names_of(tables.keys.get("vehicle_types")):
        contents["vehicle_types"] = Contents(f"{counted(len(types), 'type')}: {some(types)}.")
    if demand := tables.demand:
        contents["customers"] = _of_customers(demand)
        if demand.history and demand.orders:
            contents["orders"] = _of_orders(demand, demand.orders, demand.history.line_count)
    return contents


_READ = Remembered(_read)


def _of_a_plan(table: Table) -> Contents:
    told = [counted(len(table.rows), "line")]
    for column in ("customer", "vehicle"):
        told.append(counted(len({row.cells.get(column) for row in table.rows}), column))
    return Contents(f"{', '.join(told)}.")


def _of_customers(demand: Demand) -> Contents:
    customers = demand.customers
    told = [counted(len(customers), "customer") + (" who order" if demand.history else "")]
    placed = sum(field_of(c, "lat") is not None or field_of(c, "x") is not None for c in customers)
    told.append(f"{placed:,} with a place" if placed else "with no places")
    if not demand.history:
        told.append(_a_year(demand))
    return Contents(f"{', '.join(told)}.")


def _of_orders(demand: Demand, orders: Orders, lines: int) -> Contents:
    words = (
        f"{counted(lines, 'line')} from {orders.first} to {orders.last}. "
        f"{counted(len(demand.customers), 'customer')} ordered "
        f"{in_full(round(orders.quantity.sum(), 1))} units, which makes {_a_year(demand)}."
    )
    monday = orders.first - datetime.timedelta(orders.first.weekday())
    week = (orders.day + orders.first.weekday()) // 7
    units = np.bincount(week, orders.quantity, (orders.last - monday).days // 7 + 1).tolist()
    weeks = ((monday + datetime.timedelta(weeks=n), amount) for n, amount in enumerate(units))
    return Contents(words, tuple(weeks))


def _a_year(demand: Demand) -> str:
    stated = (field_of(customer, "annual_demand") for customer in demand.customers)
    return (
        f"{number(sum(units for units in stated if isinstance(units, float | int)))} units a year"
    )
