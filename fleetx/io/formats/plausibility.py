"""Notices about input that is valid, but probably not what was meant."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from fleetx.core.distances import Distances
from fleetx.core.problem import Problem
from fleetx.core.records import Place
from fleetx.io.tables.table import plain

# In multiples of the customers' typical distance from their middle.
FAR_DEPOT, FAR_CUSTOMER = 5, 30
# Nothing nearer than this is odd, however close together the customers are.
NEAR_KM = 20


def doubts(problem: Problem) -> Iterator[str]:
    unclustered = sum(customer.cluster is None for customer in problem.customers)
    if 0 < unclustered < len(problem.customers):
        yield f"{unclustered} customers have no cluster, so they share trips only with each other"
    spellings = defaultdict(list)
    for name in sorted({customer.cluster for customer in problem.customers if customer.cluster}):
        spellings[plain(unicodedata.normalize("NFKC", name))].append(name)
    for names in spellings.values():
        if len(names) > 1:
            yield f"the clusters {' and '.join(names)} look alike, but count as different ones"
    if any(kind.payload for kind in problem.vehicle_types) and not any(problem.each("unit_weight")):
        yield "payload limits nothing, since no unit_weight is given"
    if problem.has_coordinates:
        yield from _far_places(problem)
    elif not _is_placed(problem.all_depots[0]) and any(map(_is_placed, problem.customers)):
        yield "the customers' coordinates are not used, since the problem has no depot"


def _is_placed(place: Place) -> bool:
    return place.x is not None or place.lat is not None


def _far_places(problem: Problem) -> Iterator[str]:
    points = Distances(problem).points
    assert points is not None
    points = points[: len(problem.customers) + 1]
    from_middle = np.linalg.norm(points[1:] - np.median(points[1:], axis=0), axis=1)
    spread, nearest = np.median(from_middle), np.linalg.norm(points[1:] - points[0], axis=1).min()
    pair = "lat and lon" if problem.on_globe else "x and y"
    if nearest > max(FAR_DEPOT * spread, NEAR_KM if len(from_middle) > 2 else 10 * NEAR_KM):
        yield f"the depot is {nearest:,.0f} km from the nearest customer. Are {pair} swapped?"
    for index in np.flatnonzero(from_middle > FAR_CUSTOMER * max(spread, NEAR_KM / 2))[:10]:
        name = problem.customers[index].id
        yield f"customer {name} is {from_middle[index]:,.0f} km from the others. Check its {pair}."
