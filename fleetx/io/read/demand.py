"""Who the customers are and what they need: from a list, a table or the orders."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from fleetx.io.read.conversion import Conversion
from fleetx.io.read.customer_table import CustomerTable, Setting, read_customers
from fleetx.io.read.reading import Reading, converted, depots_in, field_of, names_of
from fleetx.io.read.stated_products import StatedProducts
from fleetx.io.read.written_numbers import COORDINATES
from fleetx.problem.calendar import WEEKS_PER_YEAR
from fleetx.problem.orders import Orders
from fleetx.problem.splitting import MOST_CUSTOMERS
from fleetx.runtime.errors import some
from fleetx.runtime.inquiry import settle

if TYPE_CHECKING:
    from fleetx.io.read.orders.history import OrderHistory

TOO_MANY = f"more than the limit of {MOST_CUSTOMERS:,} customers"


class Demand(NamedTuple):
    customers: Sequence[Any]
    """Records from a table, and otherwise sets of keys."""
    table: CustomerTable | None = None
    history: "OrderHistory | None" = None
    orders: Orders | None = None


def read_demand(
    reading: Reading, conversion: Conversion, vehicle_types: Sequence[Any]
) -> Demand | None:
    """None if the customers are missing, or cannot be read."""
    if "orders" not in reading.keys:
        conversion.periods = _periods_in_a_year(reading)
        return _stated_customers(reading, conversion, vehicle_types, history=None)
    if reading.spec.demand_per:
        reading.fail(("demand_per",), "orders give the demand, so leave this out")
    conversion.open_seasons = _seasons_without_a_factor(reading)
    demand = None
    if history := _read_history(reading, conversion.products):
        demand = _stated_customers(reading, conversion, vehicle_types, history)
    if not history or not demand:
        reading.give_up("orders", "customers")
        return None
    added = conversion.ordering_besides(names_of(demand.customers, "id"))
    customers = [*demand.customers, *added]
    if len(customers) > MOST_CUSTOMERS:
        reading.fail(("orders",), TOO_MANY)
        reading.give_up("customers")
        return None
    orders = history.orders_of(names_of(customers, "id"), "customers" in reading.keys)
    return Demand(customers, demand.table, history, orders)


def _read_history(reading: Reading, products: StatedProducts) -> "OrderHistory | None":
    # These bring in pandas, which only a problem with orders should wait for.
    from fleetx.io.read.orders.history import OrderHistory
    from fleetx.io.read.orders.table import read_order_table

    spec = reading.spec
    sources = reading.sources("orders")
    if not sources or not spec.orders:
        return None
    has_roads = bool(reading.keys.keys() & {"roads", "distances", "durations"})
    with reading.of_table("orders"):
        if patterns := spec.orders.patterns(spec.path.parent):
            names = [path.name for path in spec.orders.paths(spec.path.parent)]
            text = f"by {some(patterns)}, the orders come from {some(names, 24)}"
            settle(f"{spec.path}: {text}", key="orders.file")
        return OrderHistory(
            read_order_table(sources, spec.orders, products),
            spec.calendar.weekdays,
            selection=spec.orders,
            has_seasons="seasons" in reading.keys,
            has_places=has_roads or bool(_depot_coordinates(reading)),
        )
    return None


def _stated_customers(
    reading: Reading,
    conversion: Conversion,
    vehicle_types: Sequence[Any],
    history: "OrderHistory | None",
) -> Demand | None:
    """Those of the table or the list, and where there is neither, all who order."""
    listed = reading.listed("customers")
    if history and "customers" not in reading.keys:
        listed = [{"id": name} for name in history.names]
    if listed is None:
        return _from_table(reading, conversion, vehicle_types, history)
    if len(listed) > MOST_CUSTOMERS:
        reading.fail(("customers" if "customers" in reading.keys else "orders",), TOO_MANY)
        return None
    if history:
        listed = _those_who_order(reading, conversion, history, listed)
    return None if listed is None else Demand(converted(listed, conversion.customer))


def _those_who_order(
    reading: Reading, conversion: Conversion, history: "OrderHistory", listed: list[Any]
) -> list[Any] | None:
    """A record with no id stays, for the schema to name."""
    ids = names_of(listed, "id")
    with reading.of_table("orders"):
        if demand := conversion.take_demand(history, ids):
            pairs = zip(listed, ids, strict=True)
            return [record for record, name in pairs if name in demand or not name]
        reading.fail(("orders",), "no customer's orders add up to anything")
    return None


def _from_table(
    reading: Reading,
    conversion: Conversion,
    vehicle_types: Sequence[Any],
    history: "OrderHistory | None",
) -> Demand | None:
    depot = _depot_coordinates(reading)
    is_by_km = any(field_of(kind, "km_cost") is not None for kind in vehicle_types)
    scale = reading.keys.get("demand_scale")
    setting = Setting(
        conversion=conversion,
        history=history,
        depot=depot,
        must_be_placed=bool(depot) and (is_by_km or "roads" in reading.keys),
        seasons=tuple(filter(None, names_of(reading.keys.get("seasons")))),
        demand_per=reading.spec.demand_per or "year",
        demand_scale=scale if isinstance(scale, float) else 1,
    )
    for source in reading.sources("customers"):
        with reading.of_table("customers"):
            table = read_customers(source, setting)
            return Demand(table.customers, table)
    return None


def _periods_in_a_year(reading: Reading) -> float | None:
    spec = reading.spec
    working_days = WEEKS_PER_YEAR * len(spec.calendar.weekdays)
    periods = {"day": working_days, "week": WEEKS_PER_YEAR, "month": 12, "year": 1}
    return periods[spec.demand_per] if spec.demand_per else None


def _seasons_without_a_factor(reading: Reading) -> tuple[str, ...]:
    seasons = reading.keys.get("seasons")
    if not isinstance(seasons, list):
        return ()
    return tuple(names_of([s for s in seasons if field_of(s, "demand_factor") is None]))


def _depot_coordinates(reading: Reading) -> dict[str, float]:
    """Those that the customers' have to go with. With a table of distances there are none."""
    depot = next(iter(depots_in(reading.keys)), {})
    has_table = "distances" in reading.keys and "roads" not in reading.keys
    if has_table or not depot.keys() & COORDINATES:
        return {}
    axes = ("lat", "lon") if "lat" in depot else ("x", "y")
    return {axis: depot[axis] if isinstance(depot.get(axis), float) else 0 for axis in axes}
