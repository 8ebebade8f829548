"""The routes as GeoJSON (RFC 7946), for problems on the globe."""

from typing import Any

from fleetx.core.distances import coordinates
from fleetx.core.solution import Solution
from fleetx.core.timetable import quantities


def routes_geojson(solution: Solution) -> dict[str, Any]:
    """A point for each depot and customer, and a line for each distinct trip."""
    problem, plan, distances = solution.problem, solution.plan, solution.distances
    points, quantity = coordinates(problem).tolist(), quantities(problem, plan)
    names = [{"name": depot.name} if depot.name else {} for depot in problem.all_depots]
    depots = zip(distances.depots, names, strict=True)
    features = [_feature("Point", points[place], kind="depot", **name) for place, name in depots]
    for line in plan.assignments:
        point, name = points[distances.place_of[line.customer]], line.customer
        features.append(_feature("Point", point, kind="customer", id=name, vehicle=line.vehicle))
    is_numbered = any(trip.number > 1 for trip in plan.trips)
    for trip in plan.trips:
        facts = {
            "vehicle": trip.vehicle,
            "customers": trip.customers,
            "days": [day._asdict() for day in trip.days],
            "load": sum(quantity[name] for name in trip.customers),
            "km": round(float(distances.legs(trip.customers, trip.vehicle_type).sum()), 3),
        }
        facts |= {"trip": trip.number} if is_numbered else {}
        path = [points[place] for place in distances.path(trip.customers, trip.vehicle_type)]
        features.append(_feature("LineString", path, kind="trip", **facts))
    return {"type": "FeatureCollection", "features": features}


def _feature(shape: str, points: list[Any], **properties: Any) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": points}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
