"""The data from which the report's script draws one day's trips."""

from collections import defaultdict
from typing import Any

import numpy as np

from fleetx.plan.solution import Solution
from fleetx.problem.distances import EARTH_RADIUS_KM, coordinates
from fleetx.problem.problem import Problem


def map_data(solution: Solution) -> dict[str, Any]:
    problem, plan = solution.problem, solution.plan
    distances, quantity = solution.distances, solution.quantities
    vehicles, days = {name: n for n, name in enumerate(plan.vehicles)}, defaultdict(list)
    for number, trip in enumerate(plan.trips):
        for day in trip.days:
            days[f"{day.week} {day.weekday}"].append(number)
    depots = [depot.name or "Depot" for depot in problem.all_depots]
    return {
        "points": _flattened(problem).round(3).tolist(),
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
    }


def _flattened(problem: Problem) -> np.ndarray:
    """Kilometres east and north of the first depot."""
    places = coordinates(problem)
    offsets = places - places[0]
    if not problem.on_globe:
        return offsets
    offsets[:, 0] = ((offsets[:, 0] + 180) % 360 - 180) * np.cos(np.radians(places[0, 1]))
    return np.radians(offsets) * EARTH_RADIUS_KM
