"""Listing every lane of a small cluster: the customers that one vehicle serves on one weekday."""

from typing import NamedTuple

import numpy as np

from fleetx.prepare.resources import STOPS
from fleetx.runtime.jit import as_int, kernel, step


class Rhythms(NamedTuple):
    """The sets of weeks in which a customer can be served on one weekday."""

    delivers: np.ndarray
    """Booleans `[rhythm, class of weeks]`."""
    sizes: np.ndarray
    """By class: its weeks."""


@kernel
def cheapest_lanes(
    cost: np.ndarray, use: np.ndarray, room: np.ndarray, rhythms: Rhythms, table: np.ndarray
) -> None:
    """Lower `table[set of customers, trips a year]` to the least cost of such a lane.

    The others are `cost[customer, rhythm]`, `use[customer, rhythm, resource]` and `room[resource]`.
    """
    count, options = cost.shape
    load = np.zeros((count + 1, len(rhythms.sizes), len(room)))
    spent, riders = np.zeros(count + 1), np.zeros(count + 1, np.int64)
    next_try, depth = np.zeros(count + 1, np.int64), as_int(0)
    while depth >= 0:
        if next_try[depth] == count * options:
            depth -= 1
            continue
        customer, rhythm = next_try[depth] // options, next_try[depth] % options
        next_try[depth] += 1
        if cost[customer, rhythm] == np.inf:
            continue
        trips = _board(load, depth, use[customer, rhythm], room, rhythms, rhythm)
        if trips > 0:
            depth += 1
            spent[depth] = spent[depth - 1] + cost[customer, rhythm]
            riders[depth] = riders[depth - 1] + (1 << customer)
            table[riders[depth], trips] = min(table[riders[depth], trips], spent[depth])
            next_try[depth] = (customer + 1) * options


@step
def _board(
    load: np.ndarray, depth: int, use: np.ndarray, room: np.ndarray, rhythms: Rhythms, rhythm: int
) -> int:
    """Add a customer to the load at this depth. Returns the lane's trips, or 0 if it overflows."""
    trips = 0
    for weeks in range(len(rhythms.sizes)):
        for resource in range(len(room)):
            own = load[depth, weeks, resource] + use[resource] * rhythms.delivers[rhythm, weeks]
            if own > room[resource]:
                return 0
            load[depth + 1, weeks, resource] = own
        trips += rhythms.sizes[weeks] * (load[depth + 1, weeks, STOPS] > 0)
    return trips
