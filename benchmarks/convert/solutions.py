"""The cost of the published solution that lies beside an instance."""

import math
from pathlib import Path
from typing import NamedTuple

import vrplib

from benchmarks.convert.instance import Instance, Rounding, distances
from fleetx.runtime.errors import InputError

# A solution's stated cost may be in tenths or thousandths, or the instance's costs in hundredths.
STATED_SCALES = (1, 10, 1000, 0.01)
# Published costs have two decimals, or add up distances with three.
STATED_TOLERANCE = 2e-5


class Known(NamedTuple):
    cost: float
    """In the instance's units."""
    notes: tuple[str, ...] = ()


def read_known(path: Path, instance: Instance, rounding: Rounding) -> Known:
    if path.suffix == ".res":
        return _cordeau_cost(path, rounding)
    # The routes are priced, since a file says neither the scale nor the rounding of its cost.
    solution = vrplib.read_solution(path)
    cost = _cost_of(solution["routes"], instance, rounding)
    stated = solution.get("cost")
    if stated is None or _agrees(float(stated), cost):
        return Known(cost)
    note = f"{path.name} states a cost of {stated}, but its routes cost {cost:.2f} here"
    return Known(cost, (note,))


def _cordeau_cost(path: Path, rounding: Rounding) -> Known:
    cost = float(path.read_text(encoding="utf-8").split()[0])
    if rounding == "none":
        return Known(cost)
    return Known(cost, (f"the cost in {path.name} is for distances that are not rounded",))


def _agrees(stated: float, cost: float) -> bool:
    return any(
        math.isclose(stated, scale * cost, rel_tol=STATED_TOLERANCE, abs_tol=0.005)
        for scale in STATED_SCALES
    )


def _cost_of(routes: list[list[int]], instance: Instance, rounding: Rounding) -> float:
    """The first route is the first vehicle's, and so on. A depot within a route is a reload."""
    depots = range(len(instance.depots))
    served = sorted(stop for route in routes for stop in route if stop not in depots)
    if served != list(range(len(depots), len(instance.places))):
        raise InputError("its routes do not serve each customer once")
    if any(routes[len(instance.vehicles) :]):
        raise InputError("it has more routes than the instance has vehicles")
    points = instance.points
    cost = 0.0
    for vehicle, route in zip(instance.vehicles, routes, strict=False):
        if route:
            way = points[[vehicle.depot, *route, vehicle.depot]]
            length = distances(way[:-1], way[1:], rounding).sum()
            cost += vehicle.fixed_cost + vehicle.distance_cost * float(length)
    return cost
