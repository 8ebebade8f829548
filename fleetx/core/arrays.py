"""A problem as NumPy arrays, in the order of its customers, vehicle types and patterns."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fleetx.core.calendar import WEEKDAYS, Pattern, Weekday
from fleetx.core.problem import LOAD_TOLERANCE, Problem


@dataclass(frozen=True, eq=False)
class ProblemArrays:
    """What every method needs to know, with defaults filled in and the customers' rules applied."""

    patterns: tuple[Pattern, ...]
    deliveries: np.ndarray
    """Deliveries a year, by pattern."""
    demand: np.ndarray
    holding_cost: np.ndarray
    order_cost: np.ndarray
    cluster: np.ndarray
    """A number from 0, by customer."""
    allowed: np.ndarray
    """Booleans `[customer, pattern]`: the customer's rules hold, and some vehicle can carry it."""
    capacity: np.ndarray
    ownership_cost: np.ndarray
    stop_cost: np.ndarray
    km_cost: np.ndarray
    max_count: np.ndarray
    """By type. No plan needs more vehicles than customers, so that stands for no limit."""
    trip_cost: float
    max_stops: int
    """The number of customers stands for no limit."""

    @classmethod
    def of(cls, problem: Problem) -> Self:
        customers, types = problem.customers, problem.vehicle_types
        patterns, count = problem.calendar.patterns, len(problem.customers)
        deliveries = np.array([pattern.deliveries for pattern in patterns])
        demand = np.array([customer.annual_demand for customer in customers])
        capacity = np.array([kind.capacity for kind in types])
        max_count = np.array(
            [count if kind.max_count is None else min(kind.max_count, count) for kind in types]
        )
        storage = np.array([customer.max_quantity or np.inf for customer in customers])
        largest = np.minimum(storage, capacity[max_count > 0].max(initial=0))
        fits = demand[:, None] <= largest[:, None] * (1 + LOAD_TOLERANCE) * deliveries
        clusters = [customer.cluster or "" for customer in customers]
        return cls(
            patterns=patterns,
            deliveries=deliveries,
            demand=demand,
            holding_cost=np.array([problem.holding_cost_of(c) for c in customers], dtype=float),
            order_cost=np.array([problem.order_cost_of(c) for c in customers], dtype=float),
            cluster=np.unique(np.array(clusters, dtype=object), return_inverse=True)[1],
            allowed=fits & suits_timing(problem),
            capacity=capacity,
            ownership_cost=np.array([kind.ownership_cost for kind in types]),
            stop_cost=np.array([kind.stop_cost or 0.0 for kind in types]),
            km_cost=np.array([kind.km_cost or 0.0 for kind in types]),
            max_count=max_count,
            trip_cost=float(problem.trip_cost),
            max_stops=min(problem.max_stops or count, count),
        )

    def of_customers(self, which: np.ndarray) -> Self:
        """The same problem for these customers alone."""
        return replace(
            self,
            demand=self.demand[which],
            holding_cost=self.holding_cost[which],
            order_cost=self.order_cost[which],
            cluster=np.unique(self.cluster[which], return_inverse=True)[1],
            allowed=self.allowed[which],
            max_count=np.minimum(self.max_count, len(which)),
            max_stops=min(self.max_stops, len(which)),
        )

    def quantity(self, deliveries: np.ndarray) -> np.ndarray:
        """Units per delivery, `[customer, choice]`, for each choice of deliveries a year."""
        return self.demand[:, None] / deliveries

    def inventory_cost(self, deliveries: np.ndarray) -> np.ndarray:
        """Annual holding plus ordering cost, `[customer, choice]`."""
        holding = self.holding_cost[:, None] * self.quantity(deliveries) / 2
        return holding + self.order_cost[:, None] * deliveries


def suits_timing(problem: Problem) -> np.ndarray:
    """Booleans `[customer, pattern]`: the customer's `weekdays` and `max_weeks` allow it."""
    patterns, customers = problem.calendar.patterns, problem.customers
    needs = np.array([_bits(pattern.weekdays) for pattern in patterns], dtype=np.uint8)
    is_open = np.array([_bits(c.weekdays or WEEKDAYS) for c in customers], dtype=np.uint8)
    every = np.array([pattern.every_weeks for pattern in patterns])
    longest = np.array([c.max_weeks or np.inf for c in customers], dtype=float)
    return (needs & ~is_open[:, None] == 0) & (every <= longest[:, None])


def _bits(weekdays: tuple[Weekday, ...]) -> int:
    return sum(1 << WEEKDAYS.index(weekday) for weekday in weekdays)
