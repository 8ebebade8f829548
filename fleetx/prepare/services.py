"""The ways to serve each customer: which are allowed, what they deliver and what they cost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from fleetx.plan.pins import held_days
from fleetx.plan.today import day_bits, days_within
from fleetx.problem.calendar import (
    WEEKDAYS,
    YEAR,
    Calendar,
    DayClasses,
    DaySets,
    Pattern,
    Span,
    Weekday,
    day_classes,
)
from fleetx.problem.carrier import carrier_costs
from fleetx.problem.levels import z_of
from fleetx.problem.problem import Problem
from fleetx.problem.records import CARRIER, Customer
from fleetx.problem.schema import LOAD_TOLERANCE
from fleetx.problem.swings.deliveries import variation


@dataclass(frozen=True, eq=False)
class Services:
    """A *service* is a customer with a pattern."""

    weekdays: tuple[Weekday, ...]
    patterns: tuple[Pattern, ...]
    deliveries: np.ndarray
    """By pattern, in a year."""
    customers: np.ndarray
    """Their ids."""
    demand: np.ndarray
    """By customer, in a year."""
    cluster: np.ndarray
    """By customer: a number from 0, in the order of the names. A trip serves one cluster."""
    holding_cost: np.ndarray
    """By customer."""
    may_serve: np.ndarray
    """Booleans `[type, customer]`."""
    allowed: np.ndarray
    """`[customer, pattern]`, like the rest."""
    quantity: np.ndarray
    """The units in one delivery."""
    ordering: np.ndarray
    """What a year of it costs, apart from holding stock and from change."""
    changing: np.ndarray | None
    """What it costs for having other days than today's. None if change has no price."""
    variation: np.ndarray | None = None
    """A delivery's SD over its `quantity`. None if the problem has no level."""
    service_z: float | None = None
    """The SDs of room that a trip leaves. None without a `service_level`."""
    stock_z: float = 0
    """The SDs of safety stock."""
    carrying: np.ndarray | None = None
    """What the carrier charges for a year of it; infinite if it will not. None if there is none."""
    may_miss: np.ndarray | None = None
    """By customer: it cannot keep the `service_level`, so it rides alone, with no room to spare."""

    def __len__(self) -> int:
        return len(self.customers)

    @property
    def span(self) -> Span:
        """The weeks that are planned: the year, or one season."""
        spans = {pattern.span for pattern in self.patterns}
        return spans.pop() if len(spans) == 1 else YEAR

    @cached_property
    def cost(self) -> np.ndarray:
        """What a year of each service costs, on any vehicle."""
        return self.holding_cost[:, None] * self.stock + self.fixed_cost

    @property
    def stock(self) -> np.ndarray:
        """The mean units that a customer holds."""
        safety = 0 if self.variation is None else self.stock_z * self.variation
        return self.quantity * (1 / 2 + safety)

    @property
    def spread(self) -> np.ndarray | None:
        """The room that a delivery's swing calls for. On a trip, the squares of these add up."""
        if self.variation is None or not self.service_z:
            return None
        return self.service_z * self.variation * self.quantity

    @property
    def promised_spread(self) -> np.ndarray | None:
        """`spread`, with none for those who may miss the level."""
        spread = self.spread
        if spread is None or self.may_miss is None:
            return spread
        return np.where(self.may_miss[:, None], 0.0, spread)

    @property
    def fixed_cost(self) -> np.ndarray:
        """The part of `cost` that does not grow with the quantity."""
        return self.ordering if self.changing is None else self.ordering + self.changing

    @property
    def unchanged(self) -> np.ndarray:
        """`allowed`, where each customer that can avoid its cost of change does so."""
        if self.changing is None:
            return self.allowed
        return self.allowed & (self.changing <= self.least(self.changing)[:, None])

    def by_carrier(self) -> np.ndarray:
        """The whole of each service's `cost` if the carrier delivers it; or else infinite."""
        carrying = np.inf if self.carrying is None else self.carrying
        return np.where(self.allowed, self.cost + carrying, np.inf)

    @cached_property
    def carried(self) -> np.ndarray:
        """By customer: the least of `by_carrier`. No other customer has a say in it."""
        return (
            np.full(len(self), np.inf) if self.carrying is None else self.by_carrier().min(axis=1)
        )

    @property
    def needs_vehicle(self) -> np.ndarray:
        """By customer: no carrier takes it."""
        return np.isinf(self.carried)

    @cached_property
    def days(self) -> DayClasses:
        return day_classes(self.patterns)

    @cached_property
    def on_weekday(self) -> np.ndarray:
        """Booleans `[weekday, pattern]`."""
        return np.array([[day in p.weekdays for p in self.patterns] for day in self.weekdays])

    def least(self, values: np.ndarray) -> np.ndarray:
        """The least of `values[..., customer, pattern]` over each customer's allowed patterns."""
        return np.where(self.allowed, values, np.inf).min(axis=-1)

    def summed_over_alike(self, values: np.ndarray) -> np.ndarray:
        """`[customer, pattern]`, each summed over the customer's patterns that cost the same."""
        same = (self.deliveries[:, None] == self.deliveries).astype(float)
        keeps = np.ones(values.shape, bool) if self.changing is None else self.changing == 0
        return np.where(keeps, (values * keeps) @ same, (values * ~keeps) @ same)

    @cached_property
    def days_differ(self) -> bool:
        """Whether some customer can have an interval on one day, and not as cheaply on another."""
        barred = self.summed_over_alike(~self.allowed) > 0
        return self.changing is not None or bool((barred & self.allowed).any())

    @property
    def _tables(self) -> dict[str, Any]:
        names = "allowed", "quantity", "ordering", "changing", "variation", "carrying"
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def of_customers(self, which: np.ndarray) -> Self:
        cluster = np.unique(self.cluster[which], return_inverse=True)[1]
        rows = {
            name: getattr(self, name)[which] for name in ("customers", "demand", "holding_cost")
        }
        rows |= {name: table[which] for name, table in self._tables.items()}
        rows["may_miss"] = None if self.may_miss is None else self.may_miss[which]
        return replace(self, cluster=cluster, may_serve=self.may_serve[:, which], **rows)

    def of_patterns(self, which: np.ndarray) -> Self:
        columns = {name: table[:, which] for name, table in self._tables.items()}
        patterns = tuple(self.patterns[n] for n in which)
        return replace(self, patterns=patterns, deliveries=self.deliveries[which], **columns)


