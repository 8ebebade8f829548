"""Instances in VRPLIB's format, with PyVRP's further sections, and in Solomon's."""

import re
from typing import Any

import numpy as np
from vrplib.parse import parse_solomon, parse_vrplib

from benchmarks.convert.instance import (
    BARRED,
    DEPOTS,
    FLEET,
    PLAIN,
    RELOADS,
    WINDOWS,
    Instance,
    Place,
    Vehicle,
)
from fleetx.runtime.errors import InputError

Fields = dict[str, Any]
"""What `vrplib` makes of a file."""

FAMILIES = {
    "CVRP": PLAIN,
    "VRPTW": WINDOWS,
    "CVRPTW": WINDOWS,
    "MDVRPTW": DEPOTS,
    "SDVRPTW": BARRED,
    "MTVRPTWR": RELOADS,
    "HFVRP": FLEET,
}
HEADER_FIELDS = {"name", "comment", "type", "dimension", "edge_weight_type", "vehicles", "depot"}
PLACE_FIELDS = {"node_coord", "demand", "service_time", "time_window", "release_time"}
VEHICLE_FIELDS = {
    "capacity",
    "vehicles_allowed_clients",
    "vehicles_depot",
    "vehicles_fixed_cost",
    "vehicles_max_distance",
    "vehicles_max_duration",
    "vehicles_max_reloads",
    "vehicles_reload_depot",
    "vehicles_unit_distance_cost",
}
NEEDED_FIELDS = ("dimension", "node_coord", "demand", "capacity")
# fleetx needs a limit where a file has none.
MOST_TRIPS = 12


def read_vrplib(text: str) -> Instance:
    fields = parse_vrplib(text, compute_edge_weights=False)
    if fields.get("edge_weight_type") != "EUC_2D":
        raise InputError("only EDGE_WEIGHT_TYPE EUC_2D can be converted")
    _require_rows_in_order(text)
    return _instance(fields)


def read_solomon(text: str) -> Instance:
    # vrplib reads anything but a whole number as -1, or cuts its decimals off.
    table = text.rpartition("TIME")[2]
    for cell in table.split():
        if not re.fullmatch(r"-?\d+", cell):
            raise InputError(f"Solomon's format takes whole numbers, and not '{cell}'")
    fields = parse_solomon(text, compute_edge_weights=False)
    return _instance(fields | {"type": "VRPTW", "dimension": np.size(fields["demand"])})


def _require_rows_in_order(text: str) -> None:
    """vrplib drops each row's number unread."""
    sections = re.findall(r"^\s*(\w+_SECTION)[ :\t]*\n([-+.\deE\s]*)$", text, re.MULTILINE)
    for name, rows in sections:
        numbers = [row.split()[0] for row in rows.splitlines() if row.strip()]
        expected = [str(number + 1) for number in range(len(numbers))]
        if name != "DEPOT_SECTION" and numbers != expected:
            raise InputError(f"the rows of {name} must be numbered 1, 2, 3 and so on")


def _instance(fields: Fields) -> Instance:
    _require_known_fields(fields)
    depots = np.atleast_1d(fields.get("depot", 0)).tolist()
    if not depots or depots != list(range(len(depots))):
        raise InputError("the depots must be the first nodes")
    if len(depots) > 1 and "vehicles_depot" not in fields:
        raise InputError("it has several depots, but no VEHICLES_DEPOT_SECTION")
    places = _places(fields, len(depots))
    return Instance(
        FAMILIES[fields["type"]],
        depots=places[: len(depots)],
        customers=places[len(depots) :],
        vehicles=_vehicles(fields, len(depots)),
        notes=_notes(fields),
    )


def _require_known_fields(fields: Fields) -> None:
    if unknown := set(fields) - HEADER_FIELDS - PLACE_FIELDS - VEHICLE_FIELDS:
        raise InputError(f"{', '.join(sorted(unknown)).upper()} cannot be converted")
    if fields.get("type") not in FAMILIES:
        raise InputError(f"its TYPE must be one of {', '.join(FAMILIES)}")
    for name in NEEDED_FIELDS:
        if name not in fields:
            raise InputError(f"it has no {name.upper()}")


def _notes(fields: Fields) -> tuple[str, ...]:
    notes = []
    if np.any(fields.get("release_time", 0)):
        notes.append("release times are dropped, so a plan may cost less than the best known")
    if "vehicles_reload_depot" in fields and "vehicles_max_reloads" not in fields:
        notes.append(f"a vehicle makes at most {MOST_TRIPS} trips, where the file has no limit")
    return tuple(notes)


def _rows(fields: Fields, name: str, count: int, default: object = None) -> list[Any]:
    """A section's rows, or the header's one value for each of them."""
    given = fields.get(name, default)
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if not isinstance(given, list):
        return [given] * count
    if len(given) != count:
        raise InputError(f"{name.upper()}_SECTION has {len(given)} rows, and needs {count}")
    return given


def _numbers(fields: Fields, name: str, count: int, default: float | None = None) -> list[Any]:
    rows = _rows(fields, name, count, default)
    if any(isinstance(row, list | str) for row in rows):
        raise InputError(f"{name.upper()} must have one number in each row")
    return rows


def _places(fields: Fields, depots: int) -> list[Place]:
    count = fields["dimension"]
    points = _rows(fields, "node_coord", count)
    demands = _numbers(fields, "demand", count)
    windows = _rows(fields, "time_window", count)
    service_times = _numbers(fields, "service_time", count, 0)
    if np.isscalar(fields.get("service_time")):
        # The header's time is that of customers.
        service_times[:depots] = [0] * depots
    places = []
    for index, (x, y) in enumerate(points):
        window = None
        if windows[index] is not None:
            opens, closes = windows[index]
            window = (float(opens), float(closes))
        places.append(Place(float(x), float(y), demands[index], service_times[index], window))
    return places


def _vehicles(fields: Fields, depots: int) -> list[Vehicle]:
    count = fields.get("vehicles", fields["dimension"] - depots)
    capacities = _numbers(fields, "capacity", count)
    homes = _numbers(fields, "vehicles_depot", count, 1)
    fixed_costs = _numbers(fields, "vehicles_fixed_cost", count, 0)
    distance_costs = _numbers(fields, "vehicles_unit_distance_cost", count, 1)
    max_durations = _numbers(fields, "vehicles_max_duration", count)
    max_distances = _numbers(fields, "vehicles_max_distance", count)
    max_reloads = _numbers(fields, "vehicles_max_reloads", count, MOST_TRIPS - 1)
    reload_depots = _rows(fields, "vehicles_reload_depot", count)
    allowed = _rows(fields, "vehicles_allowed_clients", count)
    vehicles = []
    for index, home in enumerate(homes):
        if home not in range(1, depots + 1):
            raise InputError(f"vehicle {index + 1} starts at node {home}, which is no depot")
        reloads_at = _indices(reload_depots[index])
        if reloads_at and reloads_at != {home - 1}:
            raise InputError(f"vehicle {index + 1} may reload at a depot that is not its own")
        vehicle = Vehicle(
            capacity=capacities[index],
            depot=home - 1,
            fixed_cost=fixed_costs[index],
            distance_cost=distance_costs[index],
            max_duration=max_durations[index],
            max_distance=max_distances[index],
            max_trips=max_reloads[index] + 1 if reloads_at else None,
            customers=_indices(allowed[index]),
        )
        vehicles.append(vehicle)
    return vehicles


def _indices(nodes: int | list[int] | None) -> frozenset[int] | None:
    if nodes is None:
        return None
    return frozenset(int(node) - 1 for node in np.atleast_1d(nodes))
