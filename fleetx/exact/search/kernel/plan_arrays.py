"""A plan as a few arrays of numbers: what the search keeps between its runs."""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.problem.plan import UNSERVED, IndexedPlan

# As a position: wherever the stop adds least.
ANYWHERE = -1


class PlanArrays(NamedTuple):
    """An `IndexedPlan` with a stop order."""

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
    def indexed(self) -> IndexedPlan:
        return IndexedPlan(self.vehicle.max(axis=1), self.pattern, self.kind)


def arrays_of(instance: Instance, indexed: IndexedPlan) -> PlanArrays:
    """The same vehicles and patterns, with the stop order left open."""
    position = np.full((len(instance.demand), instance.ordered_days), ANYWHERE, np.int32)
    vehicle = indexed.vehicle[:, None]
    if not instance.same_vehicle:
        vehicle = np.where(instance.on_weekday.T[indexed.pattern], vehicle, UNSERVED)
    reloads = np.zeros(position.shape, bool)
    vehicle = np.array(vehicle, np.int32, order="C")
    return PlanArrays(vehicle, indexed.pattern, indexed.kind, position, reloads)


def empty_arrays(instance: Instance, fleet: np.ndarray) -> PlanArrays:
    return arrays_of(instance, IndexedPlan.empty(len(instance.demand), fleet))


def copy_of(arrays: PlanArrays) -> PlanArrays:
    return PlanArrays(*(array.copy() for array in arrays))


def fleet_of(instance: Instance, arrays: PlanArrays) -> np.ndarray:
    """The number of vehicles of each type that serve someone."""
    used = np.unique(arrays.vehicle[arrays.vehicle != UNSERVED])
    return np.bincount(arrays.kind[used], minlength=len(instance.capacity))


def without_idle_vehicles(arrays: PlanArrays) -> PlanArrays:
    served = arrays.vehicle != UNSERVED
    used, vehicle = np.unique(arrays.vehicle[served]), arrays.vehicle.copy()
    vehicle[served] = np.searchsorted(used, vehicle[served])
    return arrays._replace(vehicle=vehicle, kind=arrays.kind[used])


def with_spares(arrays: PlanArrays, count: int) -> PlanArrays:
    return arrays._replace(kind=np.concatenate([arrays.kind, np.zeros(count, np.int32)]))


def refitted(instance: Instance, arrays: PlanArrays, fleet: np.ndarray) -> PlanArrays:
    """The same trips on another fleet, as far as they go.

    Each type keeps its busiest vehicles. The others hand their trips to the new vehicles, busiest
    to largest, and the customers of those left over are unserved.
    """
    served = arrays.vehicle != UNSERVED
    shares = served * (instance.demand / np.maximum(served.sum(axis=1), 1))[:, None]
    load = np.bincount(arrays.vehicle[served], shares[served], len(arrays.kind))
    kind, wanted, surplus = arrays.kind.copy(), fleet.copy(), []
    for vehicle in np.argsort(-load, kind="stable"):
        if wanted[kind[vehicle]]:
            wanted[kind[vehicle]] -= 1
        else:
            surplus.append(vehicle)
    new = sorted(np.repeat(np.arange(len(fleet)), wanted), key=lambda t: -instance.capacity[t])
    kind[surplus[: len(new)]] = new[: len(surplus)]
    kept = np.setdiff1d(np.arange(len(kind)), surplus[len(new) :])
    stays = served & (np.isin(arrays.vehicle, kept) | ~served).all(axis=1, keepdims=True)
    vehicle = np.where(stays, np.searchsorted(kept, arrays.vehicle), UNSERVED)
    kind = np.concatenate([kind[kept], new[len(surplus) :]])
    return arrays._replace(vehicle=vehicle.astype(np.int32), kind=kind.astype(np.int32))
