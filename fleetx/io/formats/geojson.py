"""The routes as GeoJSON (RFC 7946), for problems on the globe."""

from typing import Any

from fleetx.core.distances import coordinates
from fleetx.core.rules import quantities
from fleetx.core.solution import Solution


def routes_geojson(solution: Solution) -> dict[str, Any]:
    """A point for the depot and for each customer, and a line for each distinct trip."""
    problem, plan, distances = solution.problem, solution.plan, solution.distances
    assert distances
    points, quantity = coordinates(problem).tolist(), quantities(problem, plan)
    features = [_feature("Point", points[0], kind="depot")]
    for line in plan.assignments:
        point, name = points[distances.place_of[line.customer]], line.customer
        features.append(_feature("Point", point, kind="customer", id=name, vehicle=line.vehicle))
    for trip in plan.trips:
        stops = (points[distances.place_of[name]] for name in trip.customers)
        facts = {
            "vehicle": trip.vehicle,
            "customers": trip.customers,
            "days": [day._asdict() for day in trip.days],
            "load": sum(quantity[name] for name in trip.customers),
            "km": round(float(distances.legs(trip.customers).sum()), 3),
        }
        path = [points[0], *stops, points[0]]
        features.append(_feature("LineString", path, kind="trip", **facts))
    return {"type": "FeatureCollection", "features": features}


def _feature(shape: str, points: list[Any], **properties: Any) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": points}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