def services_of(problem: Problem) -> Services:
    """The customers' own rules and costs. Whether a vehicle has room is left to the resources."""
    customers = problem.customers
    patterns = problem.patterns
    deliveries = np.array([pattern.deliveries for pattern in patterns])
    demand = np.array([problem.demand_of(c) for c in customers], dtype=float)
    quantity = demand[:, None] / deliveries
    storage = np.array([c.max_quantity or np.inf for c in customers]) * (1 + LOAD_TOLERANCE)
    has_storage = quantity * storage_factors(problem, patterns) <= storage[:, None]
    clusters = np.array([c.cluster or "" for c in customers], dtype=object)
    return Services(
        weekdays=problem.calendar.weekdays,
        patterns=patterns,
        deliveries=deliveries,
        customers=np.array([c.id for c in customers], dtype=object),
        demand=demand,
        cluster=np.unique(clusters, return_inverse=True)[1],
        holding_cost=np.array(problem.each("holding_cost"), float),
        may_serve=np.array([[c.takes(kind) for c in customers] for kind in problem.vehicle_types]),
        allowed=suits_timing(problem) & keeps_pins(problem) & has_storage,
        quantity=quantity,
        ordering=np.outer(np.array(problem.each("order_cost"), float), deliveries),
        changing=_changing(problem),
        variation=variation(problem, patterns) if problem.levels else None,
        service_z=z_of(problem.service_level) if problem.service_level else None,
        stock_z=z_of(problem.in_stock_level),
        carrying=_carrying(problem, quantity, deliveries),
    )


def storage_factors(problem: Problem, patterns: Sequence[Pattern]) -> np.ndarray:
    """By pattern: the storage that it needs, in deliveries."""
    return np.array([problem.calendar.storage_factor(pattern.weekdays) for pattern in patterns])


