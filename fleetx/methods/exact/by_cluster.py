"""A bound for more clusters than one LP can hold: each cluster on its own.

Clusters share only the vehicles. If each route pays for its weekday of a vehicle, they share
nothing, and their bounds add up.
"""

import heapq
from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from fleetx.core.arrays import ProblemArrays
from fleetx.core.calendar import Calendar
from fleetx.methods.exact.branching import split_fleet
from fleetx.methods.exact.choices import View
from fleetx.methods.exact.master import Master, Priced
from fleetx.methods.exact.pooled import Pooled, pooled_bound
from fleetx.methods.exact.relaxation import Relaxation
from fleetx.methods.exact.routes import Node, Routes
from fleetx.search.knapsack import workspace

# How near a cluster's LP comes to its bound, as a share of its cost.
TOLERANCE = 1e-3
MOST_NODES = 12


def bounds_by_cluster(
    calendar: Calendar, arrays: ProblemArrays, view: View, pooled: Pooled, unit: float
) -> Generator[float, None, Pooled]:
    """Yields the bound as it rises from the pooled one, and returns it with its fleet."""
    parts, weekdays = np.bincount(arrays.cluster, pooled.charges), len(calendar.weekdays)
    fleet = np.zeros(len(arrays.capacity))
    for cluster in range(len(parts)):
        own = arrays.of_customers(np.flatnonzero(arrays.cluster == cluster))
        r = Relaxation(calendar, own, view, pooled_bound(own, view, weekdays), unit)
        r.hire_routes()
        for bound, routes in _count_routes(r, parts[cluster]):
            parts[cluster], hired = bound, routes
            yield float(parts.sum())
        fleet += hired / weekdays
    return replace(pooled, bound=float(parts.sum()), fleet=fleet)


def _count_routes(r: Relaxation, known: float) -> Iterator[tuple[float, np.ndarray]]:
    """Branch on the routes of each type. Yields the bound, and the routes of the last LP."""
    space, nothing = workspace(r.goods, r.max_stops), Routes.none(len(r.group))
    root = Node(known, 0 * r.max_count, r.max_count, (), nothing, r.first_duals)
    tickets, hired = count(1), np.zeros(len(r.ownership))
    nodes: list[tuple[float, int, Node, Priced | None]] = [(known, 0, root, None)]
    for _ in range(2 * MOST_NODES):
        bound, _, node, priced = heapq.heappop(nodes)
        if priced is None:
            rounds = Master(r, node, nothing, space, r.penalty).solve(np.inf, TOLERANCE)
            try:
                while True:
                    next(rounds)
                    yield bound, hired
            except StopIteration as end:
                heapq.heappush(nodes, (end.value.bound, -next(tickets), node, end.value))
            continue
        yield bound, (hired := priced.fleet)
        children = split_fleet(r, node, priced) if r.view.whole_routes else []
        if not children:
            return
        for child in children:
            heapq.heappush(nodes, (bound, -next(tickets), child, None))
