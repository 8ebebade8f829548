"""A short tour through a few places."""

from functools import cache
from itertools import permutations

import numpy as np

from fleetx.exact.search.tuning import STOP_ORDER

# PyVRP takes whole numbers: the longest leg of a trip counts as this many.
LONGEST_LEG = 1_000_000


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
