"""Pricing by lanes. Given a price for each type's trips, a small cluster is solved outright.

A lane has no weekday here. Larger clusters are pooled, and so is a small one in the case that some
member is served on several weekdays, or by the carrier.
"""

from collections.abc import Generator

import numpy as np
from scipy import sparse

from fleetx.exact.bounds.lagrangian.lanes import WeekSets, cheapest_lanes
from fleetx.exact.bounds.lagrangian.master import Columns, Priced
from fleetx.exact.bounds.lagrangian.pooling import Pooling
from fleetx.exact.bounds.lagrangian.rows import YEAR_TRIPS, RelaxedRows
from fleetx.exact.bounds.tuning import LAGRANGIAN

Tables = list[tuple[np.ndarray, np.ndarray]]
"""For each size: `members[cluster, n]`, and lanes' `cost[cluster, set of members, type, trips]`."""


def lane_tables(relaxed: RelaxedRows, clusters: list[np.ndarray]) -> Generator[None, None, Tables]:
    services = relaxed.prepared.services
    alike: dict[tuple[int, ...], list[int]] = {}
    for number, pattern in enumerate(services.patterns):
        if len(pattern.weekdays) == 1:
            alike.setdefault(tuple(pattern.weeks), []).append(number)
    by_week = [[week in weeks for week in services.span.weeks] for weeks in alike]
    delivers, sizes = np.unique(by_week, axis=1, return_counts=True)
    week_sets = WeekSets(np.ascontiguousarray(delivers), sizes)
    cost = (relaxed.cost + relaxed.driving_cost)[:, :, relaxed.groups.of_pattern]
    cost = np.where(services.allowed, cost, np.inf)
    cost = np.stack([cost[:, :, same].min(axis=2) for same in alike.values()], axis=2)
    choices = relaxed.groups.of_pattern[[same[0] for same in alike.values()]]
    use = relaxed.parts[..., choices].transpose(0, 2, 3, 1)
    tables = []
    for members in clusters:
        shape = len(members), len(cost), 2 ** members.shape[1], services.span.length + 1
        table = np.full(shape, np.inf)
        for n, kind in np.ndindex(shape[:2]):
            terms = cost[kind, members[n]].copy(), use[kind, members[n]].copy()
            cheapest_lanes(*terms, week_sets, table[n, kind])
            yield
        tables.append((members, table.swapaxes(1, 2).copy()))
    return tables


class Clusters(Pooling):
    def __init__(self, relaxed: RelaxedRows, tables: Tables) -> None:
        services = relaxed.prepared.services
        super().__init__(relaxed, services.cluster % LAGRANGIAN.blocks)
        several = np.array([len(pattern.weekdays) > 1 for pattern in services.patterns])
        self._tables = tables
        several = np.tile(~relaxed.groups.least(~several), len(relaxed.cost))
        self._is_several = np.append(several, True)

    def price(self, duals: np.ndarray, prices: np.ndarray) -> Priced:
        relaxed = self._relaxed
        charges = self.charges(prices)
        several = np.where(self._is_several, charges, np.inf)
        taken = charges.argmin(axis=1)
        least = charges.min(axis=1)
        extra = several.min(axis=1) - least
        per_trip = prices[:, YEAR_TRIPS] / relaxed.days
        # A cluster on lanes books them all to its first member.
        is_pooled = np.ones(len(taken))
        booked = np.zeros((len(taken), 2 + len(per_trip)))
        for members, table in self._tables:
            odd = members[np.arange(len(members)), extra[members].argmin(axis=1)]
            lanes = _cheapest_split(table, per_trip)
            wins = lanes[:, 0] < least[members].sum(axis=1) + extra[odd]
            is_pooled[members[wins]] = 0
            booked[members[wins, 0]] = lanes[wins]
            taken[odd[~wins]] = several[odd[~wins]].argmin(axis=1)
        cost, usage = self._taking(taken)
        pooled = self._member @ sparse.diags_array(is_pooled)
        sums = self._member @ booked
        trips = np.zeros((len(sums), *prices.shape))
        trips[:, :, YEAR_TRIPS] = sums[:, 2:] / relaxed.days
        usage = sparse.csr_array(pooled @ usage + trips.reshape(len(sums), -1))
        cover = sparse.eye_array(len(sums), format="csr")
        duals = pooled @ charges[np.arange(len(taken)), taken] + sums[:, 0]
        return duals, prices, Columns(pooled @ cost + sums[:, 1], cover, usage)


def _cheapest_split(table: np.ndarray, per_trip: np.ndarray) -> np.ndarray:
    """By cluster, of its cheapest lanes: the charge, the cost, and then each type's trips."""
    count, sets, types, lengths = table.shape
    charges = (table + per_trip[:, None] * np.arange(lengths)).reshape(count, sets, -1)
    chosen = charges.argmin(axis=2)
    each = np.ogrid[:count, :sets]
    kind, trips = np.divmod(chosen, lengths)
    by_type = np.eye(types)[kind] * trips[:, :, None]
    lane = np.dstack([charges[*each, chosen], table[*each, kind, trips], by_type])
    best = np.zeros(lane.shape)
    subsets = np.arange(sets)
    for whole in range(1, sets):
        # Some lane holds the first member.
        first = subsets[(subsets & whole == subsets) & (subsets & whole & -whole > 0)]
        splits = lane[:, first] + best[:, whole - first]
        best[:, whole] = splits[np.arange(count), splits[:, :, 0].argmin(axis=1)]
    return best[:, -1]
