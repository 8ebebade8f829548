"""A solution as the variables of a NetCDF file, and back. docs/netcdf.md describes the layout."""

import json
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from importlib.metadata import PackageNotFoundError, version
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from fleetx.core.calendar import WEEKS_PER_YEAR
from fleetx.core.options import Options
from fleetx.core.orders import Orders
from fleetx.core.plan import UNSERVED, Assignment, Itinerary, Plan
from fleetx.core.problem import Problem
from fleetx.core.progress import Snapshot
from fleetx.core.records import Customer, Durations, RoadDistances, VehicleType
from fleetx.core.schema import Schema, as_text
from fleetx.core.solution import OtherFleet, Solution
from fleetx.core.version import __version__

if TYPE_CHECKING:
    from xarray import Dataset

FORMAT_VERSION = 2

Variables = dict[str, tuple[Any, ...]]
"""Each as xarray takes it: the dimensions, the values, and perhaps attributes."""

_TABLES = {"customers", "vehicle_types", "distances", "durations", "orders"}
_ORDER_FIELDS = ("customer", "day", "quantity")
_PACKAGES = ("linopy", "highspy", "gurobipy", "numba", "numpy", "pyvrp", "xarray")


def variables_of(solution: Solution) -> Variables:
    """Everything but `X`, which `vehicle_index` and `pattern_index` spell out."""
    problem = solution.problem
    return _problem_part(problem) | _plan_part(problem, solution.plan) | _run_part(solution)


def attributes_of(solution: Solution) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "method": solution.method,
        "status": solution.status,
        "seed": solution.options.seed,
        "seconds": solution.seconds,
        "interrupted": int(solution.interrupted),
        "problem": solution.problem.model_dump_json(exclude=_TABLES, exclude_none=True),
        "options": solution.options.model_dump_json(),
        "statistics": json.dumps(solution.statistics),
        "versions": json.dumps({"fleetx": __version__} | _versions()),
    }


def from_dataset(dataset: "Dataset") -> Solution:
    problem = _read_problem(dataset)
    names = [kind.name for kind in problem.vehicle_types]
    others = (dataset[f"other_{name}"].values.tolist() for name in ("fleet", "cost", "lower_bound"))
    history = (dataset[f"history_{name}"].values.tolist() for name in Snapshot._fields)
    return Solution(
        problem=problem,
        plan=_read_plan(dataset, problem),
        options=Options.model_validate_json(dataset.attrs["options"]),
        seconds=float(dataset.attrs["seconds"]),
        lower_bound=_or_none(dataset["lower_bound"].item()),
        history=tuple(Snapshot(*map(_or_none, entry)) for entry in zip(*history, strict=True)),
        other_fleets=tuple(
            OtherFleet(dict(zip(names, fleet, strict=True)), _or_none(cost), _or_none(bound))
            for fleet, cost, bound in zip(*others, strict=True)
        ),
        interrupted=bool(dataset.attrs["interrupted"]),
        statistics=json.loads(dataset.attrs["statistics"]),
    )


def _problem_part(problem: Problem) -> Variables:
    patterns = problem.patterns
    part: Variables = {
        **_columns(problem.customers, "i", "id"),
        **_columns(problem.vehicle_types, "type", "name"),
        "deliveries": ("f", [pattern.deliveries for pattern in patterns]),
        "every_weeks": ("f", [pattern.every_weeks for pattern in patterns]),
        "first_week": ("f", [pattern.first_week for pattern in patterns]),
        "f": ("f", _texts([pattern.label for pattern in patterns])),
    }
    if problem.distances is not None:
        part["road_km"] = ("origin", "destination"), problem.distances.km
    if problem.durations is not None:
        part["road_minutes"] = ("origin", "destination"), problem.durations.minutes
    if orders := problem.orders:
        for name in _ORDER_FIELDS:
            part[f"order_{name}"] = "order", getattr(orders, name)
        part["order_day"] += ({"first": str(orders.first), "last": str(orders.last)},)
    return part


def _plan_part(problem: Problem, plan: Plan) -> Variables:
    customers = {customer.id: n for n, customer in enumerate(problem.customers)}
    vehicles = {name: n for n, name in enumerate(plan.vehicles)}
    (vehicle, pattern, _), weekdays = plan.draft(problem), problem.calendar.weekdays
    count = np.zeros((len(vehicles), len(problem.patterns)), np.int32)
    on_weekday = np.full((len(customers), len(weekdays)), UNSERVED, np.int32)
    out = np.zeros((len(weekdays), len(vehicles), WEEKS_PER_YEAR), np.int8)
    for line in plan.assignments:
        i, v, days = customers[line.customer], vehicles[line.vehicle], line.pattern
        count[v, pattern[i]] += 1
        for d in map(weekdays.index, days.weekdays):
            on_weekday[i, d], out[d, v, days.first_week - 1 :: days.every_weeks] = v, 1
    routes = [*plan.routes, *(trip for day in plan.itineraries for trip in day.trips)]
    stops = [customers[name] for route in routes for name in route]
    part: Variables = {
        "vehicle_index": ("i", vehicle),
        "pattern_index": ("i", pattern),
        "vehicle_type": ("v", _texts(list(plan.vehicles.values()))),
        "C": (("v", "f"), count),
        "L": (("v", "f"), (count > 0).astype(np.int8)),
        "R": (("d", "v", "h"), out),
        "V": ("v", np.ones(len(vehicles), np.int8)),
        "route_length": ("route", np.array([len(route) for route in routes], np.int32)),
        "route_customer": ("stop", np.array(stops, np.int32)),
        "v": ("v", _texts(list(vehicles))),
        "d": ("d", _texts(weekdays)),
        "h": ("h", np.arange(1, WEEKS_PER_YEAR + 1)),
    }
    if not problem.same_vehicle:
        part["weekday_vehicle"] = ("i", "d"), on_weekday
    if days_out := plan.itineraries:
        whose = [vehicles[day.vehicle] for day in days_out]
        part["itinerary_vehicle"] = "itinerary", np.array(whose, np.int32)
        part["itinerary_trips"] = "itinerary", np.array([len(d.trips) for d in days_out], np.int32)
    return part


