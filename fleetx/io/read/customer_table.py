"""Customers from a table."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from fleetx.io.read.conversion import Conversion
from fleetx.io.read.customer_rows import Merger, rows_by_customer
from fleetx.io.read.orders.demand_headers import ask_about_money, ask_about_period
from fleetx.io.read.orders.header import ORDERS, date_columns
from fleetx.io.read.orders.other_columns import holds_streets
from fleetx.io.read.paired_places import PAIRED, PairedPlaces, paired_columns
from fleetx.io.read.product_columns import ProductColumns
from fleetx.io.read.records import all_or_faults, records_of, shape_of
from fleetx.io.tables.header import (
    Header,
    MissingColumns,
    Shape,
    find_header,
    named_in,
)
from fleetx.io.tables.names import plain
from fleetx.io.tables.source import Source
from fleetx.io.tables.table import Row, Table, TooManyRows
from fleetx.io.tables.totals import is_total_label, without_totals
from fleetx.io.tables.units import DISTANCE, settled_unit, unit_in, with_units
from fleetx.problem.records import DEMAND, FACTOR, Customer
from fleetx.problem.splitting import MOST_CUSTOMERS
from fleetx.runtime.errors import InputError, advised, some
from fleetx.runtime.findings import ITS_TABLE, Answer
from fleetx.runtime.inquiry import ask, settle
from fleetx.runtime.yaml_text import as_yaml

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
MANY_REPEATS = 0.3
FEWEST_REPEATS = 4
_TOTALS = ("annual_demand", "demand")
_FACTOR_TITLE = re.compile(r"\w[\W_]*factor$", re.IGNORECASE)


@dataclass(frozen=True)
class Setting:
    """What the rest of the problem says of its customers."""

    conversion: Conversion
    history: "OrderHistory | None"
    depot: dict[str, float]
    """Its coordinates, if the customers need theirs to go with them."""
    must_be_placed: bool
    """If not, they need them only if any of them has."""
    seasons: tuple[str, ...]
    demand_per: str
    demand_scale: float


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
    conversion = setting.conversion
    source = _with_one_name_for_pairs(source)
    shape = _shape(setting, source.habits.columns)
    header = _find_header(source, shape)
    _refuse_strange_factors(header, source, setting.seasons)
    if conversion.products and not setting.history:
        shape, header = _with_products_settled(shape, header, source, conversion)
    if not setting.history:
        _ask_about_demand(header, setting)
    elif header.body.place == setting.history.place:
        shape = replace(shape, ignored=(*shape.ignored, *setting.history.titles))
    if setting.depot:
        header = _with_address(_with_paired_column(header, setting))
    named_unit = _unit_of_axes(header, conversion.distance_unit)
    conversion.distance_unit = named_unit or conversion.distance_unit
    if conversion.distance_unit != "m":
        shape = replace(shape, small=("x", "y"))
    try:
        table = Table(source, shape, header)
    except TooManyRows as error:
        raise InputError(advised(str(error), AS_ORDERS)) from None
    addresses = {row.number: row.cells.pop(ADDRESS, "") for row in table.rows}
    table.header.pop(ADDRESS, None)
    places = PairedPlaces(table, setting.depot)

    if history := setting.history:
        is_dated = "date" in named_in(header.titles, ORDERS, source.habits)
        by_customer = rows_by_customer(table, is_export=is_dated or table.place == history.place)
        demand = conversion.take_demand(history, list(by_customer))
        merger = Merger(table, in_km=lambda fields: conversion.place(places.split(fields)))
        rows = _with_orders(by_customer, merger, demand)
    else:
        rows = _with_demand(table, ProductColumns(conversion.products, DEMAND).found_in(header))
    customers = records_of(
        table, rows, Customer, adjust=lambda fields: conversion.customer(places.split(fields))
    )
    is_any_placed = any(c.x is not None or c.lat is not None for c in customers.values())
    if setting.depot and (setting.must_be_placed or is_any_placed):
        _require_places(table, rows, customers, axes=tuple(setting.depot))

    numbers = {customer.id: number for number, customer in customers.items()}
    return CustomerTable(
        customers=all_or_faults(table, customers),
        place=table.place,
        rows=numbers,
        addresses={name: addresses[row] for name, row in numbers.items() if addresses[row]},
        names_its_unit=bool(named_unit),
    )


def _ask_about_demand(header: Header, setting: Setting) -> None:
    products = setting.conversion.products
    by_product = ProductColumns(products, DEMAND).found_in(header)
    for column in by_product or [name for name in _TOTALS if name in header.columns]:
        # `Daily_demand` may be that for a product which is called Daily.
        title = header.titles[header.columns[column]]
        if by_product and plain(title) in (
            plain(column),
            plain(DEMAND + column.removesuffix(DEMAND)),
        ):
            continue
        ask_about_money(header, column)
        ask_about_period(header, column, setting.demand_per, setting.demand_scale)


def _with_paired_column(header: Header, setting: Setting) -> Header:
    axes = tuple(setting.depot)
    found = paired_columns(header, axes) if PAIRED not in header.columns else []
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


def _shape(setting: Setting, own_headers: Mapping[str, str]) -> Shape:
    factors = [name + FACTOR for name in setting.seasons]
    paired = [PAIRED] if setting.depot else []
    shape = replace(
        CUSTOMERS,
        optional=(*CUSTOMERS.optional, *factors, *paired),
        numeric=(*CUSTOMERS.numeric, *factors),
        by_content=(PAIRED,),
    )
    if setting.history:
        return replace(shape, required=("id",))
    if periods := setting.conversion.periods:
        spellings = ["annualdemand"] if periods == 1 else []
        # So `demand_per` alone says that a column which was named as annual is a week's.
        if own_headers.get("annual_demand") and not setting.conversion.products:
            spellings.append(plain(own_headers["annual_demand"]))
        synonyms = {**shape.synonyms, "demand": tuple(spellings)}
        numeric = (*shape.numeric, "demand")
        shape = replace(shape, required=("id", "demand"), numeric=numeric, synonyms=synonyms)
    if products := setting.conversion.products:
        _, total = shape.required
        synonyms = {**shape.synonyms, total: (*shape.synonyms.get(total, ()), "totaldemand")}
        optional = (*shape.optional, total)
        shape = replace(shape, required=("id",), optional=optional, synonyms=synonyms)
        return ProductColumns(products, DEMAND).added_to(shape)
    return shape


def _with_products_settled(
    shape: Shape, header: Header, source: Source, conversion: Conversion
) -> tuple[Shape, Header]:
    """A column of totals is a check on those by product, unless one of those is left out."""
    columns = ProductColumns(conversion.products, DEMAND)
    found = columns.found_in(header)
    if not found:
        guesses = {
            product + DEMAND: next(iter(columns.guesses(header, product)), "YOUR HEADER")
            for product in conversion.products.names
        }
        text = f"with products, the demand needs the columns {some(columns.names)}"
        hint = f"To keep your own headers, put `columns: {as_yaml(guesses)}` in the problem file"
        meaning = f"they are called {some(list(guesses.values()))}"
        answer = Answer(ITS_TABLE, {"columns": guesses}, meaning)
        answers = [] if "YOUR HEADER" in guesses.values() else [answer]
        raise InputError(advised(f"{header.body.place}: {text}", f"{hint}. {AS_ORDERS}.", *answers))
    shape = columns.settled_for(shape, header, source.habits)
    is_whole = len(found) == len(columns.names)
    kept = {n: at for n, at in header.columns.items() if is_whole or n not in _TOTALS}
    optional = tuple(name for name in shape.optional if name not in _TOTALS or name in kept)
    return replace(shape, optional=optional), header._replace(columns=kept)


def _refuse_strange_factors(header: Header, source: Source, seasons: tuple[str, ...]) -> None:
    """To pass over a misspelt season would plan for the wrong demand."""
    stated = [name for name in source.habits.columns if name.endswith(FACTOR)]
    spare = [title for at, title in enumerate(header.titles) if at not in header.columns.values()]
    strange = [title for title in spare if seasons and _FACTOR_TITLE.search(title)]
    strange += [name for name in stated if name not in header.columns]
    known = f"the seasons are {some(seasons, len(seasons))}" if seasons else "there are no seasons"
    if strange:
        cause = f"names no season: {known}. Rename the column, or add the season"
        raise InputError(*(f"{header.body.place}: {title} {cause}" for title in strange))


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
        *others, last = missing.findings
        hint = last.hint
        words = " ".join(map(plain, missing.titles))
        is_dated = "date" in words or "datum" in words or len(date_columns(missing.titles)) > 1
        if is_dated and shape.required != ("id",):
            raise InputError(replace(last, hint=f"{hint} {AS_ORDERS}.")) from None
        if "annual_demand" in shape.required and words.count("demand") > 1:
            hint += " If it has a column for each product, name those under `products`."
        elif "annual_demand" in shape.required and "demand" in words:
            hint += " If it is not a year's, call it demand, and give its period as `demand_per`."
        raise InputError(*others, replace(last, hint=hint)) from None


def _unit_of_axes(header: Header, stated: str | None) -> str | None:
    """The one that the header of `x` or `y` names. It may not contradict the stated one."""
    place = header.body.place
    titles = [header.titles[header.columns[axis]] for axis in "xy" if axis in header.columns]
    named = {unit_in(title, DISTANCE, ("x", "y")): title for title in titles}
    named.pop(None, None)
    if not named:
        return None
    if len(named) > 1:
        raise InputError(f"{place}: the headers {' and '.join(titles)} name different units")
    unit, title = named.popitem()
    try:
        return settled_unit(title, unit, stated, "distance_unit", DISTANCE)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def _with_orders(rows: dict[str, list[Row]], merger: Merger, demand: dict[str, float]) -> list[Row]:
    """A row for each of those who have ordered, and the rows that lack an id."""
    merged = [merger.merged(name, its_rows) for name, its_rows in rows.items() if name in demand]
    merger.settle_drifts()
    return merged + rows.get("", [])


def _with_demand(table: Table, by_product: list[str]) -> list[Row]:
    """`by_product` are the columns that give it, if there are products."""
    _refuse_order_lines(table)
    total = [column for column in _TOTALS if column in table.header]
    rows = []
    idle = []
    for row in without_totals(table, "id", by_product or total):
        try:
            has_demand = any(table.value(row, column) for column in by_product + total)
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


def _refuse_order_lines(table: Table) -> None:
    named = [row for row in table.rows if row.cells["id"] and not is_total_label(row.cells["id"])]
    first_row = {row.cells["id"]: row.number for row in reversed(named)}
    repeats = [row for row in named if row.number != first_row[row.cells["id"]]]
    if len(repeats) >= max(FEWEST_REPEATS, MANY_REPEATS * len(table.rows)):
        name = repeats[0].cells["id"]
        number = repeats[0].number
        text = (
            f"{table.place}: {len(repeats):,} rows repeat a customer, such as {name} in rows "
            f"{first_row[name]} and {number}, and this table needs one row for each"
        )
        raise InputError(advised(text, f"{AS_ORDERS}, with the columns id, date and quantity"))


def _require_places(
    table: Table, rows: list[Row], customers: dict[int, Customer], axes: tuple[str, ...]
) -> None:
    pair = " and ".join(axes)
    column = PAIRED if PAIRED in table.header else axes[0]
    if column in table.header:
        for row in rows:
            if row.number in customers and getattr(customers[row.number], axes[0]) is None:
                table.fault(row, column, f"{pair} are missing")
        return
    text = f"{table.place}: no columns {pair}, which the depot's {pair} call for"
    if axes[0] == "lat" and "x" in table.header:
        hint = "If x and y are degrees, put `columns: {lon: x, lat: y}` in the problem file"
        columns = {"lon": table.header["x"], "lat": table.header.get("y", "y")}
        answer = Answer(ITS_TABLE, {"columns": columns}, "x is the longitude, and y the latitude")
        table.faults.append(advised(text, hint, answer))
    elif "lat" in table.header:
        table.faults.append(f"{text}. To use the customers' lat and lon, give the depot's")
    else:
        hint = f"If one column holds both, put `columns: {{{PAIRED}: YOUR HEADER}}`"
        table.faults.append(advised(text, f"{hint} in the problem file"))
