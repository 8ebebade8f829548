"""Listing every route that a plan near the bound could use.

A plan costs at least the bound plus the reduced costs of its routes, none of which is negative. So
a plan within some slack of the bound has no route whose reduced cost is more than that slack.
"""

import numpy as np

from fleetx.exact.bounds.branch_and_price.columns import Routes
from fleetx.exact.bounds.branch_and_price.master import Proof
from fleetx.exact.bounds.branch_and_price.pricing import all_loads
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.bounds.tuning import MASTER


class CannotListError(Exception):
    """The routes are too many, or some have riders of several weekdays but not of all."""


def routes_within(r: Relaxation, proof: Proof, limit: float, most: int) -> Routes:
    """Every route of any plan that the proof holds for and that costs under `limit`."""
    slack = (limit - proof.bound) / r.unit + MASTER.least_gain
    lister = _Lister(r, proof, most)
    is_shared = r.coverage < 1
    kinds = np.flatnonzero(np.isfinite(proof.break_even))
    for kind in kinds.tolist():
        lister.add_around(kind, np.zeros(len(r.group), np.int32), slack)
    if not is_shared.any():
        return lister.routes

    # A customer on several weekdays needs as many routes, so one of them is within a part of it.
    scout = _Lister(r, proof, most)
    for kind in kinds[np.isfinite(proof.values[kinds][:, is_shared]).any(axis=1)]:
        scout.add_all(kind, slack * r.coverage[is_shared].max())
    leads = scout.routes[scout.routes.load[:, is_shared].any(axis=1)]
    if leads.load[:, is_shared & ~r.is_daily].any():
        raise CannotListError
    reduced = proof.break_even[leads.kind] - _value(proof.values[leads.kind], leads.load)
    for alike in r.by_daily_riders(leads):
        lead = leads[alike[0]]
        daily = lead.load * r.is_daily
        other_days = r.days_per_week - 1
        for kind in kinds[r.type[kinds] == r.type[lead.kind]]:
            lister.add_around(kind, daily, slack - other_days * reduced[alike].min())
    return lister.routes


class _Lister:
    def __init__(self, r: Relaxation, proof: Proof, most: int) -> None:
        self._r = r
        self._proof = proof
        self._loads = np.empty((most, len(r.group)), np.int32)
        self._kinds: list[int] = []

    @property
    def routes(self) -> Routes:
        return Routes(np.array(self._kinds, dtype=int), self._loads[: len(self._kinds)])

    def add_all(self, kind: int, slack: float) -> None:
        self._add(kind, self._proof.values[kind], np.zeros(len(self._r.group), np.int32), slack)

    def add_around(self, kind: int, daily: np.ndarray, slack: float) -> None:
        """Add the routes with these daily riders, and others of a single weekday."""
        values = self._proof.values[kind]
        self._add(kind, np.where(self._r.coverage < 1, -np.inf, values), daily, slack)

    def _add(self, kind: int, values: np.ndarray, aboard: np.ndarray, slack: float) -> None:
        r = self._r
        free = self._loads[len(self._kinds) :]
        floor = self._proof.break_even[kind] - slack - _value(self._proof.values[kind], aboard)
        if floor == np.inf:
            return
        if not len(free):
            raise CannotListError
        goods = r.goods._replace(copies=r.goods.copies - r.riders(aboard).astype(np.int64))
        room = r.capacity[kind] - r.goods.weight @ aboard
        stops = r.most_stops - int(aboard.sum())
        found = 0
        if room > 0 and stops > 0:
            found = all_loads(goods, values, room, stops, float(floor), r.space, free[:-1])
        if found < 0:
            raise CannotListError
        if aboard.any() and floor < 0:
            free[found] = 0
            found += 1
        free[:found] += aboard
        if len(goods.spread) and aboard.any():
            kept = free[:found][r.have_room(kind, free[:found])]
            found = len(kept)
            free[:found] = kept
        self._kinds += [kind] * found


def _value(values: np.ndarray, loads: np.ndarray) -> np.ndarray:
    return (np.where(loads > 0, values, 0) * loads).sum(axis=-1)
