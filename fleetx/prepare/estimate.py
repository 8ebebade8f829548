"""Stand-ins for a problem whose days depend on their stop order, in the paper's terms."""

from dataclasses import replace

import numpy as np

from fleetx.prepare.prepared import Prepared
from fleetx.prepare.travel import travel_of
from fleetx.problem.times import TIME_TOLERANCE


def without_doors(prepared: Prepared) -> Prepared:
    """A problem that every plan solves at no higher cost, with one window a customer and no breaks.

    Setup that no neighbour can share counts as service, and a day loses the breaks it must have.
    """
    resources = prepared.resources
    travel = prepared.travel
    days = travel.days
    if not (doors := days.doors):
        return prepared
    setup = doors.least_setup[1 : len(prepared.services) + 1]
    work = doors.work_within(days.max_minutes)
    timed = resources.is_daily
    # A type with no max_hours has a limit that stands for none.
    limit = np.where(np.isfinite(work), work + TIME_TOLERANCE, resources.limit + setup.sum())
    limit = np.where(timed, limit, resources.limit)
    per_stop = resources.per_stop + timed * setup
    window = np.maximum(days.window - doors.least_setup[:, None], 0)
    days = days._replace(window=window, max_minutes=work, doors=None)
    return replace(
        prepared,
        resources=replace(resources, limit=limit, per_stop=per_stop),
        travel=replace(travel, stop_minutes=travel.stop_minutes + setup, days=days),
        is_whole=False,
    )


def relaxed(prepared: Prepared) -> Prepared:
    """A problem that every plan solves at no higher cost, and that has no rules of the day.

    A day is one trip with the room of all its trips, and driving and waiting take no time.
    """
    prepared = without_doors(prepared)
    services = prepared.services
    resources = prepared.resources
    days = prepared.travel.days
    if not days.keys:
        return prepared
    if days.max_trips.max() > 1:
        # A day's trips may be of any clusters, and some may be of one stop that misses the level.
        services = replace(services, cluster=0 * services.cluster, service_z=None)
    return replace(
        prepared,
        services=services,
        resources=replace(resources, limit=resources.per_day(days.max_trips)),
        travel=replace(prepared.travel, days=days._replace(keys=())),
        is_whole=False,
    )


def priced_by_stop(prepared: Prepared) -> Prepared:
    """The same problem, with any `km_cost` turned into costs per stop and per trip.

    A trip drives out to its customers and back, and a typical leg for each stop. The model has one
    trip cost, so that takes the lowest `km_cost`, and a dearer type pays the rest by the stop.
    """
    if not prepared.travel.routed:
        return prepared
    prepared = relaxed(prepared)
    services = prepared.services
    resources = prepared.resources
    travel = prepared.travel
    distances = travel.distances
    places = np.arange(1, len(services) + 1)
    depots = np.array(distances.depots)[:, None]
    both_ways = (distances.between(depots, places) + distances.between(places, depots)).min(axis=0)
    out_and_back = float(np.average(both_ways, weights=services.demand))
    cheapest = np.where(services.allowed, services.cost, np.inf).argmin(axis=1)
    likely_quantity = services.quantity[places - 1, cheapest].mean()
    stops = np.clip(resources.capacity / likely_quantity, 1, resources.most_stops)
    km_cost = travel.km_cost + travel.minute_cost * distances.pace
    lowest = km_cost[prepared.max_count > 0].min()
    surcharge = np.maximum(km_cost - lowest, 0) * out_and_back / stops
    stop_cost = travel.stop_cost + km_cost * distances.typical_leg + surcharge
    trip_cost = travel.trip_cost + float(lowest) * out_and_back
    if not prepared.is_whole:
        travel = replace(travel, stop_cost=stop_cost, trip_cost=trip_cost, routed=False)
        return _with_driving_time(replace(prepared, travel=travel), out_and_back)
    # This stand-in's plans are checked and priced too, and that takes a problem.
    types = tuple(
        kind.model_copy(update={"stop_cost": float(cost), "km_cost": None})
        for kind, cost in zip(prepared.problem.vehicle_types, stop_cost, strict=True)
    )
    problem = prepared.problem.model_copy(update={"vehicle_types": types, "trip_cost": trip_cost})
    return replace(prepared, problem=problem, travel=travel_of(problem, distances))


def _with_driving_time(prepared: Prepared, out_and_back: float) -> Prepared:
    """Take that same driving out of the day's minutes, but leave room for any one stop."""
    resources = prepared.resources
    distances = prepared.travel.distances
    timed = resources.is_daily
    per_stop = resources.per_stop + timed * distances.typical_leg * distances.pace
    resources = replace(resources, per_stop=per_stop)
    longest = prepared.services.least(resources.use(prepared.services.quantity)).max(axis=1)
    left = np.maximum(resources.limit - out_and_back * distances.pace, longest[:, None])
    resources = replace(resources, limit=np.where(timed, left, resources.limit))
    return replace(prepared, resources=resources)