def _run_part(solution: Solution) -> Variables:
    others, history = solution.other_fleets, np.array(solution.history, dtype=float).reshape(-1, 3)
    fleets = np.array([list(other.fleet.values()) for other in others], np.int32)
    return {
        "total_cost": ((), float(solution.total_cost)),
        "lower_bound": ((), np.array(solution.lower_bound, dtype=float)),
        "gap": ((), np.array(solution.gap, dtype=float)),
        "costs": ("part", list(solution.costs.values())),
        "fleet": ("type", list(solution.fleet.values())),
        **{f"history_{key}": ("step", history[:, n]) for n, key in enumerate(Snapshot._fields)},
        "other_fleet": (("other", "type"), fleets.reshape(len(others), len(solution.fleet))),
        "other_cost": ("other", np.array([other.cost for other in others], dtype=float)),
        "other_lower_bound": ("other", np.array([o.lower_bound for o in others], dtype=float)),
        "part": ("part", _texts(list(solution.costs))),
    }


def _columns(records: Sequence[Schema], dim: str, label: str) -> dict[str, Any]:
    """A variable for each field that some record fills. Empty is NaN, or '' for text."""
    columns = {}
    for field in type(records[0]).model_fields:
        values = [getattr(record, field) for record in records]
        if all(value is None for value in values):
            continue
        if field not in records[0].numeric_fields():
            data = _texts(list(map(as_text, values)))
        else:
            data = np.array(values, dtype=float)
        columns[dim if field == label else field] = (dim, data)
    return columns


def _records(dataset: "Dataset", model: type[Schema], dim: str, label: str) -> list[Any]:
    names = {field: dim if field == label else field for field in model.model_fields}
    columns = {f: dataset[n].values.tolist() for f, n in names.items() if n in dataset.variables}
    rows = (zip(columns, row, strict=True) for row in zip(*columns.values(), strict=True))
    return [{name: value for name, value in row if value != "" and value == value} for row in rows]


def _read_problem(dataset: "Dataset") -> Problem:
    tables: dict[str, Any] = {
        "customers": _records(dataset, Customer, "i", "id"),
        "vehicle_types": _records(dataset, VehicleType, "type", "name"),
        "distances": RoadDistances(dataset["road_km"].values) if "road_km" in dataset else None,
    }
    if "road_minutes" in dataset:
        tables["durations"] = Durations(dataset["road_minutes"].values)
    if "order_day" in dataset:
        first, last = (
            date.fromisoformat(dataset["order_day"].attrs[end]) for end in ("first", "last")
        )
        tables["orders"] = Orders(
            first, last, *(dataset[f"order_{n}"].values for n in _ORDER_FIELDS)
        )
    return Problem.model_validate(json.loads(dataset.attrs["problem"]) | tables)


def _read_plan(dataset: "Dataset", problem: Problem) -> Plan:
    def listed(name: str) -> list[Any]:
        return dataset[name].values.tolist() if name in dataset.variables else []

    ids, vehicles, types = listed("i"), listed("v"), listed("vehicle_type")
    by_label = {pattern.label: pattern for pattern in problem.patterns}
    patterns = [by_label[label] for label in listed("f")]
    whole = [patterns[f] for f in listed("pattern_index")]
    parts = [[(v, pattern)] for v, pattern in zip(listed("vehicle_index"), whole, strict=True)]
    for i, by_weekday in enumerate(listed("weekday_vehicle")):
        parts[i] = problem.calendar.shared_out(whole[i], by_weekday)
    rows = ((name, *part) for name, own in zip(ids, parts, strict=True) for part in own)
    lines = tuple(Assignment(name, vehicles[v], types[v], pattern) for name, v, pattern in rows)
    stops = iter(listed("route_customer"))
    routes = iter([tuple([ids[next(stops)] for _ in range(n)]) for n in listed("route_length")])
    if days := list(zip(listed("itinerary_vehicle"), listed("itinerary_trips"), strict=True)):
        stated = (Itinerary(vehicles[v], tuple(islice(routes, trips))) for v, trips in days)
        return Plan(lines, itineraries=tuple(stated))
    return Plan(lines, tuple(routes))


def _texts(values: Sequence[str]) -> np.ndarray:
    return np.array(values, dtype=object)


def _or_none(value: float) -> Any:
    return None if np.isnan(value) else value


def _versions() -> dict[str, str]:
    found = {}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found
