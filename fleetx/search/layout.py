"""A plan as a few arrays of numbers: what the search keeps between its runs."""

from typing import NamedTuple

import numpy as np

from fleetx.core.plan import Plan
from fleetx.core.problem import Problem
from fleetx.search.instance import Instance

UNSERVED = -1
# As a position: wherever the stop adds least.
ANYWHERE = -1


class Layout(NamedTuple):
    vehicle: np.ndarray
    """By customer; `UNSERVED` for one that waits for a place."""
    pattern: np.ndarray
    """By customer."""
    kind: np.ndarray
    """By vehicle: its type."""
    position: np.ndarray
    """`[customer, day]`: the stop's place in its trip. Empty unless kilometres count."""


def empty_layout(instance: Instance, fleet: np.ndarray) -> Layout:
    """So many vehicles of each type, and nobody served."""
    count = len(instance.demand)
    return Layout(
        vehicle=np.full(count, UNSERVED, np.int32),
        pattern=np.zeros(count, np.int32),
        kind=np.repeat(np.arange(len(fleet), dtype=np.int32), fleet),
        position=np.full((count * instance.routed, len(instance.day_count)), ANYWHERE, np.int32),
    )


def unordered(instance: Instance, layout: Layout) -> Layout:
    """The same vehicles and patterns for this instance, with the stop order left open."""
    return layout._replace(position=empty_layout(instance, 0 * instance.max_count).position)


def copy_of(layout: Layout) -> Layout:
    return Layout(*(array.copy() for array in layout))


def fleet_of(instance: Instance, layout: Layout) -> np.ndarray:
    """The number of vehicles of each type that serve someone."""
    used = np.unique(layout.vehicle[layout.vehicle != UNSERVED])
    return np.bincount(layout.kind[used], minlength=len(instance.capacity))


def without_idle_vehicles(layout: Layout) -> Layout:
    served = layout.vehicle != UNSERVED
    used, vehicle = np.unique(layout.vehicle[served]), layout.vehicle.copy()
    vehicle[served] = np.searchsorted(used, vehicle[served])
    return layout._replace(vehicle=vehicle, kind=layout.kind[used])


def with_spares(layout: Layout, count: int) -> Layout:
    return layout._replace(kind=np.concatenate([layout.kind, np.zeros(count, np.int32)]))


def refitted(instance: Instance, layout: Layout, fleet: np.ndarray) -> Layout:
    """The same trips on another fleet, as far as they go.

    Each type keeps its busiest vehicles. The others hand their trips to the new vehicles, busiest
    to largest, and the customers of those left over are unserved.
    """
    served = layout.vehicle != UNSERVED
    load = np.bincount(layout.vehicle[served], instance.demand[served], len(layout.kind))
    kind, wanted, surplus = layout.kind.copy(), fleet.copy(), []
    for vehicle in np.argsort(-load, kind="stable"):
        if wanted[kind[vehicle]]:
            wanted[kind[vehicle]] -= 1
        else:
            surplus.append(vehicle)
    new = sorted(np.repeat(np.arange(len(fleet)), wanted), key=lambda t: -instance.capacity[t])
    kind[surplus[: len(new)]] = new[: len(surplus)]
    kept = np.setdiff1d(np.arange(len(kind)), surplus[len(new) :])
    vehicle = np.where(
        np.isin(layout.vehicle, kept), np.searchsorted(kept, layout.vehicle), UNSERVED
    )
    kind = np.concatenate([kind[kept], new[len(surplus) :]])
    return layout._replace(vehicle=vehicle.astype(np.int32), kind=kind.astype(np.int32))


def plan_of(problem: Problem, instance: Instance, layout: Layout) -> Plan:
    routes = []
    if instance.routed:
        customer, day = _stops(instance, layout.pattern)
        trip = layout.vehicle[customer].astype(np.int64) * len(instance.day_count) + day
        order = np.lexsort((layout.position[customer, day], trip))
        starts = np.flatnonzero(np.diff(trip[order])) + 1
        routes = [route.tolist() for route in np.split(customer[order], starts)]
    columns = (layout.vehicle, layout.kind[layout.vehicle], layout.pattern)
    vehicle, kind, pattern = (column.tolist() for column in columns)
    return Plan.from_indices(problem, vehicle, kind, pattern, routes)


def layout_of(problem: Problem, instance: Instance, plan: Plan) -> Layout:
    """A feasible plan's vehicles and patterns. Its stop order is left behind."""
    lines = {line.customer: line for line in plan.assignments}
    vehicles = {name: number for number, name in enumerate(plan.vehicles)}
    patterns = {pattern: number for number, pattern in enumerate(problem.calendar.patterns)}
    types = [kind.name for kind in problem.vehicle_types]
    return empty_layout(instance, np.zeros(len(types), int))._replace(
        vehicle=np.array([vehicles[lines[c.id].vehicle] for c in problem.customers], np.int32),
        pattern=np.array([patterns[lines[c.id].pattern] for c in problem.customers], np.int32),
        kind=np.array([types.index(kind) for kind in plan.vehicles.values()], np.int32),
    )


def _stops(instance: Instance, pattern: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each pair of a customer and a day on which it is served."""
    counts = np.diff(instance.days_start)[pattern]
    customer = np.repeat(np.arange(len(pattern)), counts)
    within = np.arange(len(customer)) - np.repeat(counts.cumsum() - counts, counts)
    return customer, instance.days[instance.days_start[pattern][customer] + within]
