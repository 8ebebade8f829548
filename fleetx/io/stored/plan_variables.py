"""A plan as variables of a NetCDF file, and back."""

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from fleetx.problem.calendar import WEEKS_PER_YEAR
from fleetx.problem.plan import UNSERVED, Assignment, Itinerary, Plan
from fleetx.problem.problem import Problem
from fleetx.problem.records import CARRIER

if TYPE_CHECKING:
    from xarray import Dataset

Variables = dict[str, tuple[Any, ...]]
"""Each as xarray takes it: the dimensions, the values, and perhaps attributes."""


def plan_variables(problem: Problem, plan: Plan) -> Variables:
    vehicles, weekdays = [*(types := _servers(problem, plan))], problem.calendar.weekdays
    vehicle, pattern, on_weekday = _by_customer(problem, plan)
    count = np.zeros((len(vehicles), len(problem.patterns)), np.int32)
    served = np.argwhere(on_weekday >= 0)
    i, s, v = np.unique([*served.T[:2], on_weekday[on_weekday >= 0]], axis=1)
    np.add.at(count, (v, pattern[i, s]), 1)
    out, number = (
        np.zeros((len(weekdays), len(vehicles), WEEKS_PER_YEAR), np.int8),
        _numbered(vehicles),
    )
    for name, days in {(line.vehicle, line.pattern) for line in plan.driven}:
        for d in map(weekdays.index, days.weekdays):
            out[d, number[name], np.array(days.weeks) - 1] = 1
    dims, within = (("i", "s"), slice(None)) if problem.seasons else (("i",), 0)
    part: Variables = {
        "vehicle_index": (dims, vehicle[:, within]),
        "pattern_index": (dims, pattern[:, within]),
        "vehicle_type": ("v", texts(list(types.values()))),
        "C": (("v", "f"), count),
        "L": (("v", "f"), (count > 0).astype(np.int8)),
        "R": (("d", "v", "h"), out),
        "V": ("v", (np.arange(len(vehicles)) < len(plan.vehicles)).astype(np.int8)),
        "v": ("v", texts(vehicles)),
        "d": ("d", texts(weekdays)),
        "h": ("h", np.arange(1, WEEKS_PER_YEAR + 1)),
    }
    if not problem.same_vehicle:
        part["weekday_vehicle"] = (*dims, "d"), on_weekday[:, within]
    if problem.is_seasonal:
        rented = {line.vehicle for line in plan.assignments if line.rented}
        part["rented"] = "v", np.array([name in rented for name in vehicles], np.int8)
    return part | _stop_orders(problem, plan)


def plan_in(dataset: "Dataset", problem: Problem) -> Plan:
    def listed(name: str, *shape: int) -> list[Any]:
        if name not in dataset.variables:
            return []
        return dataset[name].values.reshape(shape or -1).tolist()

    ids, vehicles, types, spans = listed("i"), listed("v"), listed("vehicle_type"), problem.spans
    by_label = {pattern.label: pattern for pattern in problem.patterns}
    patterns, rented = [by_label[label] for label in listed("f")], listed("rented")
    vehicle, pattern = (
        listed(f"{of}_index", len(ids), len(spans)) for of in ("vehicle", "pattern")
    )
    shared, lines = listed("weekday_vehicle", len(ids), len(spans), -1), []
    for s, calendar in enumerate(map(problem.calendar.in_season, spans)):
        for i in (i for i in range(len(ids)) if pattern[i][s] != UNSERVED):
            whole = patterns[pattern[i][s]]
            parts = calendar.shared_out(whole, shared[i][s]) if shared else [(vehicle[i][s], whole)]
            for v, part in parts:
                flags = bool(rented and rented[v]), bool(problem.carrier) and types[v] == CARRIER
                lines.append(Assignment(ids[i], vehicles[v], types[v], part, *flags))
    stops = iter(listed("route_customer"))
    routes = iter([tuple([ids[next(stops)] for _ in range(n)]) for n in listed("route_length")])
    if not (whose := listed("itinerary_vehicle")):
        return Plan(tuple(lines), tuple(routes))
    when = listed("itinerary_season") or [0] * len(whose)
    on = [listed("d")[d] for d in listed("itinerary_weekday")] or [""] * len(whose)
    stated = (
        Itinerary(vehicles[v], tuple(islice(routes, n)), spans[s].name, weekday)
        for v, n, s, weekday in zip(whose, listed("itinerary_trips"), when, on, strict=True)
    )
    return Plan(tuple(lines), itineraries=tuple(stated))


def texts(values: Sequence[str]) -> np.ndarray:
    return np.array(values, dtype=object)


def _servers(problem: Problem, plan: Plan) -> dict[str, str]:
    """The labels of `v`, with their types."""
    return plan.vehicles | ({CARRIER: CARRIER} if problem.carrier else {})


def _by_customer(problem: Problem, plan: Plan) -> tuple[np.ndarray, ...]:
    """`[customer, season]`: the first vehicle, the whole pattern, and each weekday's vehicle."""
    customers = _numbered([c.id for c in problem.customers])
    vehicles = _numbered([*_servers(problem, plan)])
    patterns, weekdays = _numbered(problem.patterns), _numbered(problem.calendar.weekdays)
    vehicle, pattern = np.full((2, len(customers), len(problem.spans)), UNSERVED, np.int32)
    on_weekday = np.full((*vehicle.shape, len(weekdays)), UNSERVED, np.int32)
    for s, span in enumerate(problem.spans):
        part, calendar = plan.in_season(span), problem.calendar.in_season(span)
        spelt = {whole: patterns[calendar.spelt(whole)] for whole in {*part.patterns.values()}}
        for line in reversed(part.assignments):
            i, v = customers[line.customer], vehicles[line.vehicle]
            vehicle[i, s], pattern[i, s] = v, spelt[part.patterns[line.customer]]
            for day in line.pattern.weekdays:
                on_weekday[i, s, weekdays[day]] = v
    return vehicle, pattern, on_weekday


def _stop_orders(problem: Problem, plan: Plan) -> Variables:
    customers, vehicles = _numbered([c.id for c in problem.customers]), _numbered([*plan.vehicles])
    seasons, days = _numbered([span.name for span in problem.spans]), plan.itineraries
    routes = [*plan.routes, *(trip for day in days for trip in day.trips)]
    lists = {
        "route_length": ("route", [len(route) for route in routes]),
        "route_customer": ("stop", [customers[name] for route in routes for name in route]),
    }
    if days:
        lists["itinerary_vehicle"] = "itinerary", [vehicles[day.vehicle] for day in days]
        lists["itinerary_trips"] = "itinerary", [len(day.trips) for day in days]
    if days and problem.seasons:
        lists["itinerary_season"] = "itinerary", [seasons[day.season] for day in days]
    if days and days[0].weekday:
        weekdays = _numbered(problem.calendar.weekdays)
        lists["itinerary_weekday"] = "itinerary", [weekdays[day.weekday] for day in days]
    return {name: (dim, np.array(values, np.int32)) for name, (dim, values) in lists.items()}


def _numbered(labels: Sequence[Any]) -> dict[Any, int]:
    return {label: n for n, label in enumerate(labels)}
