"""Listing every lane of a small cluster: the customers that one vehicle serves on one weekday."""

from typing import NamedTuple

import numpy as np

from fleetx.prepare.resources import STOPS
from fleetx.runtime.jit import as_int, kernel, step


class WeekSets(NamedTuple):
    """The sets of weeks in which a customer can be served on one weekday."""

    delivers: np.ndarray
    """Booleans `[week_set, class of weeks]`."""
    sizes: np.ndarray
    """By class: its weeks."""


@kernel
def cheapest_lanes(
    cost: np.ndarray, use: np.ndarray, week_sets: WeekSets, table: np.ndarray
) -> None:
    """Lower `table[set of customers, trips a year]` to the least cost of such a lane.

    The others are `cost[customer, week_set]`, and `use[customer, week_set, resource]` as shares.
    """
    count, options = cost.shape
    load = np.zeros((count + 1, len(week_sets.sizes), use.shape[2]))
    spent = np.zeros(count + 1)
    riders = np.zeros(count + 1, np.int64)
    next_try = np.zeros(count + 1, np.int64)
    depth = as_int(0)
    while depth >= 0:
        if next_try[depth] == count * options:
            depth -= 1
            continue
        customer = next_try[depth] // options
        week_set = next_try[depth] % options
        next_try[depth] += 1
        if cost[customer, week_set] == np.inf:
            continue
        trips = _pool(load, depth, use[customer, week_set], week_sets, week_set)
        if trips > 0:
            depth += 1
            spent[depth] = spent[depth - 1] + cost[customer, week_set]
            riders[depth] = riders[depth - 1] + (1 << customer)
            table[riders[depth], trips] = min(table[riders[depth], trips], spent[depth])
            next_try[depth] = (customer + 1) * options


@step
def _pool(load: np.ndarray, depth: int, use: np.ndarray, week_sets: WeekSets, week_set: int) -> int:
    """Add a customer to the load at this depth. Returns the lane's trips, or 0 if it overflows."""
    trips = 0
    for weeks in range(len(week_sets.sizes)):
        for resource in range(len(use)):
            loaded = (
                load[depth, weeks, resource] + use[resource] * week_sets.delivers[week_set, weeks]
            )
            if loaded > 1:
                return 0
            load[depth + 1, weeks, resource] = loaded
        trips += week_sets.sizes[weeks] * (load[depth + 1, weeks, STOPS] > 0)
    return trips
