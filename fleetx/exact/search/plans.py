"""From the arrays of the search to a plan, and back."""

from collections.abc import Iterator

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.plan_arrays import PlanArrays, arrays_of
from fleetx.exact.search.territories import with_like_weekdays
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.start import start_from
from fleetx.problem.plan import UNSERVED, Assignment, Itinerary, Plan, vehicle_names


def plan_of(prepared: Prepared, instance: Instance, arrays: PlanArrays) -> Plan:
    """Vehicles are named `van-1`, `van-2`, ..., in the order of their first customers."""
    services = prepared.services
    if not prepared.usual:
        arrays = with_like_weekdays(arrays, instance.roads.neighbours)
    types = [prepared.types[kind] for kind in arrays.kind]
    names = vehicle_names(arrays.vehicle[arrays.vehicle != UNSERVED].tolist(), types)
    lines = []
    rows = zip(services.customers, arrays.vehicle.tolist(), arrays.pattern, strict=True)
    for customer, vehicles, number in rows:
        whole = services.patterns[number]
        if max(vehicles) == UNSERVED:
            lines.append(Assignment.carried(customer, whole))
        elif len(vehicles) == 1:
            lines.append(Assignment(customer, names[vehicles[0]], types[vehicles[0]], whole))
        else:
            for vehicle, part in prepared.problem.calendar.shared_out(whole, vehicles):
                lines.append(Assignment(customer, names[vehicle], types[vehicle], part))
    is_by_weekday = "opening_hours" in prepared.travel.days.keys
    days = dict.fromkeys(
        Itinerary(
            names[vehicle],
            tuple(tuple(services.customers[trip]) for trip in trips),
            services.span.name,
            services.weekdays[weekday] if is_by_weekday else "",
        )
        for vehicle, weekday, trips in _shifts(instance, arrays)
    )
    if prepared.travel.days.keys:
        return Plan(tuple(lines), itineraries=tuple(days))
    return Plan(tuple(lines), routes=tuple(dict.fromkeys(day.trips[0] for day in days)))


def arrays_as_driven(prepared: Prepared, instance: Instance, plan: Plan) -> PlanArrays:
    """As much of a plan as can be kept, with its stop order if it states one."""
    indexed, plan, vehicles = start_from(prepared, plan)
    arrays = arrays_of(instance, indexed)
    if not instance.is_ordered:
        return arrays
    index = {name: n for n, name in enumerate(prepared.services.customers)}
    classes = {day: n for n, days in enumerate(prepared.services.days.days) for day in days}
    is_ordered = plan.itineraries or (plan.routes and prepared.travel.routed)
    for shift in plan.shifts:
        stops = np.array([index[name] for name in shift.customers])
        trips = np.repeat(range(len(shift.trips)), [*map(len, shift.trips)])
        for day in {classes[day] for day in shift.days}:
            if is_ordered:
                arrays.position[stops, day] = range(len(stops))
                arrays.trip[stops, day] = trips
            if arrays.vehicle.shape[1] > 1:
                arrays.vehicle[stops, instance.calendar.weekday[day]] = vehicles[shift.vehicle]
    return arrays


def _shifts(instance: Instance, arrays: PlanArrays) -> Iterator[tuple[int, int, list[np.ndarray]]]:
    """Each day's vehicle, weekday, and customers by trip. None if the order does not count."""
    if not arrays.position.size or not len(arrays.kind):
        return
    calendar = instance.calendar
    counts = np.diff(calendar.days_start).astype(int)[arrays.pattern] * arrays.served
    customer = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(len(customer)) - np.repeat(counts.cumsum() - counts, counts)
    day = calendar.days[calendar.days_start[arrays.pattern][customer] + within].astype(int)
    vehicle = arrays.vehicle[customer, calendar.weekday[day] % arrays.vehicle.shape[1]]
    shift = vehicle.astype(np.int64) * len(calendar.day_count) + day
    order = np.lexsort((arrays.position[customer, day], shift))
    for stops in np.split(order, np.flatnonzero(np.diff(shift[order])) + 1):
        visited = customer[stops]
        ends = np.flatnonzero(np.diff(arrays.trip[visited, day[stops]])) + 1
        trips = np.split(visited, ends) if len(ends) else [visited]
        yield int(vehicle[stops[0]]), calendar.weekday[day[stops[0]]], trips
