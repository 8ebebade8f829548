"""A solution's map as data, which `templates/map/map.js` draws in the report and on the page."""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np

from fleetx.io.roads.routing import Streets
from fleetx.plan.solution import Solution
from fleetx.problem.distances import EARTH_RADIUS_KM, coordinates

# Of the vehicles, in turn.
COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#6a3d9a",
    "#8c564b",
    "#b2182b",
    "#8a9a00",
    "#00494f",
    "#e7298a",
)
CREDIT = "© OpenStreetMap contributors, ODbL"


def map_data(solution: Solution, streets: Streets | None = None) -> dict[str, Any]:
    """Ready for JSON. A place, a vehicle or a trip is referred to by its position in its list."""
    problem = solution.problem
    distances = solution.distances
    first_depot, *other_depots = [depot.name or "Depot" for depot in problem.all_depots]
    places = coordinates(problem)
    flattened = partial(_flattened, origin=places[0], on_globe=problem.on_globe)
    points = flattened(places)
    data = {
        "points": points.round(3).tolist(),
        "names": [first_depot, *distances.place_of, *other_depots],
        "depots": distances.depots,
        "vehicles": list(solution.plan.vehicles),
        "trips": _trips(solution),
        "days": _trips_by_day(solution),
        "colours": COLOURS,
        "credit": CREDIT if problem.roads else None,
    }
    if streets:
        # It needs the extra `roads`.
        from fleetx.report.street_map import street_data

        data |= street_data(streets, points, flattened)
    return data


def _trips(solution: Solution) -> list[dict[str, Any]]:
    distances = solution.distances
    quantities = solution.quantities
    vehicles = {name: number for number, name in enumerate(solution.plan.vehicles)}
    return [
        {
            "vehicle": vehicles[trip.vehicle],
            "number": trip.number,
            "depot": distances.home[trip.vehicle_type],
            "stops": [distances.place_of[name] for name in trip.customers],
            "load": round(sum(quantities[trip.season][name] for name in trip.customers), 2),
            "km": round(float(distances.legs(trip.customers, trip.vehicle_type).sum()), 1),
        }
        for trip in solution.plan.trips
    ]


def _trips_by_day(solution: Solution) -> dict[str, list[int]]:
    """A day is named as in `3 Mon`."""
    days = defaultdict(list)
    for number, trip in enumerate(solution.plan.trips):
        for day in trip.days:
            days[f"{day.week} {day.weekday}"].append(number)
    return days


def _flattened(points: np.ndarray, origin: np.ndarray, on_globe: bool) -> np.ndarray:
    """Kilometres east and north of the origin."""
    offsets = points - origin
    if not on_globe:
        return offsets
    offsets[:, 0] = ((offsets[:, 0] + 180) % 360 - 180) * np.cos(np.radians(origin[1]))
    return np.radians(offsets) * EARTH_RADIUS_KM
