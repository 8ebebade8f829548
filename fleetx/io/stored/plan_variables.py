"""A plan as variables of a NetCDF file, and back."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, repeat
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fleetx.problem.calendar import WEEKS_PER_YEAR
from fleetx.problem.plan import UNSERVED, Assignment, Itinerary, Plan
from fleetx.problem.problem import Problem
from fleetx.problem.records import CARRIER

if TYPE_CHECKING:
    from xarray import Dataset

Variables = dict[str, tuple[Any, ...]]
"""Each as xarray takes it: the dimensions, the values, and perhaps attributes."""


class _Positions(NamedTuple):
    """A plan by `[customer, season]`, as positions on `v` and `f`, or `UNSERVED`."""

    vehicle: np.ndarray
    """The first, if it has several."""
    pattern: np.ndarray
    """The whole one, over all its vehicles."""
    on_weekday: np.ndarray
    """With a third axis: each weekday's vehicle."""


def plan_variables(problem: Problem, plan: Plan) -> Variables:
    types = plan.vehicles | ({CARRIER: CARRIER} if problem.carrier else {})
    vehicles = list(types)
    positions = _positions_of(problem, plan, vehicles)
    count = _customer_counts(positions, shape=(len(vehicles), len(problem.patterns)))
    dims = ("i", "s") if problem.seasons else ("i",)
    seasons = slice(None) if problem.seasons else 0
    variables: Variables = {
        "vehicle_index": (dims, positions.vehicle[:, seasons]),
        "pattern_index": (dims, positions.pattern[:, seasons]),
        "vehicle_type": ("v", texts(types.values())),
        "C": (("v", "f"), count),
        "L": (("v", "f"), (count > 0).astype(np.int8)),
        "R": (("d", "v", "h"), _days_out(plan, problem.calendar.weekdays, vehicles)),
        "V": ("v", np.array([name in plan.vehicles for name in vehicles], np.int8)),
        "v": ("v", texts(vehicles)),
        "d": ("d", texts(problem.calendar.weekdays)),
        "h": ("h", np.arange(1, WEEKS_PER_YEAR + 1)),
    }
    if not problem.same_vehicle:
        variables["weekday_vehicle"] = (*dims, "d"), positions.on_weekday[:, seasons]
    if problem.is_seasonal:
        rented = {line.vehicle for line in plan.assignments if line.rented}
        variables["rented"] = "v", np.array([name in rented for name in vehicles], np.int8)
    return variables | _stop_orders(problem, plan)


def plan_in(dataset: "Dataset", problem: Problem) -> Plan:
    lines = tuple(_assignments_in(dataset, problem))
    ids = _listed(dataset, "i")
    stops = (ids[position] for position in _listed(dataset, "route_customer"))
    routes = (tuple(islice(stops, length)) for length in _listed(dataset, "route_length"))
    if not _listed(dataset, "itinerary_vehicle"):
        return Plan(lines, routes=tuple(routes))

    def labels(name: str, dim: str) -> Iterable[str]:
        if name not in dataset:
            return repeat("")
        return dataset[dim].values[dataset[name].values].tolist()

    itineraries = map(
        Itinerary,
        labels("itinerary_vehicle", "v"),
        [tuple(islice(routes, count)) for count in _listed(dataset, "itinerary_trips")],
        labels("itinerary_season", "s"),
        labels("itinerary_weekday", "d"),
    )
    return Plan(lines, itineraries=tuple(itineraries))


def texts(values: Iterable[str]) -> np.ndarray:
    return np.array(list(values), dtype=object)


def integers(values: Iterable[int]) -> np.ndarray:
    return np.array(list(values), np.int32)


def _listed(dataset: "Dataset", name: str, shape: tuple[int, ...] = (-1,)) -> list[Any]:
    """Empty if the file has no such variable."""
    return dataset[name].values.reshape(shape).tolist() if name in dataset.variables else []


