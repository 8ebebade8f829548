"""A solution as the variables of a NetCDF file, and back. docs/netcdf.md describes the layout."""

import json
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from datetime import date
from functools import reduce
from importlib.metadata import PackageNotFoundError, version
from operator import getitem
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import TypeAdapter

from fleetx.io.stored.plan_variables import Variables, plan_in, plan_variables, texts
from fleetx.io.stored.product_variables import add_products, product_variables
from fleetx.io.stored.today_variables import today_in, today_variables
from fleetx.plan.basis import basis_of
from fleetx.plan.costing import EXTENSION
from fleetx.plan.dispatch import Sizing
from fleetx.plan.solution import OtherFleet, Solution
from fleetx.plan.timetable import by_season, quantities, season_sds
from fleetx.prepare.normalise import normalised
from fleetx.problem.options import Options
from fleetx.problem.orders import FurtherOrders, Orders
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.problem.records import FACTOR, Customer, Durations, RoadDistances, VehicleType
from fleetx.problem.schema import Schema, as_text
from fleetx.problem.seasons import season_demand
from fleetx.problem.swings.deliveries import keep_estimates
from fleetx.runtime.findings import Finding
from fleetx.runtime.progress import Snapshot
from fleetx.runtime.version import __version__

if TYPE_CHECKING:
    from xarray import Dataset

FORMAT_VERSION = 4

_TABLES = {"customers", "vehicle_types", "distances", "durations", "orders", "today"}
# These fields of a record have a dimension of their own.
_BY_NAME = ("season_factors", "mix", "compartments")
_ORDER_FIELDS = ("customer", "day", "quantity")
# A report says where these keep their defaults, which the stored problem has written out.
_ASSUMED = (("calendar", "weekdays"), ("roads", "slowdown"), ("detour_factor",))
_PACKAGES = (
    "linopy",
    "highspy",
    "gurobipy",
    "pyscipopt",
    "cplex",
    "numba",
    "numpy",
    "pyvrp",
    "xarray",
)


def variables_of(solution: Solution) -> Variables:
    """Everything but `X`, which `vehicle_index` and `pattern_index` spell out."""
    problem = solution.problem
    variables = _problem_part(problem) | plan_variables(problem, solution.plan)
    variables |= _run_part(solution)
    if problem.levels:
        variables |= _swing_part(solution)
    if problem.seasons:
        variables |= _season_part(solution)
    if solution.draw_costs:
        variables["draw_cost"] = "draw", np.array(solution.draw_costs, dtype=float)
        variables["draw"] = "draw", np.arange(1, len(solution.draw_costs) + 1)
    return variables


def attributes_of(solution: Solution) -> dict[str, Any]:
    sizing = {"sizing": json.dumps(asdict(solution.sizing))} if solution.sizing else {}
    digest = {"code_digest": solution.code_digest} if solution.code_digest else {}
    return {
        "format_version": FORMAT_VERSION,
        "method": solution.method,
        "status": solution.status,
        "seed": solution.options.seed,
        "seconds": solution.seconds,
        "interrupted": int(solution.interrupted),
        "problem": solution.problem.model_dump_json(exclude=_TABLES, exclude_none=True),
        "unstated": json.dumps([path for path in _ASSUMED if _is_unstated(solution.problem, path)]),
        "findings": json.dumps([asdict(finding) for finding in solution.findings]),
        "options": solution.options.model_dump_json(),
        "statistics": json.dumps(solution.statistics),
        "versions": json.dumps({"fleetx": __version__} | _versions()),
        **digest,
        **sizing,
    }


def from_dataset(dataset: "Dataset") -> Solution:
    problem = _read_problem(dataset)
    plan = replace(plan_in(dataset, problem), basis=basis_of(problem))
    if "quantity_sd" in dataset:
        _keep_swings(dataset, problem, plan)
    names = [kind.name for kind in problem.vehicle_types]
    others = (dataset[f"other_{name}"].values.tolist() for name in ("fleet", "cost", "lower_bound"))
    history = (dataset[f"history_{name}"].values.tolist() for name in Snapshot._fields)
    draws = dataset["draw_cost"].values.tolist() if "draw_cost" in dataset else []
    return Solution(
        problem=problem,
        plan=plan,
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
        extension_cost=dataset["costs"].to_series().get(EXTENSION),
        sizing=TypeAdapter(Sizing | None).validate_json(dataset.attrs.get("sizing", "null")),
        draw_costs=tuple(map(_or_none, draws)),
        code_digest=dataset.attrs.get("code_digest"),
    )


def _problem_part(problem: Problem) -> Variables:
    patterns = problem.patterns
    part: Variables = {
        **_columns(problem.customers, "i", "id"),
        **_columns(problem.vehicle_types, "type", "name"),
        "deliveries": ("f", [pattern.deliveries for pattern in patterns]),
        "every_weeks": ("f", [pattern.every_weeks for pattern in patterns]),
        "first_week": ("f", [pattern.first_week for pattern in patterns]),
        "f": ("f", texts([pattern.label for pattern in patterns])),
    }
    if problem.distances is not None:
        part["road_km"] = ("origin", "destination"), problem.distances.km
    if problem.durations is not None:
        part["road_minutes"] = ("origin", "destination"), problem.durations.minutes
    if orders := problem.orders:
        part |= _order_variables(orders, "order")
        if orders.further:
            part |= _order_variables(orders.further.orders, "further_order")
            part["further_name"] = "further_name", texts(orders.further.names)
    if problem.products:
        part |= product_variables(problem)
    if problem.today:
        part |= today_variables(problem.today)
    return part


