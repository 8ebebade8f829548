"""The order of each day's stops, as the check of a plan judges it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from fleetx.exact.search.tours import shortest_order
from fleetx.plan.rules import day_faults, trip_faults
from fleetx.plan.timetable import Driver
from fleetx.problem.distances import Distances
from fleetx.problem.plan import Plan, Shift
from fleetx.problem.times import TIME_TOLERANCE
from fleetx.runtime.clock import Clock

Stops = tuple[str, ...]
Trips = tuple[Stops, ...]

FEW_STOPS = 20


def order_stops(
    driver: Driver, plan: Plan, keep_given: bool = False, clock: Clock | None = None
) -> Plan:
    """Shorten the days, the most driven first. None gets dearer, or breaks a rule that it kept.

    With `keep_given`, a day whose order the plan states is left as it is.
    """
    has_rules = bool(driver.problem.day_rules)
    routes = set(plan.routes)
    given = defaultdict(list)
    for itinerary in plan.itineraries:
        given[itinerary.key].append(itinerary.trips)
    shifts = plan.shifts
    if driver.problem.has_opening_hours:
        shifts = tuple(one_day for shift in shifts for one_day in shift.by_weekday())
    days = []
    for shift in sorted(shifts, key=lambda shift: -len(shift.days)):
        trips = shift.trips
        day = shift.itinerary
        stated = given[day.key] or given[day._replace(weekday="").key]
        is_known = set(shift.customers) <= driver.customers.keys()
        is_kept = keep_given and (stated or trips[0] in routes)
        is_late = clock and clock.is_past(clock.deadlines.ordering)
        if is_known and shift.vehicle_type in driver.types and not (is_kept or is_late):
            if has_rules:
                trips = _best_day(driver, shift, stated)
            else:
                trips = (_shortest(driver.distances, shift.vehicle_type, trips[0]),)
        days.append(day._replace(trips=trips))
    if has_rules:
        return replace(plan, routes=(), itineraries=tuple(days))
    return replace(plan, routes=tuple(day.trips[0] for day in days))


def _shortest(distances: Distances, vehicle_type: str, stops: Stops) -> Stops:
    if len(stops) < 2:
        return stops
    places = distances.path(stops, vehicle_type)[:-1]
    return tuple(stops[n - 1] for n in shortest_order(distances.drivable(places[:, None], places)))


def _best_day(driver: Driver, shift: Shift, stated: list[Trips]) -> Trips:
    kind = driver.types[shift.vehicle_type]

    def badness(trips: Trips) -> tuple[int, float, float, float]:
        day = driver.drive(kind.name, trips, shift.weekday)
        cost = (kind.km_cost or 0) * day.km + (kind.hour_cost or 0) * day.minutes / 60
        cost += driver.problem.trip_cost * len(trips)
        faults = list(day_faults(driver, kind.name, trips, day))
        late = sum(call.late for call in day.calls if call.late > TIME_TOLERANCE)
        return len(faults), late, cost, day.km

    def shortened(trips: Trips) -> Trips:
        return tuple(_shortest(driver.distances, kind.name, trip) for trip in trips)

    if stated:
        best = min(stated, key=badness)
        return min(best, shortened(best), key=badness)
    (tour,) = shortened(shift.trips)
    best = min((_in_trips(driver, shift, stops) for stops in (tour, tour[::-1])), key=badness)
    if not badness(best)[0] or _is_only_too_long(driver, shift, best):
        return best
    built: Trips = ()
    for name in sorted(tour, key=lambda name: driver.windows(name, shift.weekday)[-1][::-1]):
        built = min(_insertions(built, name), key=badness)
    return min(best, built, key=badness)


def _is_only_too_long(driver: Driver, shift: Shift, trips: Trips) -> bool:
    """For a day of many stops. Inserting them one by one is slow, and seldom beats the tour."""
    kind = driver.types[shift.vehicle_type]
    customers = map(driver.customers.get, shift.customers)
    return (
        len(shift.customers) > FEW_STOPS
        and not driver.problem.lacks_roads
        and not any(
            stop and (stop.opens or stop.closes or stop.opening_hours) for stop in customers
        )
        and not any(fault for trip in trips for fault in trip_faults(driver, kind, trip))
    )


def _in_trips(driver: Driver, shift: Shift, stops: Stops) -> Trips:
    """Reload when a trip is full, for as long as the vehicle may."""
    kind = driver.types[shift.vehicle_type]
    trips = [stops[:1]]
    for name in stops[1:]:
        is_full = any(trip_faults(driver, kind, (*trips[-1], name)))
        if is_full and len(trips) < (kind.max_trips or 1):
            trips.append(())
        trips[-1] += (name,)
    return tuple(trips)


def _insertions(trips: Trips, name: str) -> Iterator[Trips]:
    for number, trip in enumerate(trips):
        for at in range(len(trip) + 1):
            yield (*trips[:number], (*trip[:at], name, *trip[at:]), *trips[number + 1 :])
    for number in range(len(trips) + 1):
        yield (*trips[:number], (name,), *trips[number:])
