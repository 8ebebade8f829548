"""A plan as a few arrays of numbers: what the search keeps between its runs."""

from typing import NamedTuple

import numpy as np

from fleetx.core.plan import UNSERVED, Draft, Plan
from fleetx.prepare.prepared import Prepared
from fleetx.search.instance import Instance

# As a position: wherever the stop adds least.
ANYWHERE = -1


class Layout(NamedTuple):
    """A `Draft` with a stop order."""

    vehicle: np.ndarray
    pattern: np.ndarray
    kind: np.ndarray
    position: np.ndarray
    """`[customer, day]`: the stop's place in its trip. Empty unless kilometres count."""


def layout_of(instance: Instance, draft: Draft | Layout) -> Layout:
    """The same vehicles and patterns, with the stop order left open."""
    position = np.full((len(instance.demand), instance.ordered_days), ANYWHERE, np.int32)
    return Layout(draft.vehicle, draft.pattern, draft.kind, position)


def empty_layout(instance: Instance, fleet: np.ndarray) -> Layout:
    return layout_of(instance, Draft.empty(len(instance.demand), fleet))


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
    stays = np.isin(layout.vehicle, kept)
    vehicle = np.where(stays, np.searchsorted(kept, layout.vehicle), UNSERVED)
    kind = np.concatenate([kind[kept], new[len(surplus) :]])
    return layout._replace(vehicle=vehicle.astype(np.int32), kind=kind.astype(np.int32))


def plan_of(prepared: Prepared, instance: Instance, layout: Layout) -> Plan:
    routes = []
    if layout.position.size:
        customer, day = _stops(instance, layout.pattern)
        trip = layout.vehicle[customer].astype(np.int64) * len(instance.day_count) + day
        order = np.lexsort((layout.position[customer, day], trip))
        starts = np.flatnonzero(np.diff(trip[order])) + 1
        routes = [route.tolist() for route in np.split(customer[order], starts)]
    columns = (layout.vehicle, layout.kind[layout.vehicle], layout.pattern)
    vehicle, kind, pattern = (column.tolist() for column in columns)
    return Plan.from_indices(prepared.problem, vehicle, kind, pattern, routes)


def _stops(instance: Instance, pattern: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each pair of a customer and a day on which it is served."""
    counts = np.diff(instance.days_start)[pattern]
    customer = np.repeat(np.arange(len(pattern)), counts)
    within = np.arange(len(customer)) - np.repeat(counts.cumsum() - counts, counts)
    return customer, instance.days[instance.days_start[pattern][customer] + within]
