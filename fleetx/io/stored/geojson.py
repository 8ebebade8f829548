"""The routes as GeoJSON (RFC 7946), for problems on the globe."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from fleetx.plan.solution import Solution
from fleetx.problem.distances import coordinates

Legs = Mapping[tuple[int, int], np.ndarray]
CREDIT = "Streets © OpenStreetMap contributors, under the Open Database License"


def routes_geojson(solution: Solution, streets: Legs | None = None) -> dict[str, Any]:
    """A point for each depot and customer, and a line for each distinct trip.

    `streets` are the courses of the legs. A leg that has none is straight.
    """
    plan = solution.plan
    distances = solution.distances
    points = coordinates(solution.problem).tolist()
    features = [
        _feature("Point", points[place], kind="depot", name=depot.name)
        for place, depot in zip(distances.depots, solution.problem.all_depots, strict=True)
    ]
    for line in plan.assignments:
        point = points[distances.place_of[line.customer]]
        service = {"id": line.customer, "vehicle": line.vehicle, "season": line.pattern.season}
        features.append(_feature("Point", point, kind="customer", **service))
    is_numbered = any(trip.number > 1 for trip in plan.trips)
    for trip in plan.trips:
        facts: dict[str, Any] = {
            "vehicle": trip.vehicle,
            "customers": trip.customers,
            "days": [day._asdict() for day in trip.days],
            "load": sum(solution.quantities[trip.season][name] for name in trip.customers),
            "km": round(float(distances.legs(trip.customers, trip.vehicle_type).sum()), 3),
            "trip": trip.number if is_numbered else None,
            "season": trip.season,
        }
        places = distances.path(trip.customers, trip.vehicle_type).tolist()
        path = _along(streets, places, points) if streets else [points[place] for place in places]
        parts = _cut_at_antimeridian(path)
        if len(parts) > 1:
            features.append(_feature("MultiLineString", parts, kind="trip", **facts))
        else:
            features.append(_feature("LineString", path, kind="trip", **facts))
    credit = {"attribution": CREDIT} if streets else {}
    return {"type": "FeatureCollection", "features": features} | credit


def _along(streets: Legs, places: list[int], points: list[list[float]]) -> list[list[float]]:
    legs = [streets.get((a, b), np.array([points[a], points[b]])) for a, b in pairwise(places)]
    line = np.vstack(legs).round(6)
    # A line needs two points, even if they are one.
    is_new = np.append(True, np.diff(line, axis=0).any(axis=1))
    return (line[is_new] if is_new.sum() > 1 else line[:2]).tolist()


def _cut_at_antimeridian(path: list[list[float]]) -> list[list[list[float]]]:
    """Maps would draw a leg across longitude 180 the long way round (RFC 7946, 3.1.9)."""
    if max(path)[0] - min(path)[0] <= 180:
        return [path]
    parts = [[path[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(path):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            share = (edge - lon) / (next_lon + 2 * edge - lon or 1)
            crossing = lat + share * (next_lat - lat)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    return parts


def _feature(shape: str, points: list[Any], **properties: Any) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": points}
    stated = {name: value for name, value in properties.items() if value not in (None, "")}
    return {"type": "Feature", "geometry": geometry, "properties": stated}
