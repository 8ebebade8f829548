"""Solving a fleet outright where clusters are small, by dynamic programming over listed routes.

Branching multiplies the work of the clusters, which share nothing but the vehicles. Here each
cluster's least cost is tabled for every number of routes, so that their work only adds up.
"""

from math import prod

import numpy as np

from fleetx.methods.exact.relaxation import Relaxation
from fleetx.methods.exact.routes import Routes

# The largest tables: of one cluster, and of the routes that all clusters use.
MOST_CELLS, MOST_ROUTE_COUNTS = 400_000, 20_000


def can_table(r: Relaxation, fleet: np.ndarray) -> bool:
    """Whether each cluster's table is small, and its routes would make a real plan."""
    if not (r.view.lossless and r.identical):
        return False
    shapes = (_limits(r, fleet, cluster) + 1 for cluster in np.unique(r.cluster))
    return prod((_room(r, fleet) + 1).tolist()) <= MOST_ROUTE_COUNTS and all(
        prod(shape.tolist()) <= MOST_CELLS for shape in shapes
    )


def cheapest_cover(
    r: Relaxation, fleet: np.ndarray, routes: Routes, costs: np.ndarray
) -> tuple[float, Routes]:
    """The least cost of serving everyone once from these routes, and the routes that do it."""
    room = _room(r, fleet)
    slots = (r.slot[routes.kind, None] == np.flatnonzero(fleet[r.slot_type])).astype(int)
    riders = r.riders(routes.load).astype(int)
    overall, steps = _start(room), []
    for cluster in np.unique(r.cluster):
        own = np.flatnonzero((r.cluster[routes.kind] == cluster) & slots.any(axis=1))
        own = own[np.argsort(costs[own], kind="stable")]
        groups = r.group_cluster == cluster
        uses = np.hstack([riders[own][:, groups], slots[own]])
        limits = _limits(r, fleet, cluster)
        # Of the routes that serve the same customers from the same slot, keep the cheapest.
        first = np.unique(np.ravel_multi_index(tuple(uses.T), limits + 1), return_index=True)[1]
        table = _Table(limits, uses[first], costs[own[first]])
        covered = table.cost[tuple(r.goods.copies[groups])]
        before, overall = overall, np.full_like(overall, np.inf)
        for counts in np.argwhere(np.isfinite(covered)):
            _lower(overall, before, counts, covered[tuple(counts)])
        steps.append((before, covered, table, own[first], r.goods.copies[groups]))

    left, chosen = np.array(np.unravel_index(overall.argmin(), overall.shape)), list[int]()
    if not np.isfinite(overall.min()):
        return np.inf, routes[np.array(chosen, dtype=int)]
    for before, covered, table, own, everyone in reversed(steps):
        options = [counts for counts in np.argwhere(np.isfinite(covered)) if (counts <= left).all()]
        counts = min(options, key=lambda c: before[tuple(left - c)] + covered[tuple(c)])
        chosen += own[table.path_to(np.concatenate([everyone, counts]))].tolist()
        left = left - counts
    return float(overall.min()), routes[np.array(chosen, dtype=int)]


class _Table:
    """`cost[counts]`: the least cost of routes whose `uses` add up to exactly those counts."""

    def __init__(self, limits: np.ndarray, uses: np.ndarray, costs: np.ndarray) -> None:
        self._uses, self._costs, self.cost = uses, costs, _start(limits)
        repeats = np.where(uses > 0, limits // np.maximum(uses, 1), limits.max()).min(axis=1)
        for route in np.repeat(np.arange(len(uses)), repeats):
            _lower(self.cost, self.cost, uses[route], costs[route])

    def path_to(self, counts: np.ndarray) -> list[int]:
        path = []
        while counts.any():
            fitting = np.flatnonzero((self._uses <= counts).all(axis=1))
            rest = self.cost[tuple((counts - self._uses[fitting]).T)]
            path.append(int(fitting[(rest + self._costs[fitting]).argmin()]))
            counts = counts - self._uses[path[-1]]
        return path


def _room(r: Relaxation, fleet: np.ndarray) -> np.ndarray:
    """The routes on offer in each slot that has any."""
    routes = fleet[r.slot_type] * r.slot_routes
    return routes[routes > 0]


def _limits(r: Relaxation, fleet: np.ndarray, cluster: int) -> np.ndarray:
    copies = r.goods.copies[r.group_cluster == cluster]
    return np.concatenate([copies, np.minimum(_room(r, fleet), copies.sum())])


def _start(limits: np.ndarray) -> np.ndarray:
    table = np.full(limits + 1, np.inf)
    table.flat[0] = 0
    return table


def _lower(table: np.ndarray, source: np.ndarray, step: np.ndarray, cost: float) -> None:
    """Let each cell be reached from the source's cell `step` before it, at this cost."""
    steps = step.tolist()
    target = table[tuple(slice(n, None) for n in steps)]
    np.minimum(target, source[tuple(slice(-n or None) for n in steps)] + cost, out=target)
