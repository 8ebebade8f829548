"""The order of the stops on each trip."""

from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np

from fleetx.core.clock import Clock
from fleetx.core.distances import Distances
from fleetx.core.plan import Plan
from fleetx.search.tuning import STOP_ORDER

# PyVRP takes whole numbers: the longest leg of a trip counts as this many.
LONGEST_LEG = 1_000_000


def order_stops(
    distances: Distances, plan: Plan, keep_given: bool = False, clock: Clock | None = None
) -> Plan:
    """Shorten the trips, the most driven first. No trip gets longer.

    With `keep_given`, a trip whose order the plan states is left as it is.
    """
    given, routes = set(plan.routes) if keep_given else set(), []
    for trip in sorted(plan.trips, key=lambda trip: -len(trip.days)):
        names = trip.customers
        known = all(name in distances.place_of for name in names)
        is_late = clock and clock.is_past(clock.deadlines.ordering)
        if known and len(names) > 1 and names not in given and not is_late:
            places = np.array([0, *(distances.place_of[name] for name in names)])
            order = shortest_order(distances.between(places[:, None], places))
            names = tuple(names[stop - 1] for stop in order)
        routes.append(names)
    return replace(plan, routes=tuple(routes))


def shortest_order(km: np.ndarray) -> np.ndarray:
    """A short tour from place 0 through all others, and no longer than `1, 2, 3, ...`."""
    stops = len(km) - 1
    if stops <= STOP_ORDER.most_enumerated:
        orders = _all_orders(stops)
    else:
        orders = np.array([range(1, stops + 1), _order_by_pyvrp(km)])
    tours = np.pad(orders, ((0, 0), (1, 1)))
    return orders[km[tours[:, :-1], tours[:, 1:]].sum(axis=1).argmin()]


@cache
def _all_orders(stops: int) -> np.ndarray:
    return np.array(list(permutations(range(1, stops + 1))))


def _order_by_pyvrp(km: np.ndarray) -> list[int]:
    import pyvrp
    from pyvrp.stop import NoImprovement

    stops = len(km) - 1
    legs = np.rint(km * LONGEST_LEG / (km.max() or 1)).astype(np.int64)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in km],
        clients=[pyvrp.Client(place) for place in range(1, stops + 1)],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType()],
        distance_matrices=[legs],
        duration_matrices=[0 * legs],
    )
    start = pyvrp.Solution(data, [list(range(stops))])
    patience = NoImprovement(min(STOP_ORDER.patience * stops, STOP_ORDER.most_patience))
    best = pyvrp.solve(data, patience, collect_stats=False, initial_solution=start).best
    return [visit.idx + 1 for visit in best.routes()[0] if visit.is_client()]
