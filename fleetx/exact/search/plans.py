"""From a layout to a plan, and back."""

from collections.abc import Iterator

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.plan_arrays import Layout, layout_of
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.start import start_from
from fleetx.problem.plan import UNSERVED, Assignment, Draft, Itinerary, Plan, vehicle_names


def plan_of(prepared: Prepared, instance: Instance, layout: Layout) -> Plan:
    """Vehicles are named `van-1`, `van-2`, ..., in the order of their first customers."""
    services, calendar = prepared.services, prepared.problem.calendar
    types = [prepared.types[kind] for kind in layout.kind]
    names = vehicle_names(layout.vehicle[layout.vehicle != UNSERVED].tolist(), types)
    lines, rows = [], zip(services.customers, layout.vehicle.tolist(), layout.pattern, strict=True)
    for customer, own, f in rows:
        whole = services.patterns[f]
        parts = calendar.shared_out(whole, own) if len(own) > 1 else [(own[0], whole)]
        lines += [Assignment(customer, names[v], types[v], pattern) for v, pattern in parts]
    season = services.span.name
    days = {
        Itinerary(
            names[vehicle], tuple(tuple(services.customers[trip]) for trip in trips), season
        ): None
        for vehicle, trips in _shifts(instance, layout)
    }
    if prepared.travel.days.keys:
        return Plan(tuple(lines), itineraries=tuple(days))
    return Plan(tuple(lines), tuple(dict.fromkeys(day.trips[0] for day in days)))


def layout_as_driven(prepared: Prepared, instance: Instance, plan: Plan) -> Layout:
    """As much of a plan as can be kept, with its stop order if it states one."""
    draft, plan, vehicles = start_from(prepared, plan)
    layout = layout_of(instance, draft if instance.has_shifts else _within_trips(instance, draft))
    index = {name: n for n, name in enumerate(prepared.services.customers)}
    classes = {day: n for n, days in enumerate(prepared.services.days.days) for day in days}
    is_ordered = plan.itineraries or (plan.routes and prepared.travel.routed)
    for shift in (
        plan.shifts if layout.position.size and (is_ordered or not instance.same_vehicle) else ()
    ):
        stops = np.array([index[name] for name in shift.customers])
        firsts = [index[trip[0]] for trip in shift.trips[1:]]
        for day in {classes[day] for day in shift.days}:
            if is_ordered:
                layout.position[stops, day] = np.arange(len(stops))
                layout.reloads[firsts, day] = True
            if not instance.same_vehicle:
                layout.vehicle[stops, instance.weekday[day]] = vehicles[shift.vehicle]
    return layout


def _within_trips(instance: Instance, draft: Draft) -> Draft:
    """Without those who break a rule that plain trips cannot price: on stops, or on clusters."""
    vehicles, stops = (
        draft.vehicle.copy(),
        np.zeros((len(draft.kind), len(instance.day_count)), int),
    )
    cluster, starts = np.zeros_like(stops), instance.days_start
    for customer in np.flatnonzero(vehicles != UNSERVED):
        pattern, own = draft.pattern[customer], instance.cluster[customer]
        trips = vehicles[customer], instance.days[starts[pattern] : starts[pattern + 1]]
        if stops[trips].max() >= instance.most_stops or stops[trips] @ (cluster[trips] != own):
            vehicles[customer] = UNSERVED
        else:
            stops[trips] += 1
            cluster[trips] = own
    return draft._replace(vehicle=vehicles)


def _shifts(instance: Instance, layout: Layout) -> Iterator[tuple[int, list[np.ndarray]]]:
    """Each day of each vehicle, as the customers of its trips. None if the order does not count."""
    if not layout.position.size:
        return
    counts = np.diff(instance.days_start)[layout.pattern]
    customer = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(len(customer)) - np.repeat(counts.cumsum() - counts, counts)
    day = instance.days[instance.days_start[layout.pattern][customer] + within]
    vehicle = layout.vehicle[customer, instance.weekday[day] % layout.vehicle.shape[1]]
    shift = vehicle.astype(np.int64) * len(instance.day_count) + day
    order = np.lexsort((layout.position[customer, day], shift))
    for stops in np.split(order, np.flatnonzero(np.diff(shift[order])) + 1):
        own = customer[stops]
        breaks = np.flatnonzero(layout.reloads[own, day[stops]])
        yield int(vehicle[stops[0]]), np.split(own, breaks) if len(breaks) else [own]
