"""Every plan of a tiny problem, with the model's variables worked out from what they stand for."""

from functools import cached_property
from itertools import product

import numpy as np

WEEKS = 52


class Plans:
    """Each array has a first axis of plans. A vehicle's name counts, as a user's row may use it."""

    def __init__(self, problem, choices=None):
        """`choices` has a vehicle's name and a pattern for each customer of each plan."""
        self.problem = problem
        customers = len(problem.customers)
        self.types = [kind for kind in problem.vehicle_types for _ in range(_most(kind, customers))]
        self.vehicles = [
            f"{kind.name}-{n + 1}"
            for kind in problem.vehicle_types
            for n in range(_most(kind, customers))
        ]
        self.patterns = list(problem.patterns)
        self.weekdays = list(problem.calendar.weekdays)
        self.delivers = np.array([self._days_of(pattern) for pattern in self.patterns])
        self.deliveries = self.delivers.sum(axis=(1, 2))
        self.demand = np.array([customer.annual_demand for customer in problem.customers])
        if choices is None:
            places = list(product(range(len(self.vehicles)), range(len(self.patterns))))
            numbers = np.array(list(product(places, repeat=customers)))
        else:
            numbers = np.array(
                [
                    [(self.vehicles.index(v), self.patterns.index(f)) for v, f in plan]
                    for plan in choices
                ]
            )
        self.vehicle, self.pattern = numbers[..., 0], numbers[..., 1]

    @classmethod
    def only(cls, problem, plan):
        lines = {line.customer: line for line in plan.assignments}
        in_order = (lines[customer.id] for customer in problem.customers)
        return cls(problem, [[(line.vehicle, line.pattern) for line in in_order]])

    @cached_property
    def X(self):
        """`[plan, customer, vehicle, pattern]`."""
        on_vehicle = self.vehicle[..., None] == np.arange(len(self.vehicles))
        has_pattern = self.pattern[..., None] == np.arange(len(self.patterns))
        return on_vehicle[..., None] & has_pattern[..., None, :]

    @cached_property
    def C(self):
        return self.X.sum(axis=1, dtype=np.int8)

    @cached_property
    def L(self):
        return self.C > 0

    @cached_property
    def R(self):
        """`[plan, vehicle, weekday, week]`."""
        days = self.delivers.reshape(len(self.patterns), -1).astype(np.float32)
        return (self.L @ days > 0).reshape(*self.L.shape[:2], len(self.weekdays), WEEKS)

    @cached_property
    def V(self):
        return self.L.any(axis=2)

    @cached_property
    def cost(self):
        """Infinite for a plan that overloads a trip, or has too many stops on one."""
        problem = self.problem
        deliveries = self.deliveries[self.pattern]
        quantity = self.demand / deliveries
        by_stop = problem.order_cost + self._of_types("stop_cost")[self.vehicle]
        cost = (problem.holding_cost * quantity / 2 + by_stop * deliveries).sum(axis=1)
        cost += self.V @ self._of_types("ownership_cost")
        cost += problem.trip_cost * self.R.sum(axis=(1, 2, 3))
        same_vehicle = self.vehicle[:, :, None] == self.vehicle[:, None, :]
        capacity = self._of_types("capacity")[self.vehicle]
        for day in np.unique(self.delivers.reshape(len(self.patterns), -1), axis=1).T:
            rides = same_vehicle & day[self.pattern][:, None, :]
            is_overloaded = (rides * quantity[:, None, :]).sum(axis=2) > capacity
            cost[(is_overloaded | (rides.sum(axis=2) > problem.max_stops)).any(axis=1)] = np.inf
        return cost

    def _of_types(self, field):
        return np.array([getattr(kind, field) for kind in self.types])

    def _days_of(self, pattern):
        weeks = np.zeros(WEEKS, bool)
        weeks[pattern.first_week - 1 :: pattern.every_weeks] = True
        return np.outer([day in pattern.weekdays for day in self.weekdays], weeks)


def _most(kind, customers):
    return customers if kind.max_count is None else kind.max_count
