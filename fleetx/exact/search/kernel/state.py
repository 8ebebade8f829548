"""The working plan of the search."""

from typing import Any, NamedTuple

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.shift_data import Shifts, empty_shifts
from fleetx.exact.search.tuning import ANNEALING
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import step


class State(NamedTuple):
    vehicle: np.ndarray
    """By customer: one of its vehicles, which bears its own costs; or `UNSERVED`."""
    pattern: np.ndarray
    kind: np.ndarray
    after: np.ndarray
    """`[node, day]`: the next node on the trip."""
    before: np.ndarray
    used: np.ndarray
    """`[resource, vehicle, day]`."""
    stops: np.ndarray
    """`[vehicle, day]`, like `cluster`."""
    cluster: np.ndarray
    customers: np.ndarray
    """By vehicle, like the five below."""
    visits: np.ndarray
    km: np.ndarray
    minutes: np.ndarray
    other_cost: np.ndarray
    """Holding, ordering and trips: the costs that do not depend on the vehicle's type."""
    penalty: np.ndarray
    """The price of a unit of overload."""
    in_use: np.ndarray
    """By type: the vehicles that serve someone."""
    barring: np.ndarray
    """`[vehicle, type]`: its customers that bar the type."""
    shifts: Shifts
    """None, like the instance's `rules`, where days are plain trips."""


def empty_state(instance: Instance, kind: np.ndarray, penalty: float) -> State:
    count, vehicles, days = len(instance.demand), len(kind), len(instance.day_count)
    rings = np.repeat(np.arange(count + vehicles, dtype=np.int32)[:, None], days, axis=1)
    shifts: Any = None
    if instance.has_shifts:
        shifts = empty_shifts(days, count, vehicles, len(instance.limit))
    return State(
        vehicle=np.full(count, UNSERVED, np.int32),
        pattern=np.zeros(count, np.int32),
        kind=kind.copy(),
        after=rings,
        before=rings.copy(),
        used=np.zeros((len(instance.limit), vehicles, days)),
        stops=np.zeros((vehicles, days), np.int32),
        cluster=np.zeros((vehicles, days), np.int32),
        customers=np.zeros(vehicles, np.int32),
        visits=np.zeros(vehicles),
        km=np.zeros(vehicles),
        minutes=np.zeros(vehicles),
        other_cost=np.zeros(vehicles),
        penalty=np.full(vehicles, float(penalty)),
        in_use=np.zeros(len(instance.capacity), np.int32),
        barring=np.zeros((vehicles, instance.barred.shape[1]), np.int32),
        shifts=shifts,
    )


@step
def use_of(data: Instance, resource: int, customer: int, pattern: int) -> float:
    quantity = data.quantity[customer, data.column[pattern]]
    return data.per_unit[resource, customer] * quantity + data.per_stop[resource, customer]


@step
def count_aboard(data: Instance, state: State, customer: int, vehicle: int, change: int) -> None:
    was_in_use = state.customers[vehicle] > 0
    state.customers[vehicle] += change
    state.in_use[state.kind[vehicle]] += int(state.customers[vehicle] > 0) - int(was_in_use)
    for kind in range(data.barred.shape[1]):
        state.barring[vehicle, kind] += change * data.barred[customer, kind]
    if state.customers[vehicle] == 0:
        state.km[vehicle] = state.minutes[vehicle] = state.other_cost[vehicle] = 0


@step
def excess(used: float, limit: float) -> float:
    return used - limit + ANNEALING.least_overload * limit if used > limit else 0.0
