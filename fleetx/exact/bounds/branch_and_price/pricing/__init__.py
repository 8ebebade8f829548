"""The best load for one route: a multiple-choice knapsack with `places` for so many stops.

Three bounds on the best value are tried in turn, each dearer and tighter than the last: a price on
weight, a table over rounded weights, and a search over the real weights.
"""

from typing import NamedTuple

import numpy as np

from fleetx.exact.bounds.branch_and_price.pricing.items import (
    Goods,
    Items,
    drop_hopeless,
    list_items,
    price_bound,
)
from fleetx.exact.bounds.branch_and_price.pricing.swaps import swapped_load
from fleetx.exact.bounds.branch_and_price.pricing.table import (
    Trail,
    fill_table,
    plan_table,
    promise,
    search,
)
from fleetx.exact.bounds.tuning import PRICING
from fleetx.runtime.jit import as_bool, as_int, kernel, step
from fleetx.runtime.reference import by_reference

__all__ = ["Goods", "Workspace", "all_loads", "best_loads", "workspace"]


class Workspace(NamedTuple):
    items: Items
    trail: Trail
    cells: np.ndarray
    gains: np.ndarray
    taken: np.ndarray


def workspace(goods: Goods, places: int) -> Workspace:
    copies = np.minimum(goods.copies, places)
    count = int(copies.sum()) + 2
    entries = int(copies @ np.diff(goods.start)) + 1
    items = Items(
        group=np.zeros(count, np.int64),
        start=np.zeros(count, np.int64),
        option=np.zeros(entries, np.int64),
        value=np.zeros(entries),
        weight=np.zeros(entries),
        mean=goods.weight,
        spread=goods.spread,
    )
    trail = Trail(
        item=np.zeros(count, np.int64),
        entry=np.zeros(count, np.int64),
        value=np.zeros(count),
        room=np.zeros(count),
    )
    return Workspace(
        items=items,
        trail=trail,
        cells=np.zeros(max(PRICING.table_cells, 2 * count * (PRICING.narrowest + 1))),
        gains=np.zeros(count),
        taken=np.zeros(count, np.int64),
    )


@kernel
def best_loads(
    goods: Goods,
    values: np.ndarray,
    capacity: np.ndarray,
    places: int,
    floor: np.ndarray,
    effort: int,
    space: Workspace,
    loads: np.ndarray,
) -> np.ndarray:
    """Solve one knapsack for each row of `values[route, option]`.

    Returns, for each, a number that no load's value exceeds. A few loads found above the route's
    `floor` go into `loads[route, turn]`, as counts by option; unused turns stay zero. `effort`
    multiplies the table's width and the length of the search.
    """
    np.random.seed(0)
    offer = by_reference(goods)
    work = by_reference(space)
    ceilings = np.zeros(len(values))
    for n in range(len(values)):
        ceiling = _solve(offer, values[n], capacity[n], places, floor[n], effort, work, loads[n])
        ceilings[n] = max(ceiling, 0.0)
    return ceilings


@kernel
def all_loads(
    goods: Goods,
    values: np.ndarray,
    capacity: float,
    places: int,
    floor: float,
    space: Workspace,
    loads: np.ndarray,
) -> int:
    """Put every load worth more than `floor` into `loads`. Returns how many, or -1 if too many."""
    items = by_reference(space.items)
    count = list_items(by_reference(goods), values, capacity, places, -np.inf, items)
    price, stop_price, ceiling = price_bound(items, count, capacity, places, space.gains)
    if ceiling <= floor:
        return 0
    count = drop_hopeless(items, count, price, stop_price, ceiling - floor)
    table = plan_table(items, count, capacity, places, as_int(1), space.cells)
    fill_table(items, table, space.cells)
    trail = by_reference(space.trail)
    steps = as_int(PRICING.listing_steps)
    rising = as_bool(False)
    _, found, complete = search(items, table, space.cells, trail, steps, floor, rising, loads)
    return found if complete else -1


@step
def _solve(
    goods: Goods,
    values: np.ndarray,
    capacity: float,
    places: int,
    floor: float,
    effort: int,
    space: Workspace,
    loads: np.ndarray,
) -> float:
    items = space.items
    count = list_items(goods, values, capacity, places, 0.0, items)
    price, stop_price, ceiling = price_bound(items, count, capacity, places, space.gains)
    if ceiling <= floor or count == 0:
        return ceiling
    count = drop_hopeless(items, count, price, stop_price, ceiling - floor)
    if items.start[count] * places > PRICING.small_knapsack and effort == 1:
        found = 0
        for turn in range(len(loads)):
            noise = turn * (ceiling - floor) / places
            load = loads[found]
            value = swapped_load(items, count, capacity, places, price, noise, space.taken, load)
            if value > floor:
                found += 1
            else:
                for option in range(len(load)):
                    load[option] = 0
        if found:
            return ceiling
    table = plan_table(items, count, capacity, places, effort, space.cells)
    fill_table(items, table, space.cells)
    ceiling = min(ceiling, max(floor, promise(table, space.cells, as_int(0), places, capacity)))
    trail = space.trail
    steps = PRICING.search_steps * effort
    rising = as_bool(True)
    # Ask for nearly the ceiling first: if a load reaches that, the search has little to look at.
    for share in (0.9, 0.0):
        bar = floor + share * (ceiling - floor)
        best, found, complete = search(items, table, space.cells, trail, steps, bar, rising, loads)
        if complete:
            ceiling = min(ceiling, best)
        if found or ceiling <= floor:
            break
    return ceiling
