"""Customers from a table."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from fleetx.io.read.conversion import Conversion
from fleetx.io.read.customer_rows import Merger, rows_by_customer
from fleetx.io.read.orders.header import ORDERS, date_columns
from fleetx.io.read.orders.other_columns import holds_streets
from fleetx.io.read.paired_places import PAIRED, PairedPlaces, paired_columns
from fleetx.io.read.records import all_or_faults, records_of, shape_of
from fleetx.io.tables.dates import date_readings, day_cell
from fleetx.io.tables.header import Header, MissingColumns, Shape, find_header, named_in
from fleetx.io.tables.names import plain
from fleetx.io.tables.source import Source
from fleetx.io.tables.table import Row, Table, TooManyRows
from fleetx.io.tables.totals import is_total_label, without_totals
from fleetx.io.tables.units import DISTANCE, settled_unit, unit_in, with_units
from fleetx.problem.records import FACTOR, Customer
from fleetx.problem.splitting import MOST_CUSTOMERS
from fleetx.runtime.errors import InputError, some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, settle

if TYPE_CHECKING:
    from fleetx.io.read.orders.history import OrderHistory

CUSTOMERS = shape_of(
    "customer",
    Customer,
    most_rows=MOST_CUSTOMERS,
    synonyms={
        "id": ("customerid",),
        "lat": ("latitude",),
        "lon": ("longitude", "lng", "long"),
        **{axis: tuple(with_units(axis, DISTANCE)) for axis in "xy"},
    },
    hints={
        "weekdays": ("days", "deliverydays", "deliveryday", "opendays"),
        "max_weeks": ("shelflife", "shelflifeweeks"),
        "max_quantity": ("maxqty", "storagecapacity", "tankcapacity", "tanksize"),
        "service_minutes": ("servicetime", "servicemin", "serviceduration", "stopminutes"),
        "opening_hours": ("hours", "openingtimes", "businesshours", "deliveryhours", "timewindow"),
        "opens": ("opening", "openingtime", "opentime", "opensat", "windowstart"),
        "closes": ("closing", "closingtime", "closetime", "closesat", "windowend"),
        "visits_per_week": ("visits", "deliveriesperweek"),
        "pinned": ("pin",),
    },
    verbatim=("cluster",),
    shares=("demand_cv",),
    degrees=("lat", "lon"),
)
ADDRESS = "address"
AS_ORDERS = "If it is a history of orders, name it under `orders:` in place of `customers:`"
# A few repeated ids are slips, and each is named. From this share on, the table is of another kind.
MANY_REPEATS, FEWEST_REPEATS = 0.3, 4


@dataclass(frozen=True)
class Setting:
    """What the rest of the problem says of its customers."""

    conversion: Conversion
    history: "OrderHistory | None"
    depot: dict[str, float]
    """Its coordinates, if the customers need theirs to go with them."""
    must_be_placed: bool
    """If not, they need them only if any of them has."""
    seasons: tuple[str, ...] = ()


class CustomerTable(NamedTuple):
    customers: tuple[Customer, ...]
    place: str
    rows: dict[str, int]
    """By id, like `addresses`."""
    addresses: dict[str, str]
    names_its_unit: bool
    """Whether a header gives that of `x` and `y`."""


def read_customers(source: Source, setting: Setting) -> CustomerTable:
    """Where a header names the unit of `x` and `y`, the conversion takes that on."""
    conversion, axes = setting.conversion, tuple(setting.depot)
    source, shape = _with_one_name_for_pairs(source), _shape(setting)
    header = _find_header(source, shape)
    _refuse_strange_factors(header, source, setting.seasons)
    header = _with_paired_column(header, setting)
    names_its_unit = bool(_unit_of_axes(header, None))
    conversion.distance_unit = _unit_of_axes(header, conversion.distance_unit)
    shape = replace(shape, small=() if conversion.distance_unit == "m" else ("x", "y"))
    try:
        table = Table(source, shape, _with_address(header) if axes else header)
    except TooManyRows as error:
        raise InputError(f"{error}. {AS_ORDERS}") from None
    addresses = {row.number: row.cells.pop(ADDRESS, "") for row in table.rows}
    table.header.pop(ADDRESS, None)
    cells = [row.cells[PAIRED] for row in table.rows if row.cells.get(PAIRED)]
    places = PairedPlaces(table.place, table.header.get(PAIRED, ""), cells, setting.depot)
    if history := setting.history:
        is_dated = "date" in named_in(header.titles, ORDERS, source.habits)
        by_customer = rows_by_customer(table, is_export=is_dated or table.place == history.place)
        merger = Merger(table, lambda fields: conversion.place(places.split(fields)))
        rows = _with_orders(by_customer, merger, conversion.take_demand(history, [*by_customer]))
    else:
        rows = _with_demand(table, header)
    customers = records_of(
        table, rows, Customer, lambda row: conversion.customer(places.split(row))
    )
    placed = any(c.x is not None or c.lat is not None for c in customers.values())
    if axes and (setting.must_be_placed or placed):
        _require_places(table, rows, customers, axes)
    numbers = {customer.id: number for number, customer in customers.items()}
    streets = {name: addresses[number] for name, number in numbers.items() if addresses[number]}
    found = all_or_faults(table, customers)
    return CustomerTable(found, table.place, numbers, streets, names_its_unit)


def _with_paired_column(header: Header, setting: Setting) -> Header:
    axes = tuple(setting.depot)
    found = paired_columns(header, axes) if axes and PAIRED not in header.columns else []
    if not found or (len(found) > 1 and not setting.must_be_placed):
        return header
    if len(found) > 1:
        titles = [header.titles[at] for at in found]
        ask(
            f"{header.body.place}: each of the columns {some(titles)} holds two coordinates",
            *(Answer("columns", {PAIRED: title}, f"deliveries go to {title}") for title in titles),
            rows=[header.row],
            key=f"columns.{PAIRED}",
        )
    others = {name: at for name, at in header.columns.items() if name not in axes}
    return header._replace(columns=others | {PAIRED: found[0]})


def _with_address(header: Header) -> Header:
    """A street address is no part of a problem, but tells when two places should differ."""
    for at, title in enumerate(header.titles):
        if holds_streets(title) and at not in header.columns.values():
            return header._replace(columns=header.columns | {ADDRESS: at})
    return header


def _shape(setting: Setting) -> Shape:
    factors = [name + FACTOR for name in setting.seasons]
    shape = replace(
        CUSTOMERS,
        optional=(*CUSTOMERS.optional, *factors, *[PAIRED] * bool(setting.depot)),
        numeric=(*CUSTOMERS.numeric, *factors),
        by_content=(PAIRED,),
    )
    if setting.history:
        return replace(shape, required=("id",))
    if periods := setting.conversion.periods:
        synonyms = {**shape.synonyms, "demand": ("annualdemand",) * (periods == 1)}
        numeric = (*shape.numeric, "demand")
        return replace(shape, required=("id", "demand"), numeric=numeric, synonyms=synonyms)
    return shape


def _refuse_strange_factors(header: Header, source: Source, seasons: tuple[str, ...]) -> None:
    """To pass over a misspelt season would plan for the wrong demand."""
    spare = (title for at, title in enumerate(header.titles) if at not in header.columns.values())
    strange = [title for title in spare if seasons and re.search(r"(?i)\w[\W_]*factor$", title)]
    named = (name for name in source.habits.columns if name.endswith(FACTOR))
    strange += [name for name in named if name not in header.columns]
    known = f"the seasons are {some(seasons, len(seasons))}" if seasons else "there are no seasons"
    if strange:
        place, remedy = header.body.place, "Rename the column, or add the season"
        raise InputError(*(f"{place}: {n} names no season: {known}. {remedy}" for n in strange))


def _with_one_name_for_pairs(source: Source) -> Source:
    """`columns: {lat: GPS, lon: GPS}` says that one column has both."""
    columns = dict(source.habits.columns)
    for one, other in (("lat", "lon"), ("x", "y")):
        if one in columns and columns[one] == columns.get(other):
            columns[PAIRED] = columns.pop(one)
            del columns[other]
    return replace(source, habits=replace(source.habits, columns=columns))


def _find_header(source: Source, shape: Shape) -> Header:
    try:
        return find_header(source, shape)
    except MissingColumns as missing:
        titles, (*causes, last) = [*map(plain, missing.titles)], missing.causes
        is_dated = (
            any("date" in t or "datum" in t for t in titles) or date_columns(missing.titles)[1:]
        )
        if is_dated and shape.required[1:]:
            causes, last = [], f"{last} {AS_ORDERS}."
        elif shape.required[1:] == ("annual_demand",) and any("demand" in t for t in titles):
            last += " If it is not a year's, call it demand, and give its period as `demand_per`."
        raise InputError(*causes, last) from None


def _unit_of_axes(header: Header, stated: str | None) -> str | None:
    titles = [header.titles[header.columns[axis]] for axis in "xy" if axis in header.columns]
    named = {unit: title for title in titles if (unit := unit_in(title, DISTANCE, ("x", "y")))}
    try:
        if len(named) > 1:
            raise ValueError(f"the headers {' and '.join(titles)} name different units")
        for unit, title in named.items():
            return settled_unit(title, unit, stated, "distance_unit", DISTANCE)
    except ValueError as error:
        raise InputError(f"{header.body.place}: {error}") from None
    return stated


def _with_orders(rows: dict[str, list[Row]], merger: Merger, demand: dict[str, float]) -> list[Row]:
    """A row for each of those who have ordered, and the rows that lack an id."""
    merged = [merger.merged(name, its_rows) for name, its_rows in rows.items() if name in demand]
    merger.settle_drifts()
    return merged + rows.get("", [])


def _with_demand(table: Table, header: Header) -> list[Row]:
    column, rows, idle = table.shape.required[1], list[Row](), list[Row]()
    _refuse_order_lines(table, header)
    for row in without_totals(table, "id", column):
        try:
            has_demand = bool(table.value(row, column))
        except ValueError:
            has_demand = True
        if has_demand:
            rows.append(row)
        else:
            idle.append(row)
    if idle:
        names = some([f"{row.cells['id'] or 'no id'} (row {row.number})" for row in idle])
        text = f"{table.place}: left out for having no demand: {names}"
        settle(text, [row.number for row in idle])
    return rows


def _refuse_order_lines(table: Table, header: Header) -> None:
    first_row, repeats = dict[str, int](), []
    for row in table.rows:
        name = row.cells["id"]
        if (
            name
            and not is_total_label(name)
            and first_row.setdefault(name, row.number) != row.number
        ):
            repeats.append(row)
    spare = [
        c
        for row in header.sample[:1]
        for at, c in enumerate(row)
        if at not in header.columns.values()
    ]
    has_dates = any(len(cell) > 5 and date_readings(day_cell(cell)) for cell in spare)
    if len(repeats) >= FEWEST_REPEATS and (
        has_dates or len(repeats) >= MANY_REPEATS * len(table.rows)
    ):
        name, number = repeats[0].cells["id"], repeats[0].number
        raise InputError(
            f"{table.place}: {len(repeats):,} rows repeat a customer, such as {name} in rows "
            f"{first_row[name]} and {number}, and this table needs one row for each. {AS_ORDERS}, "
            "with the columns id, date and quantity"
        )


def _require_places(
    table: Table, rows: list[Row], customers: dict[int, Customer], axes: tuple[str, ...]
) -> None:
    pair, column = " and ".join(axes), PAIRED if PAIRED in table.header else axes[0]
    if column not in table.header:
        remedy = f"If one column holds both, put `columns: {{{PAIRED}: YOUR HEADER}}`"
        if axes[0] == "lat" and "x" in table.header:
            remedy = "If x and y are degrees, put `columns: {lon: x, lat: y}`"
        elif "lat" in table.header:
            remedy = "To use the customers' lat and lon, give the depot's"
        table.faults.append(
            f"{table.place}: no columns {pair}, which the depot's {pair} call for. "
            f"{remedy} in the problem file"
        )
    for row in rows if column in table.header else []:
        if row.number in customers and getattr(customers[row.number], axes[0]) is None:
            table.fault(row, column, f"{pair} are missing")
