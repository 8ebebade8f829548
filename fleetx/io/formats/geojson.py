"""The routes as GeoJSON (RFC 7946), for problems on the globe."""

from typing import Any

from fleetx.core.distances import Distances, coordinates
from fleetx.core.plan import Plan
from fleetx.core.problem import Problem
from fleetx.core.rules import quantities


def routes_geojson(problem: Problem, plan: Plan) -> dict[str, Any]:
    """A point for the depot and for each customer, and a line for each distinct trip."""
    points, distances = coordinates(problem).tolist(), Distances(problem)
    quantity = quantities(problem, plan)
    features = [_feature("Point", points[0], kind="depot")]
    for line in plan.assignments:
        point = points[distances.place_of[line.customer]]
        features.append(
            _feature("Point", point, kind="customer", id=line.customer, vehicle=line.vehicle)
        )
    for trip in plan.trips:
        stops = (points[distances.place_of[name]] for name in trip.customers)
        features.append(
            _feature(
                "LineString",
                [points[0], *stops, points[0]],
                kind="trip",
                vehicle=trip.vehicle,
                customers=trip.customers,
                days=[day._asdict() for day in trip.days],
                load=sum(quantity[name] for name in trip.customers),
                km=round(float(distances.legs(trip.customers).sum()), 3),
            )
        )
    return {"type": "FeatureCollection", "features": features}


def _feature(shape: str, points: list[Any], **properties: Any) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": points},
        "properties": properties,
    }
