"""A bound for more clusters than one LP can hold: each cluster on its own.

Clusters share only the vehicles. If each route pays for its weekday of a vehicle, they share
nothing, and their bounds add up.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from fleetx.exact.bounds.branch_and_price.branching import split_fleet
from fleetx.exact.bounds.branch_and_price.columns import Node, Routes
from fleetx.exact.bounds.branch_and_price.master import Master, Priced
from fleetx.exact.bounds.branch_and_price.pricing import workspace
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.bounds.pooled import Pooled, pooled_bound
from fleetx.exact.bounds.tuning import AGGREGATION
from fleetx.prepare.prepared import Prepared
from fleetx.runtime.jobs import relayed


def bounds_by_cluster(
    prepared: Prepared, pooled: Pooled, unit: float
) -> Generator[float, None, Pooled]:
    """Yields the bound as it rises from the pooled one, and returns it with its fleet."""
    services, fleet = prepared.services, np.zeros(len(prepared.types))
    parts = np.bincount(services.cluster, pooled.charges)
    for cluster in range(len(parts)):
        alone = prepared.of_customers(np.flatnonzero(services.cluster == cluster))
        r = Relaxation(alone, pooled_bound(alone, pooled.view), unit)
        r.hire_routes()
        counting = _count_routes(r, parts[cluster])
        parts[cluster], routes = yield from relayed(counting, lambda _: float(parts.sum()))
        fleet += routes / len(services.weekdays)
        yield float(parts.sum())
    return replace(pooled, bound=float(parts.sum()), fleet=fleet)


def _count_routes(r: Relaxation, known: float) -> Generator[None, None, tuple[float, np.ndarray]]:
    """Branch on the routes of each type. Returns the bound, and the routes of its LP."""
    space, nothing = workspace(r.goods, r.most_stops), Routes.none(len(r.group))
    nodes = [Node(known, 0 * r.max_count, r.max_count, (), nothing, r.first_duals)]
    leaves: list[tuple[Node, Priced]] = []
    for _ in range(AGGREGATION.cluster_splits):
        for node in nodes:
            rounds = Master(r, node, nothing, space).solve(np.inf, AGGREGATION.cluster_tolerance)
            leaves.append((node, (yield from relayed(rounds, lambda _: None))))
        leaves.sort(key=lambda leaf: -leaf[1].bound)
        node, lowest = leaves.pop()
        nodes = split_fleet(r, node, lowest) if r.view.whole_routes else []
        if not nodes:
            break
    return lowest.bound, lowest.fleet
