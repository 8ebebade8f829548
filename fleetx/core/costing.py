"""The one place where a plan is checked and priced."""

from collections import Counter
from dataclasses import dataclass
from math import fsum

from fleetx.core.distances import Distances
from fleetx.core.plan import Plan
from fleetx.core.problem import Problem
from fleetx.core.rules import broken_rules, quantities, unknown_names


@dataclass(frozen=True)
class Evaluation:
    """What a plan costs a year, and the rules that it breaks."""

    costs: dict[str, float]
    """By part: ownership, holding, ordering, stops, trips and, with `km_cost`, kilometres."""
    fleet: dict[str, int]
    """The number of vehicles of each of the problem's types."""
    violations: tuple[str, ...]

    @property
    def total_cost(self) -> float:
        return fsum(self.costs.values())

    @property
    def feasible(self) -> bool:
        return not self.violations


def evaluate(problem: Problem, plan: Plan, distances: Distances | None = None) -> Evaluation:
    """Check a plan and price it, with its stops in the order that it gives.

    A caller that has the problem's `distances` saves building them again.
    """
    violations = list(unknown_names(problem, plan))
    if violations:
        plan = _known_part(problem, plan)
    violations.extend(broken_rules(problem, plan))
    counts = Counter(plan.vehicles.values())
    fleet = {kind.name: counts[kind.name] for kind in problem.vehicle_types}
    return Evaluation(_costs(problem, plan, distances), fleet, tuple(violations))


def _costs(problem: Problem, plan: Plan, distances: Distances | None) -> dict[str, float]:
    customers = {customer.id: customer for customer in problem.customers}
    types = {kind.name: kind for kind in problem.vehicle_types}
    quantity = quantities(problem, plan)
    lines = [(customers[line.customer], line) for line in plan.assignments]
    stops = [(types[line.vehicle_type], line.pattern.deliveries) for line in plan.assignments]
    costs = {
        "ownership": fsum(types[kind].ownership_cost for kind in plan.vehicles.values()),
        "holding": fsum(problem.holding_cost_of(c) * quantity[c.id] / 2 for c, _ in lines),
        "ordering": fsum(problem.order_cost_of(c) * a.pattern.deliveries for c, a in lines),
        "stops": fsum((t.stop_cost or 0) * deliveries for t, deliveries in stops),
        "trips": float(problem.trip_cost * sum(len(trip.days) for trip in plan.trips)),
    }
    if problem.priced_by_km:
        distances = distances or Distances(problem)
        costs["kilometres"] = fsum(
            (types[t.vehicle_type].km_cost or 0) * distances.legs(t.customers).sum() * len(t.days)
            for t in plan.trips
        )
    return costs


def _known_part(problem: Problem, plan: Plan) -> Plan:
    customers = {customer.id for customer in problem.customers}
    types = {kind.name for kind in problem.vehicle_types}
    known = (a for a in plan.assignments if a.customer in customers and a.vehicle_type in types)
    return Plan(tuple(known), plan.routes)
