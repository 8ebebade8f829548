"""Putting a problem together from the keys of its file and the tables that they name."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError, create_model

from fleetx.io.read.conversion import Conversion
from fleetx.io.read.corrections import with_places_corrected
from fleetx.io.read.customer_table import CUSTOMERS, CustomerTable, Setting, read_customers
from fleetx.io.read.orders.seasonal import with_a_years_demand
from fleetx.io.read.plausibility import examine
from fleetx.io.read.plausibility.origin import Origin
from fleetx.io.read.records import VEHICLE_TYPES, Fields, read_vehicle_types
from fleetx.io.read.table_settings import OrdersFile, TableFile, TableSettings
from fleetx.io.read.validation import KeyPath, explain
from fleetx.io.read.yaml_file import YamlFile
from fleetx.io.roads.road_layouts import MEASURES
from fleetx.io.roads.road_table import read_road_table
from fleetx.io.stored.plan_file import read_plan_file
from fleetx.io.tables.names import Spellings, closest
from fleetx.io.tables.numbers import Mark, parse_number, readings
from fleetx.io.tables.source import Habits, Source
from fleetx.prepare.normalise import normalised
from fleetx.problem.calendar import WEEKDAYS, WEEKS_PER_YEAR, Calendar, Weekday
from fleetx.problem.confirmed import Confirmed
from fleetx.problem.orders import Orders
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.problem.records import CARRIER, FACTOR, Carrier, Place, Season
from fleetx.problem.roads import Roads
from fleetx.problem.schema import Schema
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import Finding
from fleetx.runtime.inquiry import Inquiry

if TYPE_CHECKING:
    from fleetx.io.read.orders.history import OrderHistory

COORDINATES = set(Place.numeric_fields())
TABLES = ("vehicle_types", "orders", "customers", *MEASURES)
LISTS = ("vehicle_types", "customers")
NUMERIC_KEYS = {*CUSTOMERS.numeric, *VEHICLE_TYPES.numeric, *Problem.numeric_fields(), "demand"}
NUMERIC_KEYS |= {*Season.numeric_fields(), *Carrier.numeric_fields(), *Roads.numeric_fields()}

Tell = Callable[[str], None]

AllKeys = create_model("AllKeys", __base__=(Problem, TableSettings))


@dataclass(frozen=True)
class ProblemFile:
    problem: Problem
    habits: Habits
    path: Path
    tables: dict[str, Path]
    """By the key that names each."""
    baseline: Plan | None = None
    """The plan to set the result against, whether or not it is the problem's `today`."""
    routing_seconds: float = 0
    """Like compiling, routing is done once, and no time limit covers it."""

    @property
    def paths(self) -> tuple[Path, ...]:
        return (self.path, *self.tables.values())


def _field(record: Any, name: str, default: Any) -> Any:
    """A record is a set of keys until it is validated."""
    return record.get(name, default) if isinstance(record, dict) else getattr(record, name, default)


