"""A plan as a few arrays of numbers: what the search keeps between its runs."""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.prepare.resources import LOAD
from fleetx.problem.plan import UNSERVED, IndexedPlan

# As a position or a pattern: wherever the stop adds least.
ANYWHERE = -1


class PlanArrays(NamedTuple):
    """An `IndexedPlan` with a stop order."""

    vehicle: np.ndarray
    """`[customer, weekday]`; or with one column, if a customer has one vehicle."""
    pattern: np.ndarray
    """By customer."""
    kind: np.ndarray
    """By vehicle: its type."""
    position: np.ndarray
    """`[customer, day]`: the stop's place in its day. Empty unless the order counts."""
    trip: np.ndarray
    """Likewise: its trip's place in the day."""

    @property
    def served(self) -> np.ndarray:
        return (self.vehicle != UNSERVED).any(axis=1)

    @property
    def indexed(self) -> IndexedPlan:
        return IndexedPlan(self.vehicle.max(axis=1), self.pattern, self.kind)

    def copy(self) -> "PlanArrays":
        return PlanArrays(*(array.copy() for array in self))

    def without_idle(self) -> "PlanArrays":
        served = self.vehicle != UNSERVED
        used = np.unique(self.vehicle[served])
        vehicle = self.vehicle.copy()
        vehicle[served] = np.searchsorted(used, vehicle[served])
        return self._replace(vehicle=vehicle, kind=self.kind[used])

    def with_spares(self, count: int) -> "PlanArrays":
        return self._replace(kind=np.concatenate([self.kind, np.zeros(count, np.int32)]))


def arrays_of(instance: Instance, indexed: IndexedPlan) -> PlanArrays:
    """The same vehicles and patterns, with the stop order left open."""
    calendar = instance.calendar
    days = len(calendar.day_count) if instance.is_ordered else 0
    width = calendar.weekdays if calendar.is_split else 1
    return PlanArrays(
        vehicle=np.repeat(indexed.vehicle[:, None], width, axis=1).astype(np.int32),
        pattern=indexed.pattern,
        kind=indexed.kind,
        position=np.full((instance.customers.size, days), ANYWHERE, np.int32),
        trip=np.zeros((instance.customers.size, days), np.int16),
    )


def empty_arrays(instance: Instance, fleet: np.ndarray) -> PlanArrays:
    return arrays_of(instance, IndexedPlan.empty(instance.customers.size, fleet))


def fleet_of(instance: Instance, arrays: PlanArrays) -> np.ndarray:
    """The number of vehicles of each type that serve someone."""
    used = np.unique(arrays.vehicle[arrays.vehicle != UNSERVED])
    return np.bincount(arrays.kind[used], minlength=len(instance.fleet.max_count))


def refitted(instance: Instance, arrays: PlanArrays, fleet: np.ndarray) -> PlanArrays:
    """The same trips on another fleet, as far as they go.

    Each type keeps its busiest vehicles. The others hand their trips to the new vehicles, busiest
    to largest, and the customers of those left over are unserved.
    """
    served = arrays.vehicle != UNSERVED
    shares = served * (instance.customers.demand / np.maximum(served.sum(axis=1), 1))[:, None]
    load = np.bincount(arrays.vehicle[served], shares[served], len(arrays.kind))
    kind = arrays.kind.copy()
    wanted = fleet.copy()
    surplus = []
    for vehicle in np.argsort(-load, kind="stable"):
        if wanted[kind[vehicle]]:
            wanted[kind[vehicle]] -= 1
        else:
            surplus.append(vehicle)
    capacity = instance.load.limit[LOAD]
    new = sorted(np.repeat(np.arange(len(fleet)), wanted), key=lambda bought: -capacity[bought])
    kind[surplus[: len(new)]] = new[: len(surplus)]
    kept = np.setdiff1d(np.arange(len(kind)), surplus[len(new) :])
    stays = served & (np.isin(arrays.vehicle, kept) | ~served).all(axis=1, keepdims=True)
    vehicle = np.where(stays, np.searchsorted(kept, arrays.vehicle), UNSERVED)
    kind = np.concatenate([kind[kept], new[len(surplus) :]])
    return arrays._replace(vehicle=vehicle.astype(np.int32), kind=kind.astype(np.int32))
