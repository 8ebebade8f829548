"""Stop and trip costs that stand in for kilometres, so that the paper's model applies."""

import numpy as np

from fleetx.core.arrays import ProblemArrays
from fleetx.core.distances import Distances
from fleetx.core.problem import Problem

# The next stop is seldom the nearest customer, who may be served on another day.
NEAR_CUSTOMERS = 4
SAMPLED_CUSTOMERS = 300


def typical_leg(problem: Problem) -> float:
    """The kilometres from one stop to the next."""
    distances, places = Distances(problem), np.arange(1, len(problem.customers) + 1)
    sample = places[:: -(-len(places) // SAMPLED_CUSTOMERS)]
    near = [np.sort(distances.between(place, places))[1 : NEAR_CUSTOMERS + 1] for place in sample]
    return float(np.mean(near)) if len(places) > 1 else 0.0


def priced_by_stop(problem: Problem) -> Problem:
    """The same problem, with each `km_cost` turned into costs per stop and per trip.

    A trip drives out to its customers and back, and a typical leg for each stop. The model has one
    trip cost, so that takes the lowest `km_cost`, and a dearer type pays the rest by the stop.
    """
    arrays, distances = ProblemArrays.of(problem), Distances(problem)
    places, depot = np.arange(1, len(problem.customers) + 1), np.array(0)
    both_ways = distances.between(depot, places) + distances.between(places, depot)
    out_and_back = float(np.average(both_ways, weights=arrays.demand))
    quantity = _likely_quantity(arrays)
    stops = np.clip(arrays.capacity / quantity, 1, arrays.max_stops)
    lowest = arrays.km_cost[arrays.max_count > 0].min()
    surcharge = np.maximum(arrays.km_cost - lowest, 0) * out_and_back / stops
    stop_cost = arrays.stop_cost + arrays.km_cost * typical_leg(problem) + surcharge
    types = tuple(
        kind.model_copy(update={"stop_cost": float(cost), "km_cost": None})
        for kind, cost in zip(problem.vehicle_types, stop_cost, strict=True)
    )
    trip_cost = problem.trip_cost + float(lowest) * out_and_back
    return problem.model_copy(update={"vehicle_types": types, "trip_cost": trip_cost})


def _likely_quantity(arrays: ProblemArrays) -> float:
    """The mean delivery if each customer had its own cheapest pattern."""
    cost = np.where(arrays.allowed, arrays.inventory_cost(arrays.deliveries), np.inf)
    return float((arrays.demand / arrays.deliveries[cost.argmin(axis=1)]).mean())
