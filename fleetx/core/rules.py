"""The rules that a plan must keep, each told in a sentence when it is broken."""

from collections import Counter
from collections.abc import Iterator

from fleetx.core.plan import Assignment, Plan, Trip
from fleetx.core.problem import LOAD_TOLERANCE, Customer, Problem, VehicleType


def unknown_names(problem: Problem, plan: Plan) -> Iterator[str]:
    """Customers and vehicle types that the problem lacks, and that therefore have no price."""
    customers = {customer.id for customer in problem.customers}
    types = {kind.name for kind in problem.vehicle_types}
    for line in plan.assignments:
        if line.customer not in customers:
            yield f"customer {line.customer} is in the plan but not in the problem"
        elif line.vehicle_type not in types:
            yield f"customer {line.customer}: the problem has no vehicle type {line.vehicle_type}"


def broken_rules(problem: Problem, plan: Plan) -> Iterator[str]:
    """Every rule broken by a plan whose names are all known."""
    customers = {customer.id: customer for customer in problem.customers}
    types = {kind.name: kind for kind in problem.vehicle_types}
    quantity = quantities(problem, plan)
    yield from _coverage(problem, plan)
    yield from _fleet(plan, types)
    for line in plan.assignments:
        for fault in _service(problem, customers[line.customer], line):
            yield f"customer {line.customer}: {fault}"
    for trip in plan.trips:
        load = sum(quantity[name] for name in trip.customers)
        clusters = {customers[name].cluster for name in trip.customers}
        for fault in _trip(problem, trip, types[trip.vehicle_type], load, clusters):
            others = f" and {len(trip.days) - 1} more days" if len(trip.days) > 1 else ""
            yield f"vehicle {trip.vehicle}, {trip.days[0]}{others}: {fault}"


def quantities(problem: Problem, plan: Plan) -> dict[str, float]:
    """The units in each delivery, by customer."""
    demand = {customer.id: customer.annual_demand for customer in problem.customers}
    return {a.customer: demand[a.customer] / a.pattern.deliveries for a in plan.assignments}


def _coverage(problem: Problem, plan: Plan) -> Iterator[str]:
    times = Counter(line.customer for line in plan.assignments)
    for customer in problem.customers:
        if times[customer.id] == 0:
            yield f"customer {customer.id} is not served"
        elif times[customer.id] > 1:
            yield f"customer {customer.id} is in the plan {times[customer.id]} times"


def _fleet(plan: Plan, types: dict[str, VehicleType]) -> Iterator[str]:
    for vehicle, kind in dict.fromkeys((a.vehicle, a.vehicle_type) for a in plan.assignments):
        if kind != plan.vehicles[vehicle]:
            yield f"vehicle {vehicle} has two types, {plan.vehicles[vehicle]} and {kind}"
    for kind, count in Counter(plan.vehicles.values()).items():
        most = types[kind].max_count
        if most is not None and count > most:
            yield f"the plan uses {count} vehicles of type {kind}, and its max_count is {most}"


def _service(problem: Problem, customer: Customer, line: Assignment) -> Iterator[str]:
    pattern, open_on = line.pattern, customer.weekdays or line.pattern.weekdays
    if problem.calendar.find(pattern) is None:
        yield (
            f"the calendar does not offer {'+'.join(pattern.weekdays)} with every_weeks "
            f"{pattern.every_weeks} and first_week {pattern.first_week}"
        )
    if closed := [day for day in pattern.weekdays if day not in open_on]:
        yield f"served on {'+'.join(closed)}, but open only on {'+'.join(open_on)}"
    if customer.max_weeks and pattern.every_weeks > customer.max_weeks:
        yield f"served every {pattern.every_weeks} weeks, and max_weeks is {customer.max_weeks}"
    quantity = customer.annual_demand / pattern.deliveries
    if customer.max_quantity and quantity > customer.max_quantity * (1 + LOAD_TOLERANCE):
        yield f"gets {quantity:.8g} at a time, and max_quantity is {customer.max_quantity:.8g}"


def _trip(
    problem: Problem, trip: Trip, kind: VehicleType, load: float, clusters: set[str | None]
) -> Iterator[str]:
    if load > kind.capacity * (1 + LOAD_TOLERANCE):
        yield f"carries {load:.8g}, and its capacity is {kind.capacity:.8g}"
    if problem.max_stops and len(trip.customers) > problem.max_stops:
        yield f"makes {len(trip.customers)} stops, and max_stops is {problem.max_stops}"
    if len(clusters) > 1:
        yield f"mixes clusters {', '.join(sorted(name or '(none)' for name in clusters))}"
