"""What it is worth to stay near a known plan: the stated `vehicle_change_cost`, and a preference.

The preference has a price too, so that a search can weigh it. No reported cost includes that.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from fleetx.plan.naming import Claim, named_by
from fleetx.plan.today import moved, vehicles_within
from fleetx.problem.calendar import YEAR, Span
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem

# For naming alone, any price does that lets the stated costs go first.
TOKEN_PRICE = 1e-6


@dataclass(frozen=True, eq=False)
class Loyalty:
    problem: Problem
    """As the user stated it."""
    plan: Plan
    """The plan to stay near. It is in the problem's seasons."""
    preferring: frozenset[str]
    """The customers who would rather keep that plan's vehicles."""
    is_asked_for: bool = False
    """By `keep`. They then keep their days too, and the cost of that has no cap."""
    asked_price: float | None = None
    """What a move must save, if the user has said."""

    @classmethod
    def to_today(cls, problem: Problem, today: Plan) -> "Loyalty":
        """A customer with a `vehicle_change_cost`, even of 0, has no preference beside that."""
        costs = zip(problem.customers, problem.each("vehicle_change_cost"), strict=True)
        preferring = (customer.id for customer, cost in costs if problem.today and cost is None)
        return cls(problem, today, frozenset(preferring))

    @classmethod
    def to_start(cls, problem: Problem, start: Plan, price: float | None) -> "Loyalty":
        everybody = frozenset(customer.id for customer in problem.customers)
        return cls(problem, start, everybody, is_asked_for=True, asked_price=price)

    @property
    def is_firm(self) -> bool:
        """Whether the user has asked for it. A plan that ignores it is then no answer."""
        return self.is_asked_for or self.problem.prices_vehicle_change

    @property
    def has_stated_price(self) -> bool:
        return self.asked_price is not None or self.problem.prices_vehicle_change

    @property
    def steers(self) -> bool:
        """If not, it only gives the vehicles their names."""
        return bool(self.preferring) or self.is_firm

    @cached_property
    def vehicles(self) -> dict[str, str]:
        """The type of each vehicle that a customer may have a claim to."""
        today = self.problem.today
        is_priced = today and self.problem.prices_vehicle_change
        return (today.vehicles if today and is_priced else {}) | self.plan.vehicles

    def claims(self, span: Span, price: float) -> Iterator[Claim]:
        """In one season, with the preference at this price."""
        yield from self._stated_claims
        for name, vehicles in vehicles_within(self.plan, span).items():
            if name in self.preferring:
                yield Claim(name, vehicles, price)

    def named(self, plan: Plan) -> Plan:
        """The same plan, with those names for its vehicles that most customers know."""

        def claims(span: Span) -> Iterator[Claim]:
            yield from self.claims(span, self.asked_price or 0)
            for name, vehicles in vehicles_within(self.plan, span).items():
                yield Claim(name, vehicles, TOKEN_PRICE)

        return named_by(plan, self.vehicles, claims)

    def moves_in(self, plan: Plan) -> int:
        """How often the preference's price is due: for other vehicles, and for other days."""
        count = len(moved(self.plan, plan)) if self.is_asked_for else 0
        for span in {line.pattern.span for line in plan.assignments}:
            old = vehicles_within(self.plan, span)
            for name, vehicles in vehicles_within(plan.in_season(span), span).items():
                if name in self.preferring and not vehicles <= old.get(name, vehicles):
                    count += 1
        return count

    @cached_property
    def _stated_claims(self) -> list[Claim]:
        problem = self.problem
        if not problem.today:
            return []
        todays = vehicles_within(problem.today, YEAR)
        costs = zip(problem.customers, problem.each("vehicle_change_cost"), strict=True)
        return [Claim(c.id, todays[c.id], cost) for c, cost in costs if cost and c.id in todays]
