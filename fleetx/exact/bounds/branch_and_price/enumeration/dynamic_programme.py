"""Solving a fleet outright where clusters are small, by dynamic programming over listed routes.

Branching multiplies the work of the clusters, which share nothing but the vehicles. Here each
cluster's least cost is tabled for every number of routes, so that their work only adds up.
"""

from collections.abc import Callable, Generator
from math import prod
from typing import NamedTuple

import numpy as np

from fleetx.exact.bounds.branch_and_price.columns import Routes
from fleetx.exact.bounds.branch_and_price.enumeration.routes import CannotListError
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.bounds.tuning import ENUMERATION


class Pieces(NamedTuple):
    """What a cluster's plan is made of: single routes, or the weeks of whole vehicles."""

    uses: np.ndarray
    """`[piece, count]`: the customers of each of the cluster's groups, then the routes by slot."""
    costs: np.ndarray
    routes_of: Callable[[int], list[int]]


def can_table(r: Relaxation, fleet: np.ndarray) -> bool:
    """Whether each cluster's table is small, and its routes would make a real plan."""
    if not (r.is_exact and fleet.any()):
        return False
    shapes = (_limits(r, fleet, cluster, 1) + 1 for cluster in np.unique(r.cluster))
    return prod((_room(r, fleet) + 1).tolist()) <= ENUMERATION.most_route_counts and all(
        prod(shape.tolist()) <= ENUMERATION.most_cells for shape in shapes
    )


def cheapest_cover(
    r: Relaxation, fleet: np.ndarray, routes: Routes, costs: np.ndarray
) -> Generator[None, None, tuple[float, Routes]]:
    """The least cost of serving everyone once from these routes, and the routes that do it."""
    overall = _start(_room(r, fleet))
    steps = []
    for cluster in np.unique(r.cluster):
        parts = yield from _pieces_of(r, fleet, cluster, routes, costs)
        limits = _limits(r, fleet, cluster, r.days_per_week if len(parts) > 2 else 1)
        if prod((limits + 1).tolist()) > ENUMERATION.most_cells:
            raise CannotListError
        table = _Table(limits, parts)
        everyone = r.goods.copies[r.group_cluster == cluster]
        yield from table.fill()
        covered = table.cost[tuple(everyone)]
        before = overall
        overall = np.full_like(overall, np.inf)
        for counts in np.argwhere(np.isfinite(covered)):
            _lower(overall, before, counts, covered[tuple(counts)])
        steps.append((before, covered, table, everyone))

    left = np.array(np.unravel_index(overall.argmin(), overall.shape))
    chosen: list[int] = []
    for before, covered, table, everyone in reversed(steps) if overall.min() < np.inf else ():
        options = [counts for counts in np.argwhere(np.isfinite(covered)) if (counts <= left).all()]
        counts = min(options, key=lambda c: before[tuple(left - c)] + covered[tuple(c)])
        chosen += table.routes_to(np.concatenate([everyone, counts]))
        left = left - counts
    return float(overall.min()), routes[np.array(chosen, dtype=int)]


def _pieces_of(
    r: Relaxation, fleet: np.ndarray, cluster: int, routes: Routes, costs: np.ndarray
) -> Generator[None, None, list[Pieces]]:
    """Those who need no route, plain routes, and a vehicle's weeks for each set of daily riders."""
    within = np.flatnonzero(r.cluster[routes.kind] == cluster)
    groups = r.group_cluster == cluster
    slots = np.flatnonzero(fleet[r.slot_type])
    routes = routes[within]
    riders = r.riders(routes.load * ~r.is_daily)[:, groups]
    uses = np.hstack([riders, r.slot[routes.kind, None] == slots]).astype(int)

    def singly(which: np.ndarray) -> Pieces:
        return Pieces(uses[which], costs[within[which]], lambda piece: [within[which[piece]]])

    routeless = r.routeless[groups]
    alone = np.isfinite(routeless)
    parts = [
        Pieces(np.eye(len(alone), uses.shape[1], dtype=int)[alone], routeless[alone], lambda _: [])
    ]
    parts.append(singly(np.flatnonzero(~routes.load[:, r.is_daily].any(axis=1))))
    for alike in r.by_daily_riders(routes):
        first = routes[alike[0]]
        daily = r.riders(first.load * r.is_daily)[groups].astype(int)
        week = r.slot_routes[slots] * (r.slot_type[slots] == r.type[first.kind])
        table = _Table(np.concatenate([r.goods.copies[groups] - daily, week]), [singly(alike)])
        yield from table.fill()
        parts.append(_whole_weeks(table, daily, week))
    return parts


