"""The rules that a plan must keep, each told in a sentence when it is broken."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise, zip_longest

from fleetx.plan.loads import trip_loads
from fleetx.plan.lone_stops import LoneStops
from fleetx.plan.pins import held_days
from fleetx.plan.timetable import Driver, Timetable
from fleetx.plan.today import days_within
from fleetx.plan.violations import Mistimed, Tightened, placed
from fleetx.problem.calendar import Calendar, Pattern
from fleetx.problem.levels import z_of
from fleetx.problem.plan import Assignment, Plan, Shift
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer, VehicleType
from fleetx.problem.schema import LOAD_TOLERANCE, as_text
from fleetx.problem.times import TIME_TOLERANCE, short_text

NOT_IN_PLAN = "is not served"
NOT_IN_PROBLEM = "is in the plan but not in the problem"


def unknown_names(problem: Problem, plan: Plan) -> Iterator[str]:
    """Customers and vehicle types that the problem lacks, and that therefore have no price."""
    customers = {customer.id for customer in problem.customers}
    types = {kind.name for kind in problem.vehicle_types}
    for line in plan.assignments:
        if line.customer not in customers:
            yield f"customer {line.customer} {NOT_IN_PROBLEM}"
        elif line.by_carrier and not problem.carrier:
            yield f"customer {line.customer}: the problem has no carrier"
        elif not line.by_carrier and line.vehicle_type not in types:
            yield f"customer {line.customer}: the problem has no vehicle type {line.vehicle_type}"


def broken_rules(driver: Driver, plan: Plan, timetables: Sequence[Timetable]) -> Iterator[str]:
    """Every rule broken by a plan whose names are all known.

    `timetables` are those of its shifts, or empty if no rule needs them.
    """
    problem = driver.problem
    customers = driver.customers
    yield from _coverage(problem, plan)
    yield from _fleet(plan, driver.types)
    for name, pattern in plan.patterns.items():
        for fault in _service(problem, customers[name], pattern):
            yield placed(f"customer {name}: ", fault)
    for line in plan.assignments:
        allowed = customers[line.customer].vehicle_types
        if allowed and line.vehicle_type not in allowed:
            driven = f"{line.vehicle} is of type {line.vehicle_type}"
            how = "it goes by carrier" if line.by_carrier else driven
            yield f"customer {line.customer}: {how}, and its vehicle_types are {as_text(allowed)}"
    yield from _carrier(driver, plan)
    yield from _pins(driver, plan)
    for shift, timetable in zip_longest(plan.shifts, timetables):
        for fault in day_faults(driver, shift.vehicle_type, shift.trips, timetable):
            yield placed(_when(shift), fault)
    if problem.service_level:
        yield from LoneStops(driver, partial(_service, problem)).faults(plan)


def _pins(driver: Driver, plan: Plan) -> Iterator[str]:
    span = driver.problem.calendar.span
    held = held_days(driver.problem, span)
    if not held:
        return
    for name, days in days_within(plan, span).items():
        if held.get(name, days) == days:
            continue
        if stated := driver.customers[name].pinned_days:
            yield f"customer {name}: it has other days than its pinned_days, {stated}"
        else:
            yield f"customer {name}: it is pinned, and has other days than today's"


def _when(shift: Shift) -> str:
    others = f" and {len(shift.days) - 1} more days" if len(shift.days) > 1 else ""
    return f"vehicle {shift.vehicle}, {shift.days[0]}{others}: "


def renting_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    """The rules on the fleet that span the seasons."""
    types = {kind.name: kind for kind in problem.vehicle_types}
    held = dict.fromkeys((a.vehicle, a.vehicle_type, a.rented) for a in plan.driven)
    for vehicle, count in Counter(vehicle for vehicle, *_ in held).items():
        if count > 1:
            yield f"vehicle {vehicle} has two types, or is both owned and rented"
    for name, count in owned_fleet(plan).items():
        if (most := types[name].max_count) is not None and count > most:
            yield f"the plan owns {count} vehicles of type {name}, and its max_count is {most}"
    for (season, name), count in rented_fleet(plan).items():
        when = f" in {season}" if season else ""
        rents = f"the plan rents {count} of type {name}{when}"
        if types[name].rental_cost is None:
            yield f"{rents}, which has no rental_cost"
        elif (most := types[name].max_rented) is not None and count > most:
            yield f"{rents}, and its max_rented is {most}"


def owned_fleet(plan: Plan) -> Counter[str]:
    return Counter({a.vehicle: a.vehicle_type for a in plan.driven if not a.rented}.values())


def rented_fleet(plan: Plan) -> Counter[tuple[str, str]]:
    """By season and type."""
    rented = {(a.pattern.season, a.vehicle_type, a.vehicle) for a in plan.driven if a.rented}
    return Counter((season, kind) for season, kind, _ in sorted(rented))


def day_faults(
    driver: Driver, vehicle_type: str, trips: Sequence[Sequence[str]], timetable: Timetable | None
) -> Iterator[str]:
    kind = driver.types[vehicle_type]
    for number, names in enumerate(trips, start=1):
        for fault in trip_faults(driver, kind, names):
            yield f"trip {number} {fault}" if len(trips) > 1 else fault
    if len(trips) > (kind.max_trips or 1):
        yield f"makes {len(trips)} trips, and max_trips is {kind.max_trips or 1}"
    if timetable is None:
        return
    if (missing := driver.distances.missing) is not None:
        for names in trips:
            legs = pairwise(driver.distances.path(names, vehicle_type))
            for leg, ends in zip(legs, pairwise(["the depot", *names, "the depot"]), strict=True):
                if missing[leg]:
                    yield f"drives from {ends[0]} to {ends[1]}, where there is no road"
    yield from map(Mistimed, _time_faults(kind, timetable))
    if kind.max_km and timetable.km > kind.max_km * (1 + LOAD_TOLERANCE):
        yield f"drives {timetable.km:.8g} km, and max_km is {kind.max_km:.8g}"


def _time_faults(kind: VehicleType, timetable: Timetable) -> Iterator[str]:
    for call in timetable.calls:
        if call.late > TIME_TOLERANCE and call.customer:
            closes = short_text(call.leg.windows[0][1])
            yield f"is {_minutes(call.late)} late at {call.customer}, which closes at {closes}"
        elif call.late > TIME_TOLERANCE:
            yield f"is back {_minutes(call.late)} after its depot closes"
    if kind.max_hours and (over := timetable.minutes - 60 * kind.max_hours) > TIME_TOLERANCE:
        yield f"works {_minutes(over)} over its max_hours of {kind.max_hours:.6g}"
    if (most := kind.break_after_hours) and timetable.longest_work > 60 * most + TIME_TOLERANCE:
        works = f"works {_minutes(timetable.longest_work)} with no break"
        yield f"{works}, and its break_after_hours is {most:.6g}"


def trip_faults(driver: Driver, kind: VehicleType, names: Sequence[str]) -> Iterator[str]:
    problem = driver.problem
    customers = [driver.customers[name] for name in names]
    fill = problem.max_fill * (1 + LOAD_TOLERANCE)
    share = f", of which max_fill allows {problem.max_fill:.4g}" if problem.max_fill < 1 else ""
    for key, limit, mean, sds, product in trip_loads(driver, kind, names):
        # `LoneStops` judges the room of a customer who rides alone.
        room = z_of(problem.service_level) * math.hypot(*sds) if len(sds) > 1 else 0
        if mean + room <= limit * fill:
            continue
        takes = f"{'weighs' if key == 'payload' else 'carries'} {mean:.8g}"
        if product:
            takes += f" of {product}"
        more = f", needs {room:.8g} more for its service_level" if room else ""
        if limit:
            yield f"{takes}{more}, and its {key} is {limit:.8g}{share}"
        else:
            yield f"{takes}, and has no compartment for that"
    if problem.max_stops and len(names) > problem.max_stops:
        yield f"makes {len(names)} stops, and max_stops is {problem.max_stops}"
    if len(clusters := {customer.cluster for customer in customers}) > 1:
        yield f"mixes clusters {', '.join(sorted(name or '(none)' for name in clusters))}"


def _minutes(amount: float) -> str:
    figure = f"{amount:,.0f}" if amount >= 10 else f"{amount:.2g}"
    return "1 minute" if figure == "1" else f"{figure} minutes"


def _coverage(problem: Problem, plan: Plan) -> Iterator[str]:
    lines = defaultdict[str, list[Assignment]](list)
    for line in plan.assignments:
        lines[line.customer].append(line)
    for name in (customer.id for customer in problem.customers):
        rows = lines[name]
        if not rows:
            yield f"customer {name} {NOT_IN_PLAN}"
        elif len(rows) > 1 and problem.same_vehicle:
            yield f"customer {name} is in the plan {len(rows)} times"
        elif len(rows) > 1 and any(row.by_carrier for row in rows):
            yield f"customer {name} goes only in part by carrier"
        elif len({row.pattern.weeks for row in rows}) > 1:
            yield f"customer {name} has rows that differ in every_weeks or first_week"
        elif sum(len(row.pattern.weekdays) for row in rows) > len(plan.patterns[name].weekdays):
            yield f"customer {name} has two rows for one weekday"


def _carrier(driver: Driver, plan: Plan) -> Iterator[str]:
    most = getattr(driver.problem.carrier, "max_quantity", None) or math.inf
    for name in (line.customer for line in plan.carried):
        if driver.carrier_cost[name] is None:
            yield f"customer {name}: the carrier does not go there, since it has no carrier_cost"
        if (quantity := driver.quantity[name]) > most * (1 + LOAD_TOLERANCE):
            yield f"customer {name}: gets {quantity:.8g}, and the carrier takes up to {most:.8g}"


def _fleet(plan: Plan, types: dict[str, VehicleType]) -> Iterator[str]:
    for vehicle, kind in dict.fromkeys((a.vehicle, a.vehicle_type) for a in plan.driven):
        if kind != plan.vehicles[vehicle]:
            yield f"vehicle {vehicle} has two types, {plan.vehicles[vehicle]} and {kind}"
    for kind, count in Counter(plan.vehicles.values()).items():
        most = types[kind].max_count
        if most is not None and count > most:
            yield f"the plan uses {count} vehicles of type {kind}, and its max_count is {most}"


def _service(problem: Problem, customer: Customer, pattern: Pattern) -> Iterator[str]:
    open_on = customer.weekdays or pattern.weekdays
    days = "+".join(pattern.weekdays)
    served = f"served on {days} with every_weeks {pattern.every_weeks}"
    is_weekly = len(pattern.weeks) == pattern.span.length
    if customer.day_sets:
        if not is_weekly or {*pattern.weekdays} not in map(set, customer.day_sets):
            yield f"{served}, and its day_sets are {as_text(customer.day_sets)}"
    elif visits := customer.visits_per_week:
        working = {*pattern.weekdays} <= {*problem.calendar.weekdays}
        if not working or not is_weekly or len(pattern.weekdays) != visits:
            yield f"{served}, and needs {visits} of the working days every week"
        else:
            yield from _spacing(problem, customer, pattern)
    elif problem.calendar.find(pattern) is None:
        yield (
            f"the calendar does not offer {days} with every_weeks "
            f"{pattern.every_weeks} and first_week {pattern.first_week}"
        )
    if closed := [day for day in pattern.weekdays if day not in open_on]:
        yield f"served on {'+'.join(closed)}, but open only on {'+'.join(open_on)}"
    if closed := [day for day in pattern.weekdays if not problem.windows(customer, day)]:
        hours = customer.opening_hours
        yield Mistimed(f"served on {'+'.join(closed)}, and its opening_hours are {hours}")
    max_weeks = problem.shelf_life(customer)
    if max_weeks and pattern.every_weeks > max_weeks:
        yield f"served every {pattern.every_weeks} weeks, and max_weeks is {max_weeks}"
    if customer.min_weeks and pattern.every_weeks < customer.min_weeks:
        yield f"served every {pattern.every_weeks} weeks, and min_weeks is {customer.min_weeks}"
    quantity = problem.demand_of(customer) / pattern.deliveries
    if customer.max_quantity:
        yield from _storage(problem.calendar, pattern, quantity, customer.max_quantity)


def _spacing(problem: Problem, customer: Customer, pattern: Pattern) -> Iterator[str]:
    calendar = problem.calendar
    stated = customer.weekdays or calendar.weekdays
    open_days = tuple(day for day in stated if problem.windows(customer, day))
    even = calendar.evenly_spaced(len(pattern.weekdays), open_days)
    gap = calendar.longest_gap(pattern.weekdays)
    if even and gap > calendar.longest_gap(even[0]):
        yield Tightened(
            f"served on {as_text(pattern.weekdays)}, with a gap of {gap} working days, and its "
            f"visits_per_week must be evenly spaced, as on {as_text(even[0])}"
        )


def _storage(calendar: Calendar, pattern: Pattern, quantity: float, most: float) -> Iterator[str]:
    used = quantity * calendar.storage_factor(pattern.weekdays)
    if quantity > most * (1 + LOAD_TOLERANCE):
        yield f"gets {quantity:.8g} at a time, and max_quantity is {most:.8g}"
    elif used > most * (1 + LOAD_TOLERANCE):
        yield Tightened(
            f"uses {used:.8g} in the longest gap between its deliveries on "
            f"{as_text(pattern.weekdays)}, and max_quantity is {most:.8g}"
        )
