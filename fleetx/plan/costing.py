"""The one place where a plan is checked and priced."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from math import fsum
from typing import Self

from fleetx.plan.changeovers import overlong_waits
from fleetx.plan.replay import Replay, replay
from fleetx.plan.rules import broken_rules, owned_fleet, rented_fleet, renting_faults, unknown_names
from fleetx.plan.timetable import Driver, Timetable, by_season
from fleetx.plan.today import moved, reassigned
from fleetx.plan.violations import placed
from fleetx.problem.distances import Distances
from fleetx.problem.levels import z_of
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem

EXTENSION = "extension"


@dataclass(frozen=True)
class Evaluation:
    """What a plan costs a year, and the rules that it breaks."""

    costs: dict[str, float]
    """Ownership, holding, ordering, stops and trips; and each further part that is priced."""
    fleet: dict[str, int]
    """The number of vehicles of each of the problem's types."""
    violations: tuple[str, ...]
    replay: Replay | None = None
    """How the plan fares on the problem's `orders`."""
    rented: dict[str, dict[str, int]] = field(default_factory=dict)
    """By season and type, where the problem has seasons or renting. `fleet` is what is owned."""
    idle: dict[str, int] = field(default_factory=dict)
    """Of the `fleet`, by type: those that `min_count` keeps, and that never go out."""
    by_carrier: tuple[str, ...] = ()
    """The customers who go by carrier, in any season."""

    @property
    def total_cost(self) -> float:
        return fsum(self.costs.values())

    @property
    def running_cost(self) -> float:
        """All but the costs of change and of an extension, which today's plan does not have."""
        return fsum(cost for part, cost in self.costs.items() if part not in ("change", EXTENSION))

    @property
    def cost_without_extension(self) -> float:
        return fsum(cost for part, cost in self.costs.items() if part != EXTENSION)

    @property
    def feasible(self) -> bool:
        return not self.violations

    def with_extension(self, cost: float | None) -> Self:
        """Only a user's own code knows that part, so the check cannot price it."""
        return self if cost is None else replace(self, costs=self.costs | {EXTENSION: cost})


def evaluate(problem: Problem, plan: Plan, distances: Distances | None = None) -> Evaluation:
    """Check a plan and price it, with its stops in the order that it gives.

    A caller that has the problem's `distances` saves building them again.
    """
    if problem.is_seasonal:
        return _over_seasons(problem, plan, distances)
    violations = list(unknown_names(problem, plan))
    if violations:
        plan = plan.known_to(problem)
    if problem.has_opening_hours:
        plan = plan.by_weekday()
    driver = Driver(problem, plan, distances)
    timetables = []
    if problem.day_rules or problem.counts_hours:
        timetables = [*map(driver.drive_shift, plan.shifts)]
    violations.extend(broken_rules(driver, plan, timetables))
    if any(line.rented for line in plan.assignments):
        violations.append("the plan rents a vehicle, and no type has a rental_cost")
    used = Counter(plan.vehicles.values())
    return _with_fleet(problem, plan, used, _costs(driver, plan, timetables), violations)


def _with_fleet(
    problem: Problem, plan: Plan, used: Counter[str], costs: dict[str, float], faults: list[str]
) -> Evaluation:
    """`used` are the owned vehicles that go out."""
    types = problem.vehicle_types
    fleet = {kind.name: max(used[kind.name], kind.min_count or 0) for kind in types}
    owning = {"ownership": fsum(kind.ownership_cost * fleet[kind.name] for kind in types)}
    return Evaluation(
        costs=owning | {part: cost for part, cost in costs.items() if part not in owning},
        fleet=fleet,
        violations=tuple(faults),
        idle={name: count - used[name] for name, count in fleet.items() if count > used[name]},
        by_carrier=tuple(dict.fromkeys(line.customer for line in plan.carried)),
    )


