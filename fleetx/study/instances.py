"""The study's instances."""

from pathlib import Path
from typing import Any

import numpy as np
import yaml

from fleetx.io.atomic import write_text
from fleetx.problem.calendar import WEEKS_PER_YEAR, Span
from fleetx.problem.problem import Problem
from fleetx.study.config import Instances, Peak, Scenario, Setting

Recipe = dict[str, Any]
"""All that one instance depends on, and nothing else."""


def vehicle_types(instances: Instances, setting: Setting) -> list[dict[str, Any]]:
    """A type between the small and the large bears the premiums in step with its capacity."""
    first = setting.capacities[0]
    last = setting.capacities[-1]
    types = []
    for name, capacity in setting.capacity_by_type.items():
        if name in ("small", "large"):
            share = float(name == "large")
        else:
            share = (capacity - first) / (last - first)
        ownership = instances.ownership_cost * (1 + share * setting.ownership_premium)
        stop = instances.stop_cost * (1 + share * setting.stop_premium)
        costs = {"ownership_cost": round(ownership, 9), "stop_cost": round(stop, 9)}
        types.append({"name": name, "capacity": capacity, **costs})
    return types


def recipe_of(
    instances: Instances, scenario: Scenario, setting: Setting, seed: int, customers: int
) -> Recipe:
    return {
        "customers": {
            "count": customers,
            "seed": seed,
            **instances.demand.model_dump(),
            **scenario.model_dump(exclude={"name"}),
        },
        "vehicle_types": vehicle_types(instances, setting),
        "holding_cost": setting.holding_cost,
        **instances.model_dump(include={"order_cost", "trip_cost", "max_stops"}),
    }


def with_peak(recipe: Recipe, seasons: Peak, height: float, price: float) -> Recipe:
    types = [
        kind | {"rental_cost": round(price * kind["ownership_cost"] / WEEKS_PER_YEAR, 2)}
        for kind in recipe["vehicle_types"]
    ]
    after = Span("peak", seasons.first_week, seasons.weeks).week(seasons.weeks)
    year = [
        {"name": "peak", "first_week": seasons.first_week, "demand_factor": height},
        {"name": "usual", "first_week": after},
    ]
    return recipe | {"vehicle_types": types, "seasons": year}


def problem_of(recipe: Recipe, stagger: bool = False) -> Problem:
    customers = _customers(**recipe["customers"])
    return Problem.model_validate(recipe | {"customers": customers, "calendar": _calendar(stagger)})


def write_instance(recipe: Recipe, aligned: Path, staggered: Path, table: Path) -> None:
    rows = _customers(**recipe["customers"])
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    write_text(table, "".join(",".join(map(str, line)) + "\n" for line in lines))
    for path, stagger in ((aligned, False), (staggered, True)):
        fields = recipe | {"customers": table.name, "calendar": _calendar(stagger)}
        write_text(path, yaml.safe_dump(fields, sort_keys=False, default_flow_style=None))


def _calendar(stagger: bool) -> dict[str, Any]:
    return {"every_weeks": [1, 2, 3, 4], "daily": True, "stagger": stagger}


def _customers(
    count: int, seed: int, low: int, high: int, demand_factor: float, clusters: int
) -> list[dict[str, Any]]:
    demands = np.random.default_rng(seed).integers(low, high + 1, count) * demand_factor
    return [
        {"id": f"c{n + 1:0{len(str(count))}}", "annual_demand": float(demand)}
        | ({"cluster": f"z{n * clusters // count + 1}"} if clusters > 1 else {})
        for n, demand in enumerate(demands)
    ]
