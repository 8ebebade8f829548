"""The data from which the report's script draws one day's trips."""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np

from fleetx.io.roads.routing import Streets
from fleetx.plan.solution import Solution
from fleetx.problem.distances import EARTH_RADIUS_KM, coordinates

# Of the vehicles, in turn.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c564b")


def map_data(solution: Solution, streets: Streets | None = None) -> dict[str, Any]:
    problem, plan = solution.problem, solution.plan
    distances, quantity = solution.distances, solution.quantities
    vehicles, days = {name: n for n, name in enumerate(plan.vehicles)}, defaultdict(list)
    for number, trip in enumerate(plan.trips):
        for day in trip.days:
            days[f"{day.week} {day.weekday}"].append(number)
    depots = [depot.name or "Depot" for depot in problem.all_depots]
    places = coordinates(problem)
    flattened = partial(_flattened, origin=places[0], on_globe=problem.on_globe)
    found = {
        "points": flattened(places).round(3).tolist(),
        "names": [depots[0], *distances.place_of, *depots[1:]],
        "depots": distances.depots,
        "vehicles": list(vehicles),
        "trips": [
            {
                "vehicle": vehicles[trip.vehicle],
                "number": trip.number,
                "depot": distances.home[trip.vehicle_type],
                "stops": [distances.place_of[name] for name in trip.customers],
                "load": round(sum(quantity[trip.season][name] for name in trip.customers), 2),
                "km": round(float(distances.legs(trip.customers, trip.vehicle_type).sum()), 1),
            }
            for trip in plan.trips
        ],
        "days": days,
        "colours": COLOURS,
    }
    if streets:
        from fleetx.report.street_map import street_data

        found |= street_data(streets, flattened(places), flattened)
    return found


def _flattened(points: np.ndarray, origin: np.ndarray, on_globe: bool) -> np.ndarray:
    """Kilometres east and north of the origin."""
    offsets = points - origin
    if not on_globe:
        return offsets
    offsets[:, 0] = ((offsets[:, 0] + 180) % 360 - 180) * np.cos(np.radians(origin[1]))
    return np.radians(offsets) * EARTH_RADIUS_KM
