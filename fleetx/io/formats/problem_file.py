"""Reading a problem file and the tables that it names."""

import codecs
import logging
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError, create_model, field_validator

from fleetx.core.errors import InputError
from fleetx.core.problem import Problem
from fleetx.core.records import Place
from fleetx.core.schema import Name, Schema
from fleetx.io.formats.new_columns import read_as_released
from fleetx.io.formats.plan_file import PLAN
from fleetx.io.formats.plausibility import doubts
from fleetx.io.formats.records import CUSTOMERS, VEHICLE_TYPES, read_customers, read_vehicle_types
from fleetx.io.formats.road_table import read_distances
from fleetx.io.formats.validation import KeyPath, explain
from fleetx.io.formats.yaml_file import YamlFile
from fleetx.io.tables.numbers import Mark, parse_number, readings
from fleetx.io.tables.table import Habits, closest

log = logging.getLogger(__name__)

COLUMN_NAMES = {n for s in (CUSTOMERS, VEHICLE_TYPES, PLAN) for n in (*s.required, *s.optional)}
COORDINATES = set(Place.numeric_fields())
ROAD_TABLES = {"distances": "km", "durations": "minutes"}
NUMERIC_KEYS = {*CUSTOMERS.numeric, *VEHICLE_TYPES.numeric, *Problem.numeric_fields()}


class TableFile(Schema):
    file: Name
    """The table's path, relative to the problem file."""
    sheet: Name | None = None
    """The sheet of a workbook. By default, the one that has the columns."""


class TableSettings(Schema):
    """The keys of a problem file that say how to read its tables."""

    columns: dict[str, Name] = Field(default_factory=dict)
    """Your own header for each column, as in `{id: Shop, annual_demand: Cases a year}`."""
    decimal: Mark | None = None
    """The decimal mark, `"."` or `","`. It is needed only where a table leaves it in doubt."""
    encoding: Name | None = None
    """The code page of tables that are not Unicode, such as `cp1250`."""

    @field_validator("columns")
    @classmethod
    def _check_columns(cls, columns: dict[str, str]) -> dict[str, str]:
        for name, header in columns.items():
            if name not in COLUMN_NAMES:
                near = closest(name, COLUMN_NAMES)
                hint = f" Did you mean {near}?" if near else ""
                if header in COLUMN_NAMES:
                    hint = f" Write it the other way round, `{header}: {name}`."
                raise ValueError(f"no column is called {name}.{hint}")
        return columns

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str) -> str:
        try:
            return codecs.lookup(encoding).name
        except LookupError:
            raise ValueError(f"{encoding} is not an encoding; try cp1252 or cp1250") from None


_AllKeys = create_model("_AllKeys", __base__=(Problem, TableSettings))


@dataclass(frozen=True)
class ProblemFile:
    problem: Problem
    habits: Habits
    paths: tuple[Path, ...]
    """The problem file and its tables."""


def read_problem(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file. Raises `FleetxError` with every fault; notices go to `logging`."""
    return read_problem_file(Path(path)).problem


def read_problem_file(path: Path) -> ProblemFile:
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".nc"):
        raise InputError(f"{path}: expected a YAML problem file. `fleetx init DIR` writes one.")
    source = YamlFile(path)
    found = read_as_released(source, lambda passed_over: _Reader(source, passed_over).read())
    for doubt in doubts(found.problem):
        log.warning(f"{path}: {doubt}")
    return found


def _field(record: Any, name: str, default: Any) -> Any:
    """A record is a set of keys until it is validated."""
    return record.get(name, default) if isinstance(record, dict) else getattr(record, name, default)


class _Reader:
    def __init__(self, source: YamlFile, passed_over: tuple[str, ...]) -> None:
        self._source, self._data, self._passed_over = source, dict(source.data), passed_over
        self._faults: list[str] = []
        self._failed: set[KeyPath] = set()
        self._paths = [source.path]

    def read(self) -> ProblemFile:
        data = self._data
        own = {key: data.pop(key) for key in TableSettings.model_fields if key in data}
        settings = self._validated(TableSettings, own, ()) or TableSettings()
        habits = Habits(settings.encoding, settings.decimal, settings.columns, self._passed_over)
        data.update(self._with_numbers(data, (), habits.decimal))
        self._read_table("vehicle_types", read_vehicle_types, habits)
        self._read_table("customers", read_customers, habits, *self._coordinates_needed())
        ids = [_field(customer, "id", "") for customer in data.get("customers", ())]
        depots = [_field(depot, "name", None) or "depot" for depot in self._depots() or [{}]]
        for key, unit in ROAD_TABLES.items():
            if ("customers",) in self._failed:
                self._failed.add((key,))
            else:
                self._read_table(key, read_distances, habits, ids, depots, unit)
        most = VEHICLE_TYPES.most_rows
        if len(data.get("vehicle_types", ())) > most and ("vehicle_types",) not in self._failed:
            self._fail(("vehicle_types",), f"more than the limit of {most} types")
        problem = self._validated(Problem, data, (), keys=_AllKeys)
        if self._faults:
            raise InputError(*self._faults)
        return ProblemFile(problem, habits, tuple(self._paths))

    def _read_table(self, key: str, read: Callable[..., Any], habits: Habits, *more: Any) -> None:
        """Put the table's content in place of its file name. A list is content already."""
        given = self._data.get(key)
        if given is None or (isinstance(given, list) and key not in ROAD_TABLES):
            return
        named = {"file": given} if isinstance(given, str) else given
        table = self._validated(TableFile, named, (key,))
        self._failed.add((key,))
        if table:
            path = self._source.path.parent / table.file
            if not os.path.exists(path):  # noqa: PTH110 - Path.exists raises on a name too long.
                path = self._source.path.parent / table.file.replace("\\", "/")
            self._paths.append(path)
            try:
                self._data[key] = read(path, habits, table.sheet, *more)
                self._failed.remove((key,))
            except InputError as error:
                self._faults.extend(error.causes)

    def _depots(self) -> list[Any]:
        depots = self._data.get("depots") or [self._data.get("depot")]
        return [d for d in depots if isinstance(d, dict)] if isinstance(depots, list) else []

    def _coordinates_needed(self) -> tuple[tuple[str, ...], bool]:
        depot, types = (self._depots() or [{}])[0], self._data.get("vehicle_types")
        if not depot.keys() & COORDINATES or "distances" in self._data:
            return (), False
        types = types if isinstance(types, list | tuple) else ()
        by_km = any(_field(kind, "km_cost", None) is not None for kind in types)
        return ("lat", "lon") if "lat" in depot else ("x", "y"), by_km

    def _with_numbers(self, value: Any, place: KeyPath, decimal: Mark | None) -> Any:
        """Parse numbers such as `30 000` and `8,4`. A lone point is YAML's own decimal mark."""
        if isinstance(value, dict):
            return {k: self._with_numbers(v, (*place, k), decimal) for k, v in value.items()}
        if isinstance(value, list):
            return [self._with_numbers(v, (*place, n), decimal) for n, v in enumerate(value)]
        if isinstance(value, str) and place[-1] in NUMERIC_KEYS and (found := readings(value)):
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
