"""What would not have fitted on each run, which is a trip on one date."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fleetx.plan.replay.deliveries import Deliveries
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.problem.records import VehicleType
from fleetx.problem.schema import LOAD_TOLERANCE


class Overloads(NamedTuple):
    excess: np.ndarray
    """By run: the units that must stay behind, for the limit that calls for most."""
    size: np.ndarray
    """By delivery: what each of its units takes of that limit."""
    overweight: int | None
    """The runs that pass the `payload`. None if no type has one."""
    overfull: dict[str, int]
    """By product: the runs that pass its compartment."""


def overloads_of(
    problem: Problem, plan: Plan, deliveries: Deliveries, run: np.ndarray, trip_of: np.ndarray
) -> Overloads:
    """`run` is by delivery, and `trip_of` by run."""
    amount = deliveries.amount
    goods = deliveries.goods

    def by_run(values: np.ndarray) -> np.ndarray:
        return np.bincount(run, values, len(trip_of))

    def beyond(load: np.ndarray, limit_of: Callable[[VehicleType], float]) -> np.ndarray:
        limits = {kind.name: limit_of(kind) for kind in problem.vehicle_types}
        limit = np.array([limits[trip.vehicle_type] for trip in plan.trips])[trip_of]
        return np.where(load > limit * (1 + LOAD_TOLERANCE), load - limit, 0)

    load = by_run(amount)
    excesses = [beyond(load, lambda kind: kind.capacity)]
    uses = [amount]
    overweight = None
    if problem.type_keys("payload"):
        each = np.array([problem.by_product(c, "unit_weight") for c in problem.customers])
        weights = (goods * each[deliveries.customer]).sum(axis=1)
        weight = by_run(weights)
        too_heavy = beyond(weight, lambda kind: kind.payload or np.inf)
        overweight = int(np.count_nonzero(too_heavy))
        excesses.append(_ratio(too_heavy, weight) * abs(load))
        uses.append(weights)
    overfull = {}
    if problem.type_keys("compartments"):
        too_much = {
            product: beyond(by_run(units), _compartment_for(product))
            for product, units in zip(problem.product_names, goods.T, strict=True)
        }
        overfull = {product: int(np.count_nonzero(units)) for product, units in too_much.items()}
        left_behind = np.column_stack(list(too_much.values()))
        excesses.append(left_behind.sum(axis=1))
        uses.append((goods * (left_behind > 0)[run]).sum(axis=1))
    use = np.choose(np.argmax(excesses, axis=0)[run], uses)
    return Overloads(np.max(excesses, axis=0), _ratio(use, amount), overweight, overfull)


def _compartment_for(product: str) -> Callable[[VehicleType], float]:
    return lambda kind: kind.compartments.get(product, 0) if kind.compartments else np.inf


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.divide(part, whole, out=np.zeros(len(part)), where=whole != 0)
