"""Solving a fleet outright where clusters are small, by dynamic programming over listed routes.

Branching multiplies the work of the clusters, which share nothing but the vehicles. Here each
cluster's least cost is tabled for every number of routes, so that their work only adds up.
"""

from collections.abc import Generator, Iterator
from math import prod

import numpy as np

from fleetx.exact.bounds.branch_and_price.columns import Routes
from fleetx.exact.bounds.branch_and_price.enumeration.routes import CannotListError
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.bounds.tuning import ENUMERATION


def can_table(r: Relaxation, fleet: np.ndarray) -> bool:
    """Whether each cluster's table is small, and its routes would make a real plan."""
    if not r.is_exact:
        return False
    shapes = (_limits(r, fleet, cluster) + 1 for cluster in np.unique(r.cluster))
    return prod((_room(r, fleet) + 1).tolist()) <= ENUMERATION.most_route_counts and all(
        prod(shape.tolist()) <= ENUMERATION.most_cells for shape in shapes
    )


def cheapest_cover(
    r: Relaxation, fleet: np.ndarray, routes: Routes, costs: np.ndarray
) -> Generator[None, None, tuple[float, Routes]]:
    """The least cost of serving everyone once from these routes, and the routes that do it."""
    if routes.load[:, r.is_daily].any():
        raise CannotListError  # Such routes would have to add up to the weeks of whole vehicles.
    overall, steps, slots = _start(_room(r, fleet)), [], np.flatnonzero(fleet[r.slot_type])
    for cluster in np.unique(r.cluster):
        within, groups = (
            np.flatnonzero(r.cluster[routes.kind] == cluster),
            r.group_cluster == cluster,
        )
        riders, everyone = r.riders(routes.load[within])[:, groups], r.goods.copies[groups]
        uses = np.hstack([riders, r.slot[routes.kind[within], None] == slots]).astype(int)
        table = _Table(_limits(r, fleet, cluster), within, uses, costs[within])
        yield from table.fill()
        covered = table.cost[tuple(everyone)]
        before, overall = overall, np.full_like(overall, np.inf)
        for counts in np.argwhere(np.isfinite(covered)):
            _lower(overall, before, counts, covered[tuple(counts)])
        steps.append((before, covered, table, everyone))

    left, chosen = np.array(np.unravel_index(overall.argmin(), overall.shape)), list[int]()
    if not np.isfinite(overall.min()):
        return np.inf, r.root.routes
    for before, covered, table, everyone in reversed(steps):
        options = [counts for counts in np.argwhere(np.isfinite(covered)) if (counts <= left).all()]
        counts = min(options, key=lambda c: before[tuple(left - c)] + covered[tuple(c)])
        chosen += table.routes_to(np.concatenate([everyone, counts]))
        left = left - counts
    return float(overall.min()), routes[np.array(chosen, dtype=int)]


class _Table:
    """`cost[counts]`: the least cost of routes whose `uses` add up to exactly those counts.

    The counts are the customers of each of a cluster's groups, and then the routes by slot.
    """

    def __init__(
        self, limits: np.ndarray, routes: np.ndarray, uses: np.ndarray, costs: np.ndarray
    ) -> None:
        # Of the routes that use the same, keep the cheapest.
        order = np.argsort(costs, kind="stable")
        cells = np.ravel_multi_index(tuple(uses[order].T), limits + 1)
        kept = order[np.unique(cells, return_index=True)[1]]
        self._routes, self._uses, self._costs = routes[kept], uses[kept], costs[kept]
        self._limits, self.cost = limits, _start(limits)

    def fill(self) -> Generator[None, None, None]:
        uses, limits = self._uses, self._limits
        repeats = np.where(uses > 0, limits // np.maximum(uses, 1), limits.max()).min(axis=1)
        for turn, route in enumerate(np.repeat(np.arange(len(uses)), repeats)):
            _lower(self.cost, self.cost, uses[route], self._costs[route])
            if turn % ENUMERATION.routes_per_turn == 0:
                yield

    def routes_to(self, counts: np.ndarray) -> Iterator[int]:
        while counts.any():
            fitting = np.flatnonzero((self._uses <= counts).all(axis=1))
            rest = self.cost[tuple((counts - self._uses[fitting]).T)]
            route = fitting[(rest + self._costs[fitting]).argmin()]
            counts = counts - self._uses[route]
            yield self._routes[route]


def _room(r: Relaxation, fleet: np.ndarray) -> np.ndarray:
    """The routes on offer in each slot that has any."""
    routes = fleet[r.slot_type] * r.slot_routes
    return routes[routes > 0]


def _limits(r: Relaxation, fleet: np.ndarray, cluster: int) -> np.ndarray:
    """The most of each count."""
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
