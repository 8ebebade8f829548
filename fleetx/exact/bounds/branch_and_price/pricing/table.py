"""A table of bounds over rounded weights, and the search over real weights that it guides."""

import math
from typing import NamedTuple

import numpy as np

from fleetx.exact.bounds.branch_and_price.pricing.items import Items
from fleetx.exact.bounds.tuning import PRICING
from fleetx.runtime.jit import step


class Trail(NamedTuple):
    """The search's place, by depth."""

    item: np.ndarray
    entry: np.ndarray
    value: np.ndarray
    room: np.ndarray


class Table(NamedTuple):
    """The shape of `cells[item, stops, room]`: the most that an item and the later ones can add."""

    items: int
    layers: int
    """One for each number of stops left, or just one, which leaves the stops to the search."""
    width: int
    capacity: float
    places: int


@step
def plan_table(
    items: Items, count: int, capacity: float, places: int, effort: int, cells: np.ndarray
) -> Table:
    lightest = np.inf
    for entry in range(items.start[count]):
        lightest = min(lightest, items.weight[entry])
    stops_bind = count > places and (places + 1) * lightest <= capacity
    fits = (count + 1) * (places + 1) * PRICING.narrowest < len(cells)
    layers = places + 1 if stops_bind and fits else 1
    width = PRICING.table_work // (layers * items.start[count] + 1)
    width = effort * min(max(width, PRICING.narrowest), PRICING.widest)
    width = min(width, len(cells) // ((count + 1) * layers) - 1)
    return Table(count, layers, width, capacity, places)


@step
def fill_table(items: Items, table: Table, cells: np.ndarray) -> None:
    """Weights are rounded down, so the table never promises too little."""
    row = table.width + 1
    size = table.layers * row
    for cell in range(size):
        cells[table.items * size + cell] = 0
    for item in range(table.items - 1, -1, -1):
        here = cells[item * size : (item + 1) * size]
        later = cells[(item + 1) * size :]
        for cell in range(size):
            here[cell] = later[cell]
        for entry in range(items.start[item], items.start[item + 1]):
            weight = int(items.weight[entry] / table.capacity * table.width)
            for layer in range(min(1, table.layers - 1), table.layers):
                target = here[layer * row + weight : (layer + 1) * row]
                _raise_to(target, later[max(layer - 1, 0) * row :], items.value[entry])


@step
def promise(table: Table, cells: np.ndarray, item: int, stops: int, room: float) -> float:
    cell = min(int(room / table.capacity * table.width + 1e-9), table.width)
    layer = item * table.layers + min(stops, table.layers - 1)
    return cells[layer * (table.width + 1) + cell]


@step
def search(
    items: Items,
    table: Table,
    cells: np.ndarray,
    trail: Trail,
    steps: int,
    bar: float,
    rising: bool,
    loads: np.ndarray,
) -> tuple[float, int, bool]:
    """Note the loads worth more than `bar`. If `rising`, each lifts the bar and the last few stay.

    Returns the bar, the number of loads found, and whether the search came to its end.
    """
    depth = found = 0
    trail.item[0] = trail.entry[0] = 0
    trail.value[0] = 0.0
    trail.room[0] = table.capacity
    for _ in range(steps):
        item = trail.item[depth]
        entry = trail.entry[depth]
        value = trail.value[depth]
        room = trail.room[depth]
        stops = table.places - depth
        at_end = stops == 0 or item == table.items
        if at_end or value + promise(table, cells, item, stops, room) <= bar:
            if depth == 0:
                return bar, found, True
            depth -= 1
        elif entry == items.start[item + 1]:
            # To pass over a customer is to pass over its twins.
            group = items.group[item]
            while item < table.items and items.group[item] == group:
                item += 1
            trail.item[depth] = item
            trail.entry[depth] = items.start[item]
        else:
            trail.entry[depth] += 1
            is_lone = depth == 0 or not len(items.spread)
            if items.weight[entry] <= room and (is_lone or _has_room(items, table, trail, depth)):
                depth += 1
                trail.item[depth] = item + 1
                trail.entry[depth] = items.start[item + 1]
                trail.value[depth] = value + items.value[entry]
                trail.room[depth] = room - items.weight[entry]
                if trail.value[depth] > bar:
                    if not rising and found == len(loads):
                        break
                    bar = trail.value[depth] if rising else bar
                    _note_load(items, trail, depth, loads[found % len(loads)])
                    found += 1
    return bar, found, False


@step
def _has_room(items: Items, table: Table, trail: Trail, depth: int) -> bool:
    """Whether the stops down to this depth fit with their swings. Effective sizes only guide."""
    load = swing = 0.0
    for level in range(depth + 1):
        option = items.option[trail.entry[level] - 1]
        load += items.mean[option]
        swing += items.spread[option] ** 2
    return load + math.sqrt(swing) <= table.capacity


@step
def _raise_to(target: np.ndarray, source: np.ndarray, bonus: float) -> None:
    for cell in range(len(target)):
        reached = source[cell] + bonus
        target[cell] = reached if reached > target[cell] else target[cell]


@step
def _note_load(items: Items, trail: Trail, depth: int, load: np.ndarray) -> None:
    for option in range(len(load)):
        load[option] = 0
    for level in range(depth):
        load[items.option[trail.entry[level] - 1]] += 1
