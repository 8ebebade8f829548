"""Good loads by greed and swaps, for routes with too many stops to search well."""

import numpy as np

from fleetx.exact.bounds.branch_and_price.pricing.items import Items
from fleetx.runtime.jit import step

NOT_TAKEN = -1


@step
def swapped_load(
    items: Items,
    count: int,
    capacity: float,
    places: int,
    price: float,
    noise: float,
    taken: np.ndarray,
    load: np.ndarray,
) -> float:
    """Fill `load` and return its value. `noise` blurs the greedy start, so that calls differ."""
    for item in range(count):
        taken[item] = NOT_TAKEN
    room = capacity
    stops = 0
    while stops < places:
        item, entry = _best_free(items, count, taken, room, price, noise)
        if item == NOT_TAKEN:
            break
        taken[item] = entry
        room -= items.weight[entry]
        stops += 1
    for _ in range(2 * places):
        room = _swap(items, count, taken, room)
        if room < 0:
            break
    value = 0.0
    for item in range(count):
        if taken[item] != NOT_TAKEN:
            value += items.value[taken[item]]
            load[items.option[taken[item]]] += 1
    return value


@step
def _best_free(
    items: Items, count: int, taken: np.ndarray, room: float, price: float, noise: float
) -> tuple[int, int]:
    """The item not yet taken, and its entry, that fits and gains most after paying for weight."""
    most = -np.inf
    best_item = NOT_TAKEN
    best_entry = NOT_TAKEN
    for item in range(count):
        for entry in range(items.start[item], items.start[item + 1]):
            gain = items.value[entry] - price * items.weight[entry]
            if taken[item] == NOT_TAKEN and items.weight[entry] <= room and gain + noise > most:
                gain += noise * np.random.random() if noise else 0.0
                if gain > most:
                    most = gain
                    best_item = item
                    best_entry = entry
    return best_item, best_entry


@step
def _swap(items: Items, count: int, taken: np.ndarray, room: float) -> float:
    """Make the best exchange of one entry. Returns the room left, or -1 if none helps."""
    most = 1e-9
    leaving = NOT_TAKEN
    coming = NOT_TAKEN
    new = NOT_TAKEN
    for item in range(count):
        old = taken[item]
        if old != NOT_TAKEN:
            taken[item] = NOT_TAKEN
            freed = room + items.weight[old]
            other, entry = _best_free(items, count, taken, freed, price=0.0, noise=0.0)
            taken[item] = old
            if other != NOT_TAKEN and items.value[entry] - items.value[old] > most:
                most = items.value[entry] - items.value[old]
                leaving = item
                coming = other
                new = entry
    if leaving == NOT_TAKEN:
        return -1.0
    room += items.weight[taken[leaving]] - items.weight[new]
    taken[leaving] = NOT_TAKEN
    taken[coming] = new
    return max(room, 0.0)
