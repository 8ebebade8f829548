"""Records from tables, and vehicle types as the simplest of them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from pydantic import ValidationError

from fleetx.io.read.product_columns import CAPACITY, ProductColumns
from fleetx.io.read.stated_products import StatedProducts
from fleetx.io.read.validation import explain
from fleetx.io.tables.header import Shape, find_header
from fleetx.io.tables.source import Source
from fleetx.io.tables.table import Row, Table
from fleetx.io.tables.totals import is_total_label
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer, VehicleType
from fleetx.problem.schema import Schema
from fleetx.problem.times import Time
from fleetx.runtime.errors import InputError, cause_of

Record = TypeVar("Record", bound=Schema)
Fields = dict[str, Any]


# Where each limit and price belongs. A customer's `capacity` is most likely its storage.
_HOMES = {
    **dict.fromkeys(Customer.numeric_fields(), "for each customer"),
    **dict.fromkeys(VehicleType.numeric_fields(), "for each vehicle type"),
    **dict.fromkeys(Problem.numeric_fields(), "as a key of the problem"),
    **dict.fromkeys(("opens", "closes"), "for the depot"),
    "weekdays": "in the calendar, or for each customer",
    "capacity": "for each vehicle type, or a customer's storage as max_quantity",
}
# These come from a column for each season or product, or are made as a customer is split.
_NO_COLUMNS = ("season_factors", "mix", "compartments", "part_of", "consignment")


def shape_of(noun: str, model: type[Schema], **more: Any) -> Shape:
    required = tuple(name for name, field in model.model_fields.items() if field.is_required())
    numeric = model.numeric_fields()
    minutes_in = {"minutes": 1, "hours": 60}
    return Shape(
        noun=noun,
        required=required,
        optional=tuple(
            name for name in model.model_fields if name not in (*required, *_NO_COLUMNS)
        ),
        numeric=numeric,
        times=model.fields_of_type(Time),
        durations={
            name: minutes_in[unit] for name in numeric for unit in minutes_in if unit in name
        },
        misplaced={name: home for name, home in _HOMES.items() if name not in model.model_fields},
        **more,
    )


VEHICLE_TYPES = shape_of("vehicle type", VehicleType, most_rows=50)


def read_vehicle_types(
    source: Source, adjust: Callable[[Fields], Fields], products: StatedProducts
) -> tuple[VehicleType, ...]:
    columns = ProductColumns(products, CAPACITY)
    shape = columns.added_to(VEHICLE_TYPES)
    header = find_header(source, shape)
    if products:
        home = f"as a column for each product, such as {columns.names[0]}"
        shape = replace(shape, misplaced={**shape.misplaced, "compartments": home})
        shape = columns.settled_for(shape, header, source.habits)
    table = Table(source, shape, header)

    def with_compartments(fields: Fields) -> Fields:
        sizes = {n.removesuffix(CAPACITY): fields.pop(n) for n in columns.names if n in fields}
        return adjust(fields | {"compartments": sizes} if sizes else fields)

    rows = [row for row in table.rows if not is_total_label(row.cells["name"])]
    return all_or_faults(table, records_of(table, rows, VehicleType, with_compartments))


def records_of(
    table: Table, rows: list[Row], model: type[Record], adjust: Callable[[Fields], Fields]
) -> dict[int, Record]:
    """By row number. `adjust` turns a row's values into the model's, or raises `ValueError`."""
    table.require_few_enough(len(rows))
    key = table.shape.required[0]
    records = {}
    first_row: dict[str, int] = {}
    for row in rows:
        values, failed = table.values(row)
        if key in values and first_row.setdefault(values[key], row.number) != row.number:
            table.fault(row, key, f"already given in row {first_row[values[key]]}")
        try:
            records[row.number] = model.model_validate(adjust(values))
        except ValidationError as error:
            for place, cause in explain(error, model):
                column = str(place[0]) if place else None
                if column == "compartments":
                    column = f"{place[1]}{CAPACITY}"
                # A cell that could not be read is missing here, and has had its fault.
                follows_from_that = failed and (column in failed or column not in table.header)
                if not follows_from_that:
                    table.fault(row, column, cause)
        except ValueError as error:
            table.fault(row, None, cause_of(error))
    return records


def all_or_faults(table: Table, records: dict[int, Record]) -> tuple[Record, ...]:
    if table.faults:
        raise InputError(*table.faults)
    if not records:
        raise InputError(f"{table.place}: the table has no {table.shape.noun} to plan with")
    return tuple(records.values())
