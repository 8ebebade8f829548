"""An instance as the files of a problem whose week repeats all year."""

from collections import Counter
from typing import Any

import pandas as pd
import yaml

from benchmarks.convert.instance import Family, Instance, Place, Rounding, Vehicle, distances
from fleetx.problem.calendar import WEEKDAYS, WEEKS_PER_YEAR
from fleetx.problem.times import DAY, clock_text
from fleetx.runtime.errors import InputError

Keys = dict[str, Any]


def problem_files(instance: Instance, rounding: Rounding) -> dict[str, str]:
    """The text of each file, by its name."""
    _require_expressible(instance)
    has_table = rounding != "none"
    files = {
        "problem.yaml": yaml.safe_dump(
            _problem(instance, has_table), sort_keys=False, default_flow_style=None
        ),
        "customers.csv": _customers(instance, has_table).to_csv(index=False, lineterminator="\n"),
    }
    if has_table:
        files["km.csv"] = _km(instance, rounding).to_csv(float_format="%.10g", lineterminator="\n")
    return files


def _require_expressible(instance: Instance) -> None:
    if instance.days > len(WEEKDAYS):
        raise InputError(f"its {instance.days} days do not fit in a week")
    if any(depot.service_time or depot.demand for depot in instance.depots):
        raise InputError("a depot has a demand or a service time")
    for number, customer in enumerate(instance.customers, start=1):
        if not customer.demand > 0:
            raise InputError(f"customer {number} has no demand, so fleetx would not visit it")


def _problem(instance: Instance, has_table: bool) -> Keys:
    family = instance.family
    problem: Keys = {"customers": "customers.csv", "vehicle_types": _vehicle_types(instance)}
    depots = [_place(depot, family, has_table) for depot in instance.depots]
    if len(depots) > 1:
        named = zip(_depot_names(instance), depots, strict=True)
        problem["depots"] = [{"name": name} | keys for name, keys in named]
    elif depots[0]:
        problem["depot"] = depots[0]
    if has_table:
        problem["distances"] = "km.csv"
    else:
        problem["x_is"] = "length"
    if _is_timed(instance):
        problem["speed"] = 3600 / (family.units_per_km * family.unit_seconds)
    if instance.days > 1:
        problem["same_vehicle"] = False
    problem["calendar"] = {
        "weekdays": list(WEEKDAYS[: instance.days]),
        "every_weeks": [1],
        "daily": False,
        "stagger": False,
    }
    # The map and the clock are made up, so what looks like a slip in a planner's file is none.
    problem["confirmed"] = dict.fromkeys(("places", "roads", "units", "hours"), "all")
    return problem | {"holding_cost": 0, "order_cost": 0}


def _is_timed(instance: Instance) -> bool:
    has_times = any(place.window or place.service_time for place in instance.places)
    return has_times or any(vehicle.max_duration is not None for vehicle in instance.vehicles)


def _depot_names(instance: Instance) -> list[str]:
    if len(instance.depots) == 1:
        return ["depot"]
    return [f"d{number + 1}" for number in range(len(instance.depots))]


def _customer_names(instance: Instance) -> list[str]:
    return [f"c{number + 1}" for number in range(len(instance.customers))]


def _type_names(instance: Instance) -> dict[Vehicle, str]:
    """Vehicles that are alike are of one type."""
    kinds = dict.fromkeys(instance.vehicles)
    return {kind: f"t{number + 1}" for number, kind in enumerate(kinds)}


def _vehicle_types(instance: Instance) -> list[Keys]:
    family = instance.family
    counts = Counter(instance.vehicles)
    types = []
    for kind, name in _type_names(instance).items():
        annual_km_cost = kind.distance_cost * family.units_per_km * family.cost_factor
        keys: Keys = {
            "name": name,
            "capacity": kind.capacity,
            "ownership_cost": kind.fixed_cost * family.cost_factor,
            "km_cost": annual_km_cost / WEEKS_PER_YEAR,
        }
        # A vehicle for each customer is how a file says that there is no limit.
        if counts[kind] < len(instance.customers):
            keys["max_count"] = counts[kind]
        if len(instance.depots) > 1:
            keys["depot"] = _depot_names(instance)[kind.depot]
        if kind.max_duration is not None:
            keys["max_hours"] = _minutes(kind.max_duration, family) / 60
        if kind.max_distance is not None:
            keys["max_km"] = kind.max_distance / family.units_per_km
        if kind.max_trips is not None:
            keys["max_trips"] = kind.max_trips
        types.append(keys)
    return types


def _customers(instance: Instance, has_table: bool) -> pd.DataFrame:
    family = instance.family
    is_timed = _is_timed(instance)
    types = _type_names(instance)
    has_bars = any(kind.customers is not None for kind in types)
    names = _customer_names(instance)
    rows = []
    for index, customer in enumerate(instance.customers):
        visits = len(customer.day_sets[0]) if customer.day_sets else 1
        row = {"id": names[index], "annual_demand": WEEKS_PER_YEAR * visits * customer.demand}
        row |= _place(customer, family, has_table)
        if is_timed:
            row["service_minutes"] = _minutes(customer.service_time, family)
        if customer.day_sets:
            row["day_sets"] = " or ".join(map(_weekdays, customer.day_sets))
        if has_bars:
            node = len(instance.depots) + index
            allowed = [name for kind, name in types.items() if node in (kind.customers or ())]
            if not allowed:
                raise InputError(f"no vehicle may serve customer {index + 1}")
            row["vehicle_types"] = "+".join(allowed)
        rows.append(row)
    return pd.DataFrame(rows)


def _weekdays(days: tuple[int, ...]) -> str:
    return "+".join(WEEKDAYS[day] for day in days)


def _place(place: Place, family: Family, has_table: bool) -> Keys:
    keys: Keys = {}
    if not has_table:
        keys["x"] = place.x / family.units_per_km
        keys["y"] = place.y / family.units_per_km
    if place.window:
        keys["opens"], keys["closes"] = _hours(place.window, family)
    return keys


def _hours(window: tuple[float, float], family: Family) -> tuple[str, str]:
    opens, closes = (_minutes(time, family) for time in window)
    named = f"the window from {window[0]:g} to {window[1]:g}"
    # fleetx would take these for hours through midnight, or for no limit.
    if not 0 <= opens <= closes < DAY or closes == 0:
        raise InputError(f"{named} is no part of a day, at {family.unit_seconds} s a unit")
    if any(abs(60 * time - round(60 * time)) > 1e-6 for time in (opens, closes)):
        raise InputError(f"{named} is not in whole seconds, at {family.unit_seconds} s a unit")
    return clock_text(opens), clock_text(closes)


def _minutes(time: float, family: Family) -> float:
    return time * family.unit_seconds / 60


def _km(instance: Instance, rounding: Rounding) -> pd.DataFrame:
    points = instance.points
    km = distances(points[:, None], points, rounding) / instance.family.units_per_km
    names = [*_depot_names(instance), *_customer_names(instance)]
    return pd.DataFrame(km, index=pd.Index(names, name="from"), columns=names)
