"""The tables of a problem, each read after those whose names it uses."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from fleetx.io.read.conversion import Conversion
from fleetx.io.read.demand import Demand, read_demand
from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.io.read.product_columns import CAPACITY
from fleetx.io.read.reading import Reading, converted, depots_in, names_of
from fleetx.io.read.records import VEHICLE_TYPES, read_vehicle_types
from fleetx.io.read.stated_products import StatedProducts
from fleetx.io.read.table_ref import COLUMN_NAMES
from fleetx.io.roads.road_layouts import MEASURES
from fleetx.io.roads.road_table import read_road_table
from fleetx.io.tables.names import Spellings, closest
from fleetx.io.tables.unused import NEARLY
from fleetx.problem.problem import Problem
from fleetx.problem.records import CARRIER, DEMAND

# With one of these faulty or misspelt, the tables would show faults that they do not have.
_SETTINGS = ProblemSpec.model_fields.keys() - Problem.model_fields.keys()
_NEEDED_TO_READ = {*_SETTINGS, "orders", "seasons", "products"}


class Tables(NamedTuple):
    keys: dict[str, Any]
    """For `Problem`, in its units and spellings. One that could not be read is missing."""
    demand: Demand | None = None
    named_units: frozenset[str] = frozenset()
    """The keys of the tables whose headers name their unit."""


def read_tables(reading: Reading) -> Tables:
    _refuse_tables_beside_a_map(reading)
    products = StatedProducts(reading.spec.get(("products",)))
    _refuse_columns_of_no_product(reading, products)
    has_lost_the_products = "products" in reading.keys and not products
    if _has_lost_a_setting(reading) or has_lost_the_products:
        reading.give_up("vehicle_types", "orders", "customers", *MEASURES)
        return Tables({})
    depots = [str(depot.get("name", "depot")) for depot in depots_in(reading.keys) or [{}]]
    conversion = Conversion(reading.spec.distance_unit, Spellings(depots), products)
    keys: dict[str, Any] = {
        "consignments": conversion.consignments(reading.keys.get("consignments"))
    }
    named_units = set()

    if vehicle_types := _read_vehicle_types(reading, conversion):
        keys["vehicle_types"] = vehicle_types
    carrier = [CARRIER] if CARRIER in reading.keys else []
    conversion.types = Spellings([*names_of(vehicle_types), *carrier])

    demand = read_demand(reading, conversion, vehicle_types)
    # Only now, since a header of the customers' table may have named the unit of x and y.
    keys |= _converted_depots(reading, conversion)
    if not demand:
        reading.give_up(*MEASURES)
        return Tables(keys)
    keys["customers"] = demand.customers
    if demand.history:
        keys["orders"] = None if demand.history.holds_totals else demand.orders
    if demand.table and demand.table.names_its_unit:
        named_units.add("customers")

    units = {"distances": reading.spec.distance_unit, "durations": reading.spec.duration_unit}
    for key, unit in units.items():
        for source in reading.sources(key):
            with reading.of_table(key):
                roads = read_road_table(source, key, names_of(demand.customers, "id"), depots, unit)
                keys[key] = roads.table
                if roads.names_its_unit:
                    named_units.add(key)
    return Tables(keys, demand, frozenset(named_units))


def _refuse_tables_beside_a_map(reading: Reading) -> None:
    for key in MEASURES:
        if key in reading.keys and "roads" in reading.keys:
            reading.fail((key,), f"roads gives the {key}, so leave one of the two keys out")


def _refuse_columns_of_no_product(reading: Reading, products: StatedProducts) -> None:
    known = {*COLUMN_NAMES, *(name + end for name in products.names for end in (DEMAND, CAPACITY))}
    for table in ((), ("customers",), ("vehicle_types",)):
        columns = reading.spec.get((*table, "columns"))
        for name in columns if isinstance(columns, dict) else ():
            if name.endswith((DEMAND, CAPACITY)) and name not in known:
                near = closest(name, known, NEARLY)
                hint = f"Did you mean {near}?" if near else "Is its product among the products?"
                reading.fail((*table, "columns"), f"no column is called {name}. {hint}")
                reading.give_up("columns")


def _has_lost_a_setting(reading: Reading) -> bool:
    known = ProblemSpec.all_keys()
    meant = {closest(key, known) for key in reading.keys if key not in known}
    return bool(meant & _NEEDED_TO_READ) or any(map(reading.has_failed, _SETTINGS))


def _read_vehicle_types(reading: Reading, conversion: Conversion) -> Sequence[Any]:
    for source in reading.sources("vehicle_types"):
        with reading.of_table("vehicle_types"):
            return read_vehicle_types(source, conversion.vehicle_type, conversion.products)
    listed = reading.listed("vehicle_types") or []
    if len(listed) > VEHICLE_TYPES.most_rows:
        reading.fail(("vehicle_types",), f"more than the limit of {VEHICLE_TYPES.most_rows} types")
    return converted(listed, conversion.vehicle_type)


def _converted_depots(reading: Reading, conversion: Conversion) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if isinstance(depot := reading.keys.get("depot"), dict):
        keys["depot"] = conversion.place(depot)
    if isinstance(depots := reading.keys.get("depots"), list):
        keys["depots"] = converted(depots, conversion.place)
    return keys