def _over_seasons(problem: Problem, plan: Plan, distances: Distances | None) -> Evaluation:
    known = plan.known_to(problem)
    violations = [*unknown_names(problem, plan), *renting_faults(problem, known)]
    rented = _rented_by_season(problem, known)
    costs = defaultdict[str, float](float)
    if problem.may_rent:
        costs["renting"] = _rent(problem, rented)
    for season, part in by_season(problem, known):
        result = _in_one_season(season, part, distances)
        name = season.calendar.span.name
        violations += [placed(f"in {name}, ", v) if name else v for v in result.violations]
        for item, cost in result.costs.items():
            costs[item] += cost
    spans = problem.spans
    if any(line.pattern.span not in spans for line in known.assignments):
        violations.append("the plan has rows for a season that the problem lacks")
    violations += overlong_waits(problem, known)
    evaluation = _with_fleet(problem, known, owned_fleet(known), costs, violations)
    return replace(evaluation, rented=rented)


def _in_one_season(season: Problem, plan: Plan, distances: Distances | None) -> Evaluation:
    """Within a season all vehicles are free, and none counts as rented."""
    with_demand = {customer.id for customer in season.customers}
    lines = [replace(line, rented=False) for line in plan.assignments]
    needless = dict.fromkeys(line.customer for line in lines if line.customer not in with_demand)
    needed = tuple(line for line in lines if line.customer in with_demand)
    result = evaluate(season, replace(plan, assignments=needed), distances)
    faults = (f"customer {name} is served, and has no demand" for name in needless)
    return replace(result, violations=(*faults, *result.violations))


def _rented_by_season(problem: Problem, plan: Plan) -> dict[str, dict[str, int]]:
    counts = rented_fleet(plan)
    types = [kind.name for kind in problem.vehicle_types]
    return {span.name: {kind: counts[span.name, kind] for kind in types} for span in problem.spans}


def _rent(problem: Problem, rented: dict[str, dict[str, int]]) -> float:
    def weeks(kind: str) -> int:
        return sum(rented[span.name][kind] * span.length for span in problem.spans)

    return fsum((kind.rental_cost or 0) * weeks(kind.name) for kind in problem.vehicle_types)


def with_replay(
    evaluation: Evaluation, problem: Problem, plan: Plan, distances: Distances
) -> Evaluation:
    """For a finished plan. A method, which checks thousands, does without."""
    if problem.orders is None:
        return evaluation
    return replace(evaluation, replay=replay(problem, plan, distances))


def _costs(driver: Driver, plan: Plan, timetables: list[Timetable]) -> dict[str, float]:
    """All but the vehicles'."""
    problem = driver.problem
    types = driver.types
    quantity = driver.quantity

    def price(name: str, key: str) -> float:
        return problem.value_for(driver.customers[name], key)

    served = plan.patterns
    costs = {"holding": fsum(price(name, "holding_cost") * quantity[name] / 2 for name in served)}
    if problem.in_stock_level:
        held = fsum(price(name, "holding_cost") * driver.quantity_sd[name] for name in served)
        costs["safety_stock"] = z_of(problem.in_stock_level) * held
    costs["ordering"] = fsum(price(name, "order_cost") * served[name].deliveries for name in served)
    costs["stops"] = fsum(
        (types[line.vehicle_type].stop_cost or 0) * line.pattern.deliveries for line in plan.driven
    )
    costs["trips"] = float(problem.trip_cost * sum(len(trip.days) for trip in plan.trips))
    if problem.priced_by_km:
        km = (driver.distances.legs(t.customers, t.vehicle_type).sum() for t in plan.trips)
        costs["kilometres"] = fsum(
            (types[trip.vehicle_type].km_cost or 0) * its_km * len(trip.days)
            for trip, its_km in zip(plan.trips, km, strict=True)
        )
    if problem.type_keys("hour_cost"):
        costs["hours"] = fsum(
            (types[shift.vehicle_type].hour_cost or 0) * timetable.minutes / 60 * len(shift.days)
            for shift, timetable in zip(plan.shifts, timetables, strict=True)
        )
    if problem.carrier:
        each = driver.carrier_cost
        unit = problem.carrier.unit_cost or 0
        costs["carrier"] = fsum(
            ((each[a.customer] or 0) + unit * quantity[a.customer]) * a.pattern.deliveries
            for a in plan.carried
        )
    if problem.today and problem.prices_change:
        charges = [price(name, "change_cost") for name, _ in moved(problem.today, plan)]
        for name, _ in reassigned(problem.today, plan):
            charges.append(price(name, "vehicle_change_cost") or 0)
        costs["change"] = fsum(charges)
    return costs