def _whole_weeks(table: "_Table", daily: np.ndarray, week: np.ndarray) -> Pieces:
    """Each set of other customers that a vehicle with these daily ones can serve in its week."""
    costs = table.cost[(..., *week)]
    others = np.argwhere(np.isfinite(costs))
    return Pieces(
        np.hstack([others + daily, np.tile(week, (len(others), 1))]),
        costs[np.isfinite(costs)],
        lambda piece: table.routes_to(np.concatenate([others[piece], week])),
    )


class _Table:
    """`cost[counts]`: the least cost of pieces whose `uses` add up to exactly those counts."""

    def __init__(self, limits: np.ndarray, parts: list[Pieces]) -> None:
        uses = np.vstack([p.uses for p in parts])
        costs = np.concatenate([p.costs for p in parts])
        # Of the pieces that use the same, keep the cheapest.
        order = np.argsort(costs, kind="stable")
        cells = np.ravel_multi_index(tuple(uses[order].T), limits + 1)
        self._kept = order[np.unique(cells, return_index=True)[1]]
        self._uses = uses[self._kept]
        self._costs = costs[self._kept]
        self._parts = parts
        self._limits = limits
        self.cost = _start(limits)

    def fill(self) -> Generator[None, None, None]:
        uses = self._uses
        limits = self._limits
        repeats = np.where(uses > 0, limits // np.maximum(uses, 1), limits.max()).min(axis=1)
        for turn, piece in enumerate(np.repeat(np.arange(len(uses)), repeats)):
            _lower(self.cost, self.cost, uses[piece], self._costs[piece])
            if turn % ENUMERATION.pieces_per_turn == 0:
                yield

    def routes_to(self, counts: np.ndarray) -> list[int]:
        routes = []
        starts = np.cumsum([0, *(len(part.costs) for part in self._parts)])
        while counts.any():
            fitting = np.flatnonzero((self._uses <= counts).all(axis=1))
            rest = self.cost[tuple((counts - self._uses[fitting]).T)]
            piece = fitting[(rest + self._costs[fitting]).argmin()]
            part = starts.searchsorted(self._kept[piece], side="right") - 1
            routes += self._parts[part].routes_of(self._kept[piece] - starts[part])
            counts = counts - self._uses[piece]
        return routes


def _room(r: Relaxation, fleet: np.ndarray) -> np.ndarray:
    """The routes on offer in each slot that has any."""
    routes = fleet[r.slot_type] * r.slot_routes
    return routes[routes > 0]


def _limits(r: Relaxation, fleet: np.ndarray, cluster: int, routes_each: int) -> np.ndarray:
    """The most of each count, if a customer needs so many routes at most."""
    copies = r.goods.copies[r.group_cluster == cluster]
    return np.concatenate([copies, np.minimum(_room(r, fleet), routes_each * copies.sum())])


def _start(limits: np.ndarray) -> np.ndarray:
    table = np.full(limits + 1, np.inf)
    table.flat[0] = 0
    return table


def _lower(table: np.ndarray, source: np.ndarray, step: np.ndarray, cost: float) -> None:
    """Let each cell be reached from the source's cell `step` before it, at this cost."""
    steps = step.tolist()
    target = table[tuple(slice(n, None) for n in steps)]
    np.minimum(target, source[tuple(slice(-n or None) for n in steps)] + cost, out=target)
