"""A plan: one vehicle and one pattern for each customer."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np

from fleetx.core.calendar import Day, Pattern, day_classes
from fleetx.core.problem import Problem

UNSERVED = -1


class Draft(NamedTuple):
    """A plan by numbers, with no stop order. It may break rules, and leave customers out."""

    vehicle: np.ndarray
    """By customer, like `pattern`; or `UNSERVED`."""
    pattern: np.ndarray
    kind: np.ndarray
    """By vehicle: its type."""

    @classmethod
    def empty(cls, customers: int, fleet: np.ndarray) -> Self:
        """So many vehicles of each type, and nobody served."""
        kind = np.repeat(np.arange(len(fleet), dtype=np.int32), fleet)
        return cls(np.full(customers, UNSERVED, np.int32), np.zeros(customers, np.int32), kind)


@dataclass(frozen=True)
class Assignment:
    """How one customer is served."""

    customer: str
    vehicle: str
    vehicle_type: str
    pattern: Pattern


@dataclass(frozen=True)
class Trip:
    """A vehicle's visit to `customers`, in that order, made once on each of `days`."""

    vehicle: str
    vehicle_type: str
    customers: tuple[str, ...]
    days: tuple[Day, ...]


@dataclass(frozen=True)
class Plan:
    """A year's deliveries. It may break rules: `evaluate` tells."""

    assignments: tuple[Assignment, ...]
    routes: tuple[tuple[str, ...], ...] = ()
    """Stop orders. A trip takes the one with its customers, or else the assignments' order."""

    @classmethod
    def from_indices(
        cls,
        problem: Problem,
        vehicle: Iterable[int],
        vehicle_type: Iterable[int],
        pattern: Iterable[int],
        routes: Iterable[Iterable[int]] = (),
    ) -> Self:
        """Build a plan from three numbers a customer, naming vehicles `small-1`, `small-2`, ..."""
        patterns, customers = problem.calendar.patterns, problem.customers
        names: dict[int, str] = {}
        counts: Counter[str] = Counter()
        assignments = []
        for customer, v, t, f in zip(customers, vehicle, vehicle_type, pattern, strict=True):
            kind = problem.vehicle_types[t].name
            if v not in names:
                counts[kind] += 1
                names[v] = f"{kind}-{counts[kind]}"
            assignments.append(Assignment(customer.id, names[v], kind, patterns[f]))
        orders = (tuple(customers[i].id for i in route) for route in routes)
        return cls(tuple(assignments), tuple(dict.fromkeys(orders)))

    def draft(self, problem: Problem) -> Draft:
        """The numbers of a feasible plan."""
        lines = {line.customer: line for line in self.assignments}
        vehicles = {name: number for number, name in enumerate(self.vehicles)}
        patterns = {pattern: number for number, pattern in enumerate(problem.calendar.patterns)}
        types = [kind.name for kind in problem.vehicle_types]
        return Draft(
            np.array([vehicles[lines[c.id].vehicle] for c in problem.customers], np.int32),
            np.array([patterns[lines[c.id].pattern] for c in problem.customers], np.int32),
            np.array([types.index(kind) for kind in self.vehicles.values()], np.int32),
        )

    @cached_property
    def vehicles(self) -> dict[str, str]:
        """Each vehicle's type, by vehicle name in natural order."""
        types = {line.vehicle: line.vehicle_type for line in reversed(self.assignments)}
        return dict(sorted(types.items(), key=lambda item: (item[1], len(item[0]), item[0])))

    @cached_property
    def trips(self) -> tuple[Trip, ...]:
        """Every distinct trip of the year, by vehicle."""
        return tuple(self._trips())

    def _trips(self) -> Iterator[Trip]:
        orders = {frozenset(route): route for route in self.routes}
        served: dict[str, list[Assignment]] = defaultdict(list)
        for line in self.assignments:
            served[line.vehicle].append(line)
        classes_of, days_of = _classes(frozenset(line.pattern for line in self.assignments))
        for vehicle, kind in self.vehicles.items():
            visits: dict[int, list[str]] = defaultdict(list)
            for line in served[vehicle]:
                for day_class in classes_of[line.pattern]:
                    visits[day_class].append(line.customer)
            days: dict[tuple[str, ...], list[Day]] = defaultdict(list)
            for day_class in sorted(visits):
                days[tuple(visits[day_class])].extend(days_of[day_class])
            for customers, its_days in days.items():
                order = orders.get(frozenset(customers), customers)
                yield Trip(vehicle, kind, order, tuple(sorted(its_days, key=lambda d: d.number)))


@lru_cache(maxsize=64)
def _classes(
    patterns: frozenset[Pattern],
) -> tuple[dict[Pattern, list[int]], tuple[tuple[Day, ...], ...]]:
    ordered = tuple(patterns)
    classes = day_classes(ordered)
    members = [row.nonzero()[0].tolist() for row in classes.delivers]
    return dict(zip(ordered, members, strict=True)), classes.days