class Assembly:
    def __init__(self, source: YamlFile, current: Inquiry, tell: Tell) -> None:
        self._source, self._data, self._inquiry = source, dict(source.data), current
        self._faults: list[str | Finding] = []
        self._failed: set[KeyPath] = set()
        self._tables, self._tell, self._habits = dict[str, Path](), tell, Habits()
        self._customers = CustomerTable((), str(source.path), {}, {}, names_its_unit=False)
        self._named_units = set[str]()
        self._history: tuple[OrderHistory, Orders] | None = None

    def read(self, baseline: Path | None) -> ProblemFile:
        data = self._data
        stated = {key: data.pop(key) for key in TableSettings.model_fields if key in data}
        settings = self._validated(TableSettings, stated, ())
        self._habits = (settings or TableSettings()).over(Habits())
        with suppress(ValidationError):  # Its faults are named with those of the problem.
            self._inquiry.confirmed = dict(Confirmed.model_validate(data.get("confirmed", {})))
        data.update(self._with_numbers(data, (), self._habits.decimal))
        for key in MEASURES if "roads" in data else ():
            if data.pop(key, None) is not None:
                self._fail((key,), f"roads gives the {key}, so leave one of the two keys out")
        meant = {
            closest(key, AllKeys.model_fields) for key in data if key not in AllKeys.model_fields
        }
        # Read with a setting lost, the tables would only show faults that they do not have.
        if settings is None or meant & {*TableSettings.model_fields, "orders", "seasons"}:
            self._failed.update((key,) for key in TABLES)
        else:
            self._read_tables(settings)
        most = VEHICLE_TYPES.most_rows
        if len(self._listed("vehicle_types")) > most:
            self._fail(("vehicle_types",), f"more than the limit of {most} types")
        is_named = "today" in data
        today = Source(baseline, self._habits) if baseline else self._table_named("today")
        # A plan is read with the problem's own calendar and names, so it comes last.
        data["today"] = Plan(()) if is_named or baseline else None
        data = with_places_corrected(data, settings or TableSettings())
        problem = self._validated(Problem, data, (), keys=AllKeys)
        if self._faults or not settings:
            raise InputError(*self._faults)
        problem = normalised(problem)
        if roads := problem.roads:
            extract = {"file": str(self._path_of("roads", roads.file)), "sha256": None}
            problem = problem.model_copy(update={"roads": roads.model_copy(update=extract)})
        plan = None
        if today:
            with self._reading("today"):
                plan = read_plan_file(today, problem)
            if not plan:
                raise InputError(*self._faults)
            is_needed = is_named or problem.prices_change or problem.pinned
            problem = problem.model_copy(update={"today": plan if is_needed else None})
            self._tables |= {"today": today.path} if is_needed else {}
        if self._history:
            problem = with_a_years_demand(problem, *self._history)
        examine(problem, self._origin(settings))
        return ProblemFile(problem, self._habits, self._source.path, self._tables, plan)

    def _origin(self, settings: TableSettings) -> Origin:
        table = self._customers
        return Origin(
            file=str(self._source.path),
            customers=table.place,
            rows=table.rows,
            addresses=table.addresses,
            settings=settings,
            named_units=self._named_units,
        )

    @contextmanager
    def _reading(self, key: str) -> Iterator[None]:
        """What is found meanwhile is about this table, and its faults do not end the reading."""
        self._inquiry.table = key
        try:
            yield
        except InputError as error:
            self._faults += (replace(found, table=key) for found in error.findings)
            self._failed.add((key,))
        finally:
            self._inquiry.table = ""

    def _read_tables(self, settings: TableSettings) -> None:
        depots = [str(depot.get("name", "depot")) for depot in self._depots() or [{}]]
        conversion = Conversion(settings.distance_unit, Spellings(depots))
        self._convert("vehicle_types", conversion.vehicle_type)
        if types := self._read_table("vehicle_types", read_vehicle_types, conversion.vehicle_type):
            self._data["vehicle_types"] = types
        carrier = [CARRIER] * (self._data.get(CARRIER) is not None)
        conversion.types = Spellings([*self._names("vehicle_types", "name"), *carrier])
        self._read_customers(settings, conversion)
        for depot in self._depots():
            depot.update(conversion.place(depot))
        ids = self._names("customers", "id")
        for key, measure in MEASURES.items():
            if ("customers",) in self._failed:
                self._failed.add((key,))
                continue
            unit = getattr(settings, f"{measure.noun}_unit")
            if roads := self._read_table(key, read_road_table, key, ids, depots, unit):
                self._data[key] = roads.table
                self._named_units |= {key} if roads.names_its_unit else set()

    def _read_customers(self, settings: TableSettings, conversion: Conversion) -> None:
        """With their demand, from a column or from the orders."""
        data, history, weekdays = self._data, None, self._weekdays()
        is_listed = "customers" in data
        if settings.demand_per and "orders" in data:
            self._fail(("demand_per",), "orders give the demand, so leave this out")
        elif settings.demand_per:
            periods = {"day": WEEKS_PER_YEAR * len(weekdays), "week": WEEKS_PER_YEAR, "month": 12}
            conversion.periods = periods.get(settings.demand_per, 1)
        if "orders" in data:
            if not (history := self._read_orders(weekdays)):
                self._failed.update([("orders",), ("customers",)])
                return
            unstated = (
                s for s in self._listed("seasons") if _field(s, "demand_factor", None) is None
            )
            conversion.open_seasons = tuple(str(_field(season, "name", "")) for season in unstated)
            self._list_those_who_order(history, conversion)
        self._convert("customers", conversion.customer)
        seasons = tuple(filter(None, self._names("seasons", "name")))
        setting = Setting(conversion, history, *self._depot_place(), seasons)
        if table := self._read_table("customers", read_customers, setting):
            self._customers, data["customers"] = table, table.customers
            self._named_units |= {"customers"} if table.names_its_unit else set()
        if history and ("customers",) not in self._failed:
            added = conversion.ordering_besides(self._names("customers", "id"))
            data["customers"] = [*self._listed("customers"), *added]
            orders = history.orders_of(self._names("customers", "id"), is_listed)
            self._history = history, orders
            data["orders"] = None if history.holds_totals else orders

    def _read_orders(self, weekdays: tuple[Weekday, ...]) -> "OrderHistory | None":
        # These bring in pandas, which only a problem with orders should wait for.
        from fleetx.io.read.orders.history import OrderHistory
        from fleetx.io.read.orders.table import read_order_table

        if not (table := self._settings_of("orders", OrdersFile)):
            return None
        del self._data["orders"]
        has_places = bool(self._data.keys() & {"roads", *MEASURES} or self._depot_place()[0])
        with self._reading("orders"):
            lines = read_order_table([self._source_of("orders", table)], table.selection)
            return OrderHistory(
                lines, weekdays, table.selection, "seasons" in self._data, has_places
            )
        return None

    def _list_those_who_order(self, history: "OrderHistory", conversion: Conversion) -> None:
        """Where the customers are no table, which would do this as it is read."""
        data, most = self._data, CUSTOMERS.most_rows
        if not isinstance(data.setdefault("customers", [{"id": n} for n in history.names]), list):
            return
        try:
            if len(data["customers"]) > most:
                raise InputError(
                    self._source.fault(("orders",), f"more than the limit of {most:,} customers")
                )
            demand = conversion.take_demand(history, ids := self._names("customers", "id"))
            if not demand:
                raise InputError(
                    self._source.fault(("orders",), "no customer's orders add up to anything")
                )
            data["customers"] = [
                c
                for c, name in zip(data["customers"], ids, strict=True)
                if name in demand or not name
            ]
        except InputError as error:
            self._faults.extend(error.unfolded)
            self._failed.add(("customers",))

    def _read_table(self, key: str, read: Callable[..., Any], *more: Any) -> Any:
        """None if the key names no table, or one with faults."""
        is_a_list = isinstance(self._data.get(key), list) and key in LISTS
        if not is_a_list and (source := self._table_named(key)):
            with self._reading(key):
                return read(source, *more)
        return None

    def _table_named(self, key: str) -> Source | None:
        table = self._settings_of(key, TableFile)
        return self._source_of(key, table) if table else None

    def _settings_of(self, key: str, model: type[TableFile]) -> Any:
        if (given := self._data.get(key)) is None:
            return None
        table = self._validated(model, {"file": given} if isinstance(given, str) else given, (key,))
        if not table:
            self._failed.add((key,))
        return table

    def _source_of(self, key: str, table: TableFile) -> Source:
        path = self._path_of(key, table.file)
        return Source(path, table.over(self._habits), table.sheet, self._tell)

    def _path_of(self, key: str, file: str) -> Path:
        path = self._source.path.parent / file
        if not os.path.exists(path):  # noqa: PTH110 - Path.exists raises on a name too long.
            path = self._source.path.parent / file.replace("\\", "/")
        self._tables[key] = path
        return path

    def _listed(self, key: str) -> list[Any]:
        records = self._data.get(key)
        return [*records] if isinstance(records, list | tuple) else []

    def _names(self, key: str, label: str) -> list[str]:
        return [str(_field(record, label, "")) for record in self._listed(key)]

    def _convert(self, key: str, adjust: Callable[[Fields], Fields]) -> None:
        if records := self._listed(key):
            self._data[key] = [
                adjust(record) if isinstance(record, dict) else record for record in records
            ]

    def _weekdays(self) -> tuple[Weekday, ...]:
        """A fault in the calendar is named when the whole problem is checked."""
        try:
            return Calendar.model_validate(self._data.get("calendar", {})).weekdays
        except ValidationError:
            return WEEKDAYS

    def _depots(self) -> list[Any]:
        depots = self._data.get("depots") or [self._data.get("depot")]
        return [d for d in depots if isinstance(d, dict)] if isinstance(depots, list) else []

    def _depot_place(self) -> tuple[dict[str, float], bool]:
        """The coordinates that the customers' go with, and whether they must have them."""
        depot = (self._depots() or [{}])[0]
        if not depot.keys() & COORDINATES or "distances" in self._data:
            return {}, False
        by_km = any(
            _field(kind, "km_cost", None) is not None for kind in self._listed("vehicle_types")
        )
        by_km |= "roads" in self._data
        axes = ("lat", "lon") if "lat" in depot else ("x", "y")
        return {
            axis: depot[axis] if isinstance(depot.get(axis), float) else 0 for axis in axes
        }, by_km

    def _with_numbers(self, value: Any, place: KeyPath, decimal: Mark | None) -> Any:
        """Parse numbers such as `30 000` and `8,4`. A lone point is YAML's own decimal mark."""
        if isinstance(value, dict):
            return {k: self._with_numbers(v, (*place, k), decimal) for k, v in value.items()}
        if isinstance(value, list):
            return [self._with_numbers(v, (*place, n), decimal) for n, v in enumerate(value)]
        is_numeric = place[-1] in NUMERIC_KEYS or str(place[-1]).endswith(FACTOR)
        if place[0] == "orders":  # Its keys are the user's own headers and units.
            is_numeric = place[1:2] == ("units",)
        if isinstance(value, str) and is_numeric and (found := readings(value)):
            try:
                plain = "," not in value and "." in found
                in_doubt = plain and decimal == "," and len(set(found.values())) > 1
                if in_doubt and place[-1] not in COORDINATES:
                    raise ValueError(f"'{value}' is ambiguous: write {value}0 or {found[',']:g}")
                return parse_number(value, "." if plain else decimal)
            except ValueError as error:
                self._fail(place, str(error))
        return value

    def _validated(self, model: type[Schema], data: Any, at: KeyPath, keys: Any = None) -> Any:
        try:
            return model.model_validate(data)
        except ValidationError as error:
            for place, cause in explain(error, keys or model):
                if not any((*at, *place)[: len(failed)] == failed for failed in self._failed):
                    self._faults.append(self._source.fault((*at, *place), cause))
            return None

    def _fail(self, place: KeyPath, cause: str) -> None:
        self._failed.add(place)
        self._faults.append(self._source.fault(place, cause))
