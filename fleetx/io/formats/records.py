"""Customers and vehicle types from tables."""

import logging
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from fleetx.core.errors import InputError
from fleetx.core.records import Customer, VehicleType
from fleetx.core.schema import Schema
from fleetx.core.times import Time
from fleetx.io.formats.validation import explain
from fleetx.io.tables.table import Habits, Row, Shape, Table
from fleetx.io.tables.totals import is_total_label, without_totals

log = logging.getLogger(__name__)

Record = TypeVar("Record", bound=Schema)


def _shape(noun: str, model: type[Schema], **more: Any) -> Shape:
    required = tuple(name for name, field in model.model_fields.items() if field.is_required())
    optional = tuple(name for name in model.model_fields if name not in required)
    times = model.fields_of_type(Time)
    return Shape(noun, required, optional, model.numeric_fields(), times=times, **more)


CUSTOMERS = _shape(
    "customer",
    Customer,
    most_rows=100_000,
    synonyms={"id": ("customerid",), "lat": ("latitude",), "lon": ("longitude", "lng")},
    verbatim=("cluster",),
    degrees=("lat", "lon"),
)
VEHICLE_TYPES = _shape("vehicle type", VehicleType, most_rows=50)


def read_customers(
    path: Path, habits: Habits, sheet: str | None, coordinates: tuple[str, ...], must_have: bool
) -> tuple[Customer, ...]:
    """Each customer needs the `coordinates` columns if it `must_have` them or any other has."""
    table = Table(path, CUSTOMERS, habits, sheet)
    rows, idle = list[Row](), list[Row]()
    for row in without_totals(table, "id", "annual_demand"):
        (idle if _has_no_demand(table, row) else rows).append(row)
    if idle:
        names = ", ".join(f"{row.cells['id'] or 'no id'} (row {row.number})" for row in idle[:10])
        more = f" and {len(idle) - 10} more" if len(idle) > 10 else ""
        log.warning(f"{table.place}: left out for having no demand: {names}{more}")
    customers = _records(table, rows, Customer)

    placed = any(c.x is not None or c.lat is not None for c in customers.values())
    if coordinates and (must_have or placed):
        pair = " and ".join(coordinates)
        if coordinates[0] not in table.header:
            cause = f"no columns {pair}, which the depot's {pair} call for"
            table.faults.append(f"{table.place}: {cause}")
        for row in rows if coordinates[0] in table.header else []:
            if row.number in customers and getattr(customers[row.number], coordinates[0]) is None:
                table.fault(row, coordinates[0], f"{pair} are missing")
    return _all_or_faults(table, customers)


def read_vehicle_types(path: Path, habits: Habits, sheet: str | None) -> tuple[VehicleType, ...]:
    table = Table(path, VEHICLE_TYPES, habits, sheet)
    rows = [row for row in table.rows if not is_total_label(row.cells["name"])]
    return _all_or_faults(table, _records(table, rows, VehicleType))


def _has_no_demand(table: Table, row: Row) -> bool:
    try:
        return not table.value(row, "annual_demand")
    except ValueError:
        return False


def _records(table: Table, rows: list[Row], model: type[Record]) -> dict[int, Record]:
    records, first_row, key = {}, dict[str, int](), table.shape.required[0]
    for row in rows:
        values, failed = table.values(row)
        if key in values and first_row.setdefault(values[key], row.number) != row.number:
            table.fault(row, key, f"already given in row {first_row[values[key]]}")
        try:
            records[row.number] = model.model_validate(values)
        except ValidationError as error:
            for place, cause in explain(error, model):
                column = str(place[0]) if place else None
                if column not in failed and (column or not failed):
                    table.fault(row, column, cause)
    return records


def _all_or_faults(table: Table, records: dict[int, Record]) -> tuple[Record, ...]:
    if table.faults:
        raise InputError(*table.faults)
    if not records:
        raise InputError(f"{table.place}: the table has no {table.shape.noun} to plan with")
    if len(records) > table.shape.most_rows:
        raise InputError(f"{table.place}: more than the limit of {table.shape.most_rows:,} rows")
    return tuple(records.values())
