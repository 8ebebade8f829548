"""A quick plan by first fit, whose cost limits the size of the vehicle pool."""

from itertools import product

import numpy as np

from fleetx.core.arrays import ProblemArrays
from fleetx.core.calendar import day_classes
from fleetx.core.costing import evaluate
from fleetx.core.plan import Plan
from fleetx.core.problem import Problem
from fleetx.model.pool import peak_load

# Prices of capacity to try, as multiples of what a vehicle's capacity costs to own.
PRICE_FACTORS = (0.25, 0.5, 1, 4)


def first_fit(problem: Problem, arrays: ProblemArrays) -> Plan | None:
    """The cheapest of a few greedy plans; None if `max_count` defeats them all."""
    classes = day_classes(arrays.patterns)
    meets = classes.delivers[:, classes.is_peak]
    found = (
        _pack(arrays, meets, kind, factor * arrays.ownership_cost[kind] / arrays.capacity[kind])
        for kind, factor in product(np.flatnonzero(arrays.max_count).tolist(), PRICE_FACTORS)
    )
    plans = [Plan.from_indices(problem, *zip(*rows, strict=True)) for rows in found if rows]
    return min(plans, key=lambda plan: evaluate(problem, plan).total_cost, default=None)


def _pack(
    arrays: ProblemArrays, meets: np.ndarray, favourite: int, price: float
) -> list[tuple[int, int, int]] | None:
    """Each customer's vehicle, type and pattern. A vehicle is bought only when none has room."""
    quantity = arrays.quantity(arrays.deliveries)
    score = arrays.inventory_cost(arrays.deliveries) + price * peak_load(arrays)
    score += arrays.stop_cost[favourite] * arrays.deliveries
    shape = (len(quantity) + 1, meets.shape[1])
    room, stops, cluster = np.zeros(shape), np.zeros(shape, int), np.zeros(shape, int)
    fleet: list[int] = []
    placed = {}
    for customer in np.argsort(-arrays.demand, kind="stable").tolist():
        wanted = [
            f for f in np.argsort(score[customer], kind="stable") if arrays.allowed[customer, f]
        ]
        owned = len(fleet)
        welcome = (stops[:owned] == 0) | (cluster[:owned] == arrays.cluster[customer])
        usable = np.where(welcome & (stops[:owned] < arrays.max_stops), room[:owned], 0)
        fits = (
            (int(vehicle), pattern)
            for pattern in wanted
            for vehicle in np.flatnonzero(
                usable[:, meets[pattern]].min(axis=1) >= quantity[customer, pattern]
            )
        )
        if (choice := next(fits, None)) is None:
            spare = arrays.max_count > np.bincount(fleet, minlength=len(arrays.capacity))
            kinds = [kind for kind in (favourite, *np.argsort(-arrays.capacity)) if spare[kind]]
            purchases = product(kinds, wanted)
            bought = next(
                ((t, f) for t, f in purchases if quantity[customer, f] <= arrays.capacity[t]), None
            )
            if bought is None:
                return None
            fleet.append(int(bought[0]))
            room[owned], choice = arrays.capacity[bought[0]], (owned, bought[1])
        vehicle, pattern = choice
        room[vehicle, meets[pattern]] -= quantity[customer, pattern]
        stops[vehicle, meets[pattern]] += 1
        cluster[vehicle, meets[pattern]] = arrays.cluster[customer]
        placed[customer] = (vehicle, fleet[vehicle], int(pattern))
    return [placed[customer] for customer in sorted(placed)]
