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
        self._relaxed = relaxed
        demand = relaxed.prepared.services.demand
        self.steps = POOLING
        if block is None:
            block = demand.argsort().argsort() * min(LAGRANGIAN.blocks, len(demand)) // len(demand)
        self._member = sparse.csr_array((np.ones(len(block)), (block, np.arange(len(block)))))
        self.weights = np.bincount(block).astype(float)
        per_day = relaxed.deliveries / relaxed.days
        minutes = relaxed.stay + relaxed.minutes
        self._minutes = per_day * minutes / relaxed.day_minutes[:, None, None]
        self._trips = per_day * relaxed.share

    def charges(self, prices: np.ndarray) -> np.ndarray:
        """`[customer, type and choice]`, and last the carrier."""
        minutes = prices[:, YEAR_MINUTES, None, None]
        trips = prices[:, YEAR_TRIPS, None, None]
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
        return self._taking(self._likely(prices, fleet))[1]

    def likely_visits(self, prices: np.ndarray, fleet: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By customer: the share of a trip that a visit takes, and how many a year has."""
        relaxed = self._relaxed
        kind, choice = np.divmod(self._likely(prices, fleet), len(relaxed.deliveries))
        is_driven = kind < len(relaxed.cost)
        share = relaxed.share[kind * is_driven, np.arange(len(kind)), choice]
        return share, relaxed.deliveries[choice] * is_driven

    def _likely(self, prices: np.ndarray, fleet: np.ndarray) -> np.ndarray:
        """Each customer's cheapest service, on a type that the fleet has if it can."""
        absent = np.append(np.repeat(fleet < 1, len(self._relaxed.deliveries)), False)
        return (self.charges(prices) * (1 + 1e3 * absent)).argmin(axis=1)

    def _taking(self, services: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
        relaxed = self._relaxed
        everyone = np.arange(len(services))
        kind, choice = np.divmod(services, len(relaxed.deliveries))
        is_driven = kind < len(relaxed.cost)
        kind = kind % len(relaxed.cost)
        taken = kind, everyone, choice
        usage = relaxed.usage(*taken)
        usage[:, YEAR_MINUTES] = self._minutes[taken]
        usage[:, YEAR_TRIPS] = self._trips[taken]
        driven = relaxed.cost[taken] + relaxed.driving_cost[taken]
        cost = np.where(is_driven, driven, relaxed.prepared.services.carried)
        return cost, relaxed.among_all_rows(usage * is_driven[:, None], kind)