def _assignments_in(dataset: "Dataset", problem: Problem) -> Iterator[Assignment]:
    ids = _listed(dataset, "i")
    vehicles = _listed(dataset, "v")
    types = _listed(dataset, "vehicle_type")
    rented = _listed(dataset, "rented") or [False] * len(vehicles)
    by_label = {pattern.label: pattern for pattern in problem.patterns}
    patterns = [by_label[label] for label in _listed(dataset, "f")]
    shape = len(ids), len(problem.spans)
    vehicle_index = _listed(dataset, "vehicle_index", shape)
    pattern_index = _listed(dataset, "pattern_index", shape)
    on_weekday = _listed(dataset, "weekday_vehicle", (*shape, -1))
    for s, span in enumerate(problem.spans):
        calendar = problem.calendar.in_season(span)
        for i, customer in enumerate(ids):
            if pattern_index[i][s] == UNSERVED:
                continue
            whole = patterns[pattern_index[i][s]]
            if on_weekday:
                parts = calendar.shared_out(whole, on_weekday[i][s])
            else:
                parts = [(vehicle_index[i][s], whole)]
            for v, part in parts:
                by_carrier = bool(problem.carrier) and types[v] == CARRIER
                yield Assignment(customer, vehicles[v], types[v], part, bool(rented[v]), by_carrier)


def _positions_of(problem: Problem, plan: Plan, vehicle_names: Sequence[str]) -> _Positions:
    customers = _numbered(customer.id for customer in problem.customers)
    vehicles = _numbered(vehicle_names)
    patterns = _numbered(problem.patterns)
    weekdays = _numbered(problem.calendar.weekdays)
    shape = len(customers), len(problem.spans)
    positions = _Positions(
        vehicle=np.full(shape, UNSERVED, np.int32),
        pattern=np.full(shape, UNSERVED, np.int32),
        on_weekday=np.full((*shape, len(weekdays)), UNSERVED, np.int32),
    )
    for s, span in enumerate(problem.spans):
        part = plan.in_season(span)
        calendar = problem.calendar.in_season(span)
        spelt = {whole: patterns[calendar.spelt(whole)] for whole in set(part.patterns.values())}
        for line in reversed(part.assignments):
            i = customers[line.customer]
            positions.vehicle[i, s] = vehicles[line.vehicle]
            positions.pattern[i, s] = spelt[part.patterns[line.customer]]
            for day in line.pattern.weekdays:
                positions.on_weekday[i, s, weekdays[day]] = vehicles[line.vehicle]
    return positions


def _customer_counts(positions: _Positions, shape: tuple[int, int]) -> np.ndarray:
    """`[vehicle, pattern]`. A customer counts once on each of its vehicles."""
    i, s, d = np.nonzero(positions.on_weekday != UNSERVED)
    i, s, v = np.unique([i, s, positions.on_weekday[i, s, d]], axis=1)
    count = np.zeros(shape, np.int32)
    np.add.at(count, (v, positions.pattern[i, s]), 1)
    return count


def _days_out(plan: Plan, weekdays: Sequence[str], vehicle_names: Sequence[str]) -> np.ndarray:
    """`[weekday, vehicle, week]`."""
    vehicles = _numbered(vehicle_names)
    out = np.zeros((len(weekdays), len(vehicles), WEEKS_PER_YEAR), np.int8)
    for vehicle, pattern in {(line.vehicle, line.pattern) for line in plan.driven}:
        for day in pattern.weekdays:
            out[weekdays.index(day), vehicles[vehicle], np.array(pattern.weeks) - 1] = 1
    return out


def _stop_orders(problem: Problem, plan: Plan) -> Variables:
    customers = _numbered(customer.id for customer in problem.customers)
    days = plan.itineraries
    routes = [*plan.routes, *(trip for day in days for trip in day.trips)]
    lists = {
        "route_length": ("route", [len(route) for route in routes]),
        "route_customer": ("stop", [customers[name] for route in routes for name in route]),
    }
    if days:
        vehicles = _numbered(plan.vehicles)
        lists["itinerary_vehicle"] = "itinerary", [vehicles[day.vehicle] for day in days]
        lists["itinerary_trips"] = "itinerary", [len(day.trips) for day in days]
    if days and problem.seasons:
        seasons = _numbered(span.name for span in problem.spans)
        lists["itinerary_season"] = "itinerary", [seasons[day.season] for day in days]
    if days and days[0].weekday:
        weekdays = _numbered(problem.calendar.weekdays)
        lists["itinerary_weekday"] = "itinerary", [weekdays[day.weekday] for day in days]
    return {name: (dim, integers(values)) for name, (dim, values) in lists.items()}


def _numbered(labels: Iterable[Any]) -> dict[Any, int]:
    return {label: position for position, label in enumerate(labels)}