def _order_variables(orders: Orders, dim: str) -> Variables:
    part: Variables = {f"{dim}_{name}": (dim, getattr(orders, name)) for name in _ORDER_FIELDS}
    part[f"{dim}_day"] += ({"first": str(orders.first), "last": str(orders.last)},)
    if orders.products:
        part[f"{dim}_goods"] = (dim, "product"), orders.goods
    return part


def _is_unstated(problem: Problem, path: tuple[str, ...]) -> bool:
    record = reduce(getattr, path[:-1], problem)
    return record is not None and path[-1] not in record.model_fields_set


def _season_part(solution: Solution) -> Variables:
    problem = solution.problem
    spans = problem.spans
    stated = [dict(customer.season_factors or ()) for customer in problem.customers]
    factors = [[by_name.get(span.name, np.nan) for span in spans] for by_name in stated]
    rented = [list(solution.rented[span.name].values()) for span in spans]
    return {
        "season": ("f", texts([pattern.season for pattern in problem.patterns])),
        "season_first_week": ("s", [span.first_week for span in spans]),
        "season_weeks": ("s", [span.length for span in spans]),
        "season_demand": (("i", "s"), season_demand(problem)),
        "season_factor": (("i", "s"), factors),
        "rented_fleet": (("s", "type"), rented),
        "s": ("s", texts([span.name for span in spans])),
    }


def _swing_part(solution: Solution) -> Variables:
    problem = solution.problem
    seasons = season_sds(problem, solution.plan).values()
    table = np.array([[sds.get(c.id, np.nan) for sds in seasons] for c in problem.customers])
    return {"quantity_sd": (("i", "s"), table) if problem.seasons else ("i", table[:, 0])}


def _keep_swings(dataset: "Dataset", problem: Problem, plan: Plan) -> None:
    table = dataset["quantity_sd"].values.reshape(len(problem.customers), -1)
    sds = dict(zip((customer.id for customer in problem.customers), table, strict=True))
    kept = []
    for number, (season, part) in enumerate(by_season(problem, plan)):
        for name, quantity in quantities(season, part).items():
            kept.append((name, part.patterns[name], sds[name][number] / quantity))
    keep_estimates(problem, kept)


def _run_part(solution: Solution) -> Variables:
    others = solution.other_fleets
    history = np.array(solution.history, dtype=float).reshape(-1, 3)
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
        "part": ("part", texts(list(solution.costs))),
    }


def _columns(records: Sequence[Schema], dim: str, label: str) -> dict[str, Any]:
    """A variable for each field that some record fills. Empty is NaN, or '' for text."""
    columns = {}
    for field in type(records[0]).model_fields:
        values = [getattr(record, field) for record in records]
        if field in _BY_NAME or all(value is None for value in values):
            continue
        if field not in records[0].numeric_fields():
            data = texts(list(map(as_text, values)))
        else:
            data = np.array(values, dtype=float)
        columns[dim if field == label else field] = (dim, data)
    return columns


def _records(dataset: "Dataset", model: type[Schema], dim: str, label: str) -> list[Any]:
    """The reverse of `_columns`."""
    records: list[dict[str, Any]] = [{} for _ in range(dataset.sizes[dim])]
    for field in model.model_fields:
        name = dim if field == label else field
        if name in dataset.variables:
            for record, value in zip(records, dataset[name].values.tolist(), strict=True):
                is_empty = math.isnan(value) if isinstance(value, float) else value == ""
                if not is_empty:
                    record[field] = value
    return records


def _read_problem(dataset: "Dataset") -> Problem:
    keys = json.loads(dataset.attrs["problem"])
    for *parents, key in json.loads(dataset.attrs.get("unstated", "[]")):
        del reduce(getitem, parents, keys)[key]
    tables: dict[str, Any] = {
        "customers": _records(dataset, Customer, "i", "id"),
        "vehicle_types": _records(dataset, VehicleType, "type", "name"),
        "distances": RoadDistances(dataset["road_km"].values) if "road_km" in dataset else None,
        "today": today_in(dataset, "carrier" in keys),
    }
    if "season_factor" in dataset:
        titles = [name + FACTOR for name in dataset["s"].values.tolist()]
        rows = dataset["season_factor"].values
        for customer, factors in zip(tables["customers"], rows, strict=True):
            customer |= dict(zip(titles, map(_or_none, factors), strict=True))
    if "product" in dataset.variables:
        add_products(dataset, tables["customers"], tables["vehicle_types"])
    if "road_minutes" in dataset:
        tables["durations"] = Durations(dataset["road_minutes"].values)
    if "order_day" in dataset:
        further = None
        if "further_name" in dataset:
            names = tuple(dataset["further_name"].values.tolist())
            further = FurtherOrders(names, _orders_in(dataset, "further_order"))
        tables["orders"] = _orders_in(dataset, "order", further)
    findings = map(Finding.from_json, json.loads(dataset.attrs.get("findings", "[]")))
    return normalised(Problem.model_validate(keys | tables)).with_findings(findings)


def _orders_in(dataset: "Dataset", dim: str, further: FurtherOrders | None = None) -> Orders:
    customer, day, quantity = (dataset[f"{dim}_{name}"].values for name in _ORDER_FIELDS)
    products = []
    if f"{dim}_goods" in dataset:
        quantity = dataset[f"{dim}_goods"].values
        products = dataset["product"].values.tolist()
    return Orders(*order_dates(dataset, dim), customer, day, quantity, further, products)


def order_dates(dataset: "Dataset", dim: str = "order") -> tuple[date, date]:
    ends = dataset[f"{dim}_day"].attrs
    return date.fromisoformat(ends["first"]), date.fromisoformat(ends["last"])


def _or_none(value: float) -> Any:
    return None if np.isnan(value) else value


def _versions() -> dict[str, str]:
    found = {}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found
