"""What came of routing each date's real orders with a plan's fleet."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

from fleetx.plan.timetable import Timetable
from fleetx.problem.problem import Problem

Goods = tuple[float, ...]
"""Units by product, in the problem's order. With no products, all goods count as one."""


class Drop(NamedTuple):
    """What a customer gets at one stop."""

    customer: str
    goods: Goods
    planned_vehicle: str
    """Empty if this is none of the customer's delivery days."""

    @property
    def units(self) -> float:
        return sum(self.goods)


class Route(NamedTuple):
    """One vehicle's day, or the carrier's."""

    date: date
    vehicle: str
    vehicle_type: str
    drops: tuple[Drop, ...]
    """In the order of the day."""
    timetable: Timetable | None
    """None for the carrier."""
    costs: dict[str, float]
    """By part."""

    @property
    def units(self) -> float:
        return sum(drop.units for drop in self.drops)

    @property
    def moved(self) -> Iterator[Drop]:
        return filter(self.is_moved, self.drops)

    def is_moved(self, drop: Drop) -> bool:
        """Whether the plan gives this stop to another vehicle."""
        return drop.planned_vehicle not in ("", self.vehicle)


class Late(NamedTuple):
    customer: str
    units: float
    due: date
    delivered: date | None
    """None if it is still owed after the last date."""
    product: str = ""


@dataclass(frozen=True)
class Trial:
    """A plan dispatched on the orders that it was made from, or on a sample of their days."""

    fill_rate: float
    stops: int
    moved_stops: int
    days: int
    days_in_history: int
    most_late: dict[str, float]
    """The few customers with the most late units, and their shares of all of those."""


Obstacle = Literal["fleet", "rules", "time", "orders"]


@dataclass(frozen=True)
class Sizing:
    """How a solution stands to its problem's fill rate."""

    trial: Trial
    room: float
    """Its vehicles hold deliveries that are larger than their mean by this share."""
    mean_cost: float
    """Of the first plan, which had no room, like `mean_fill_rate`."""
    mean_fill_rate: float
    obstacle: Obstacle | None
    """None if the rate is reached."""


@dataclass(frozen=True)
class Dispatch:
    problem: Problem
    first: date
    last: date
    routes: tuple[Route, ...]
    """By date, and then by vehicle."""
    late: tuple[Late, ...]
    units: float
    """Those that were due, but not on a holiday."""
    late_units: float
    """Of those, the ones that did not arrive on their day."""
    waiting_units: float
    """Ordered, and due only after the last date."""
    unplanned: tuple[str, ...]
    """The customers who had something due, and have no days in the plan."""
    seconds: float
    interrupted: bool
    """If so, `last` is the last date that was done."""

    @property
    def fill_rate(self) -> float:
        return 1 - self.late_units / self.units if self.units else 1.0

    @property
    def undelivered_units(self) -> float:
        return sum(late.units for late in self.late if late.delivered is None)

    @cached_property
    def stops(self) -> int:
        return sum(len(route.drops) for route in self.routes)

    @cached_property
    def moved_stops(self) -> int:
        return sum(1 for route in self.routes for _ in route.moved)

    @cached_property
    def costs(self) -> dict[str, float]:
        """Of driving on these dates, by part."""
        costs: Counter[str] = Counter()
        for route in self.routes:
            costs.update(route.costs)
        return dict(costs)

    @property
    def cost(self) -> float:
        return sum(self.costs.values())