def _carrying(problem: Problem, quantity: np.ndarray, deliveries: np.ndarray) -> np.ndarray | None:
    if not (carrier := problem.carrier):
        return None
    each = np.array([np.inf if cost is None else cost for cost in carrier_costs(problem)], float)
    each[[CARRIER not in (c.vehicle_types or [CARRIER]) for c in problem.customers]] = np.inf
    takes = quantity <= (carrier.max_quantity or np.inf) * (1 + LOAD_TOLERANCE)
    charge = (each[:, None] + (carrier.unit_cost or 0) * quantity) * deliveries
    return np.where(takes, charge, np.inf)


def _changing(problem: Problem) -> np.ndarray | None:
    if not problem.today or not any(problem.each("change_cost")):
        return None
    differs = has_other_days(problem, partial(days_within, problem.today))
    return differs * np.array(problem.each("change_cost"), float)[:, None]


def keeps_pins(problem: Problem) -> np.ndarray:
    """Booleans that broadcast to `[customer, pattern]`."""
    if not any(customer.pinned or customer.pinned_days for customer in problem.customers):
        return np.ones((len(problem.customers), 1), bool)
    return ~has_other_days(problem, partial(held_days, problem))


def has_other_days(problem: Problem, days_in: Callable[[Span], dict[str, int]]) -> np.ndarray:
    """Booleans `[customer, pattern]`: it has other days than the customer's in `days_in`."""
    patterns = problem.patterns
    differs = np.zeros((len(problem.customers), len(patterns)), bool)
    for span in {pattern.span for pattern in patterns}:
        given = days_in(span)
        in_span = np.flatnonzero([pattern.span == span for pattern in patterns])
        offers = np.array([day_bits(patterns[n]) for n in in_span], object)
        rows = {days: offers != days for days in {*given.values()}}
        for number, customer in enumerate(problem.customers):
            if customer.id in given:
                differs[number, in_span] = rows[given[customer.id]]
    return differs


def suits_timing(problem: Problem) -> np.ndarray:
    """Booleans `[customer, pattern]`: it is on offer to the customer, and suits its days."""
    customers = problem.customers
    patterns = problem.patterns
    rhythms = [own_day_sets(problem, customer) for customer in customers]
    rows = {day_sets: _on_offer(problem.calendar, day_sets, patterns) for day_sets in set(rhythms)}
    needs = np.array([_bits(pattern.weekdays) for pattern in patterns], dtype=np.uint8)
    is_open = np.array([_bits(open_days(problem, c)) for c in customers], dtype=np.uint8)
    every = np.array([pattern.every_weeks for pattern in patterns])
    longest = np.array([problem.shelf_life(c) or np.inf for c in customers], dtype=float)
    shortest = np.array([c.min_weeks or 1 for c in customers])
    in_time = (shortest[:, None] <= every) & (every <= longest[:, None])
    offered = np.array([rows[rhythm] for rhythm in rhythms])
    return offered & (needs & ~is_open[:, None] == 0) & in_time


def own_day_sets(problem: Problem, customer: Customer) -> DaySets | None:
    """The weekly patterns that take the calendar's place for this customer, if any do."""
    if customer.day_sets or not customer.visits_per_week:
        return customer.day_sets
    return problem.calendar.evenly_spaced(customer.visits_per_week, open_days(problem, customer))


def _on_offer(
    calendar: Calendar, day_sets: DaySets | None, patterns: Sequence[Pattern]
) -> np.ndarray:
    if day_sets is None:
        offered = set(calendar.patterns)
    else:
        offered = {calendar.spelt(calendar.weekly(days)) for days in day_sets}
    return np.array([pattern in offered for pattern in patterns])


def open_days(problem: Problem, customer: Customer) -> tuple[Weekday, ...]:
    days = customer.weekdays or WEEKDAYS
    if not customer.opening_hours:
        return days
    return tuple(day for day in days if problem.windows(customer, day))


def _bits(weekdays: tuple[Weekday, ...]) -> int:
    return sum(1 << WEEKDAYS.index(weekday) for weekday in weekdays)
