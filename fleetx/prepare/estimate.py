"""Stop and trip costs that stand in for kilometres, so that the paper's model applies."""

from dataclasses import replace

import numpy as np

from fleetx.prepare.prepared import Prepared
from fleetx.prepare.travel import travel_of


def priced_by_stop(prepared: Prepared) -> Prepared:
    """The same problem, with any `km_cost` turned into costs per stop and per trip.

    A trip drives out to its customers and back, and a typical leg for each stop. The model has one
    trip cost, so that takes the lowest `km_cost`, and a dearer type pays the rest by the stop.
    """
    services, resources, travel = prepared.services, prepared.resources, prepared.travel
    if not (travel.routed and (distances := travel.distances)):
        return prepared
    places, depot = np.arange(1, len(services) + 1), np.array(0)
    both_ways = distances.between(depot, places) + distances.between(places, depot)
    out_and_back = float(np.average(both_ways, weights=services.demand))
    cheapest = np.where(services.allowed, services.cost, np.inf).argmin(axis=1)
    likely_quantity = services.quantity[places - 1, cheapest].mean()
    stops = np.clip(resources.capacity / likely_quantity, 1, resources.most_stops)
    lowest = travel.km_cost[prepared.max_count > 0].min()
    surcharge = np.maximum(travel.km_cost - lowest, 0) * out_and_back / stops
    stop_cost = travel.stop_cost + travel.km_cost * distances.typical_leg + surcharge
    # The stand-in's plans are checked and priced too, and that takes a problem.
    types = tuple(
        kind.model_copy(update={"stop_cost": float(cost), "km_cost": None})
        for kind, cost in zip(prepared.problem.vehicle_types, stop_cost, strict=True)
    )
    trip_cost = travel.trip_cost + float(lowest) * out_and_back
    problem = prepared.problem.model_copy(update={"vehicle_types": types, "trip_cost": trip_cost})
    return replace(prepared, problem=problem, travel=travel_of(problem, distances))
