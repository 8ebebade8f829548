"""The master problem: each customer takes a pattern, and shifts make its visits.

Its rows are one for each customer, one for each visit that may be needed, and one for each type in
each group of days. They count what happens on a group's average day.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from fleetx.exact.bounds.lagrangian.day_groups import DayGroups
from fleetx.exact.bounds.shifts.pricing import Columns
from fleetx.exact.lp import add_sparse_columns, model_with_rows, solve_grown
from fleetx.prepare.prepared import Prepared


class Prices(NamedTuple):
    """For one day. Neither is negative."""

    visit: np.ndarray
    """`[group, customer, size]`."""
    vehicle: np.ndarray
    """`[group, type]`."""


class Master:
    def __init__(
        self, prepared: Prepared, listed: np.ndarray, groups: DayGroups, unit: float, ceiling: float
    ) -> None:
        """The LP counts costs in this `unit`, and may leave a customer out for the `ceiling`."""
        services = prepared.services
        is_open = services.allowed & prepared.fits[prepared.max_count > 0].any(axis=0)
        self.groups = groups
        self._unit = unit
        self._cost = groups.least(np.where(is_open, services.cost, np.inf)[listed])
        """`[customer, choice]`."""
        self._carried = services.carried[listed]
        self._size = np.unique(groups.deliveries, return_inverse=True)[1]
        """By choice."""
        customer, choice = np.isfinite(self._cost).nonzero()
        service, group = groups.visits[choice].nonzero()
        needs = group, customer[service], self._size[choice[service]]
        is_needed = np.zeros((len(groups.sizes), len(listed), self._size.max() + 1), bool)
        is_needed[needs] = True
        self._visit_row = np.full(is_needed.shape, -1)
        self._visit_row[is_needed] = len(listed) + np.arange(is_needed.sum())
        shape = len(groups.sizes), len(prepared.types)
        self._vehicle_row = len(listed) + is_needed.sum() + np.arange(np.prod(shape)).reshape(shape)

        least = np.zeros(self._vehicle_row.max() + 1)
        least[: len(listed)] = 1
        self.model = model_with_rows(least, np.full(len(least), np.inf))
        rate = groups.visits[choice[service], group] / groups.sizes[group]
        takes = self._matrix(len(customer), np.arange(len(customer)), customer)
        takes -= self._matrix(len(customer), service, self._visit_row[needs], rate)
        self._add(takes, self._cost[customer, choice])
        everyone = np.arange(len(listed))
        self._add(self._matrix(len(listed), everyone, everyone), self._carried.clip(max=ceiling))
        self._add_swaps(is_needed)

    def add_shifts(self, group: int, kind: int, columns: Columns) -> None:
        count = len(columns.cost)
        rows = self._visit_row[group, columns.stops, columns.sizes]
        column, stop = (rows >= 0).nonzero()
        vehicle = np.full(count, self._vehicle_row[group, kind])
        matrix = self._matrix(count, column, rows[column, stop])
        matrix -= self._matrix(count, np.arange(count), vehicle)
        self._add(matrix, self.groups.sizes[group] * columns.cost)

    def aim(self, fleet: np.ndarray) -> None:
        rows = self._vehicle_row.ravel()
        least = -np.tile(fleet, len(self._vehicle_row)).astype(float)
        self.model.changeRowsBounds(len(rows), rows, least, np.full(len(rows), np.inf))

    def solve(self) -> tuple[float, Prices] | None:
        """The LP's cost, which is no bound, and its duals."""
        is_sound = solve_grown(self.model)
        if not is_sound or self.model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        duals = self._unit * np.array(self.model.getSolution().row_dual).clip(0)
        days = self.groups.sizes[:, None]
        visit = np.where(self._visit_row >= 0, duals[self._visit_row], 0) / days[:, :, None]
        prices = Prices(visit, duals[self._vehicle_row] / days)
        return self._unit * self.model.getObjectiveValue(), prices

    def paid_by_customers(self, prices: Prices) -> float:
        """If each took its cheapest service, and bought its visits at these prices."""
        visits = np.einsum("gic,cg->ic", prices.visit[:, :, self._size], self.groups.visits)
        return float(np.minimum((self._cost + visits).min(axis=1), self._carried).sum())

    def _add_swaps(self, is_needed: np.ndarray) -> None:
        """A visit may stand in for the next smaller one, which keeps their prices in order."""
        group, customer, size = is_needed.nonzero()
        has_smaller = (group[1:] == group[:-1]) & (customer[1:] == customer[:-1])
        rows = self._visit_row[group, customer, size][:-1][has_smaller]
        column = np.arange(len(rows))
        swaps = self._matrix(len(rows), column, rows + 1) - self._matrix(len(rows), column, rows)
        self._add(swaps, np.zeros(len(rows)))

    def _matrix(
        self, count: int, column: np.ndarray, row: np.ndarray, value: np.ndarray | float = 1.0
    ) -> sparse.csr_array:
        values = np.full(len(row), value)
        return sparse.csr_array((values, (column, row)), (count, self.model.getNumRow()))

    def _add(self, matrix: sparse.csr_array, costs: np.ndarray) -> None:
        add_sparse_columns(self.model, matrix, costs / self._unit)
