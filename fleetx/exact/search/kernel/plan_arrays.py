"""A plan as a few arrays of numbers: what the search keeps between its runs."""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.problem.plan import UNSERVED, Draft

# As a position: wherever the stop adds least.
ANYWHERE = -1


class Layout(NamedTuple):
    """A `Draft` with a stop order."""

    vehicle: np.ndarray
    """`[customer, weekday]`; or with one column, if a customer has one vehicle."""
    pattern: np.ndarray
    kind: np.ndarray
    position: np.ndarray
    """`[customer, day]`: the stop's place in its day. Empty unless the order counts."""
    reloads: np.ndarray
    """`[customer, day]`: whether a later trip starts with this stop."""

    @property
    def served(self) -> np.ndarray:
        return (self.vehicle != UNSERVED).any(axis=1)

    @property
    def draft(self) -> Draft:
        return Draft(self.vehicle.max(axis=1), self.pattern, self.kind)


def layout_of(instance: Instance, draft: Draft) -> Layout:
    """The same vehicles and patterns, with the stop order left open."""
    position = np.full((len(instance.demand), instance.ordered_days), ANYWHERE, np.int32)
    vehicle = draft.vehicle[:, None]
    if not instance.same_vehicle:
        vehicle = np.where(instance.on_weekday.T[draft.pattern], vehicle, UNSERVED)
    reloads = np.zeros(position.shape, bool)
    vehicle = np.array(vehicle, np.int32, order="C")
    return Layout(vehicle, draft.pattern, draft.kind, position, reloads)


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
    shares = served * (instance.demand / np.maximum(served.sum(axis=1), 1))[:, None]
    load = np.bincount(layout.vehicle[served], shares[served], len(layout.kind))
    kind, wanted, surplus = layout.kind.copy(), fleet.copy(), []
    for vehicle in np.argsort(-load, kind="stable"):
        if wanted[kind[vehicle]]:
            wanted[kind[vehicle]] -= 1
        else:
            surplus.append(vehicle)
    new = sorted(np.repeat(np.arange(len(fleet)), wanted), key=lambda t: -instance.capacity[t])
    kind[surplus[: len(new)]] = new[: len(surplus)]
    kept = np.setdiff1d(np.arange(len(kind)), surplus[len(new) :])
    stays = served & (np.isin(layout.vehicle, kept) | ~served).all(axis=1, keepdims=True)
    vehicle = np.where(stays, np.searchsorted(kept, layout.vehicle), UNSERVED)
    kind = np.concatenate([kind[kept], new[len(surplus) :]])
    return layout._replace(vehicle=vehicle.astype(np.int32), kind=kind.astype(np.int32))
