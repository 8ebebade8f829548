"""Pricing with no trips: each customer takes its cheapest service, with the least driving."""

import numpy as np
from scipy import sparse

from fleetx.exact.bounds.lagrangian.master import Columns, Priced
from fleetx.exact.bounds.lagrangian.rows import YEAR_MINUTES, YEAR_TRIPS, RelaxedRows
from fleetx.exact.bounds.tuning import LAGRANGIAN, POOLING


class Pooling:
    """A column serves a whole block of customers, so the LP's size does not grow with them."""

    def __init__(self, relaxed: RelaxedRows, block: np.ndarray | None = None) -> None:
        """`block` is by customer. By default, like demands share one."""
        self._relaxed, demand, self.steps = relaxed, relaxed.prepared.services.demand, POOLING
        if block is None:
            block = demand.argsort().argsort() * min(LAGRANGIAN.blocks, len(demand)) // len(demand)
        self._member = sparse.csr_array((np.ones(len(block)), (block, np.arange(len(block)))))
        self.weights = np.bincount(block).astype(float)
        b, per_day = relaxed, relaxed.deliveries / relaxed.days
        self._minutes = per_day * (b.stay + b.minutes) / b.day_minutes[:, None, None]
        self._trips = per_day * b.share

    def charges(self, prices: np.ndarray) -> np.ndarray:
        """`[customer, type and choice]`, and last the carrier."""
        minutes, trips = prices[:, YEAR_MINUTES, None, None], prices[:, YEAR_TRIPS, None, None]
        cost = self._relaxed.priced(prices) + self._relaxed.driving_cost
        cost += minutes * self._minutes + trips * self._trips
        return np.column_stack([*cost, self._relaxed.prepared.services.carried])

    def price(self, duals: np.ndarray, prices: np.ndarray) -> Priced:
        charges = self.charges(prices)
        cost, usage = self._taking(charges.argmin(axis=1))
        cover = sparse.eye_array(len(self.weights), format="csr")
        columns = Columns(self._member @ cost, cover, self._member @ usage)
        return self._member @ charges.min(axis=1), prices, columns

    def likely_usage(self, prices: np.ndarray, fleet: np.ndarray) -> sparse.csr_array:
        return self._member @ self.usage_by_customer(prices, fleet)

    def usage_by_customer(self, prices: np.ndarray, fleet: np.ndarray) -> sparse.csr_array:
        """With its cheapest service, on a type that the fleet has if it can."""
        charges = self.charges(prices)
        absent = np.append(np.repeat(fleet < 1, len(self._relaxed.deliveries)), False)
        return self._taking((charges * (1 + 1e3 * absent)).argmin(axis=1))[1]

    def _taking(self, services: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
        b, everyone = self._relaxed, np.arange(len(services))
        kind, choice = np.divmod(services, len(b.deliveries))
        is_driven, kind = kind < len(b.cost), kind % len(b.cost)
        usage = b.usage(*(taken := (kind, everyone, choice)))
        usage[:, YEAR_MINUTES], usage[:, YEAR_TRIPS] = self._minutes[taken], self._trips[taken]
        driven = b.cost[taken] + b.driving_cost[taken]
        cost = np.where(is_driven, driven, b.prepared.services.carried)
        return cost, b.among_all_rows(usage * is_driven[:, None], kind)
