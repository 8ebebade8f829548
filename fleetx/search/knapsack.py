"""The best load for one route: a multiple-choice knapsack with a limit on stops.

An *item* is a customer, and its *options* are the ways to serve it. Three bounds on the best value
are tried in turn, each dearer and tighter than the last: a price on weight, a table over rounded
weights, and a search over the real weights that the table guides.
"""

from typing import NamedTuple

import numpy as np

from fleetx.search.jit import kernel, step

TABLE_CELLS = 4_000_000
TABLE_WORK = 400_000
NARROWEST, WIDEST = 64, 256
SEARCH_STEPS = 30_000
PRICE_BISECTIONS = 14


class Goods(NamedTuple):
    """Groups of identical customers. Group `g` has options `start[g]:start[g + 1]`."""

    start: np.ndarray
    copies: np.ndarray
    weight: np.ndarray


class Items(NamedTuple):
    """The customers worth considering for one route. Item `i` has entries `start[i]:start[i + 1]`."""

    group: np.ndarray
    start: np.ndarray
    option: np.ndarray
    value: np.ndarray
    weight: np.ndarray
    cells: np.ndarray
    """The weight in table cells, rounded down."""


class Trail(NamedTuple):
    """The search's place, by depth."""

    item: np.ndarray
    entry: np.ndarray
    value: np.ndarray
    room: np.ndarray


class Workspace(NamedTuple):
    items: Items
    trail: Trail
    table: np.ndarray
    gains: np.ndarray


def workspace(goods: Goods, max_stops: int) -> Workspace:
    copies = np.minimum(goods.copies, max_stops)
    count, entries = int(copies.sum()) + 2, int(copies @ np.diff(goods.start)) + 1
    whole, real = (lambda size: np.zeros(size, np.int64)), np.zeros
    return Workspace(
        Items(
            whole(count), whole(count), whole(entries), real(entries), real(entries), whole(entries)
        ),
        Trail(whole(count), whole(count), real(count), real(count)),
        table=np.zeros(max(TABLE_CELLS, 2 * count * (NARROWEST + 1))),
        gains=np.zeros(count),
    )


@kernel
def best_loads(
    goods: Goods,
    values: np.ndarray,
    capacity: np.ndarray,
    max_stops: int,
    floor: np.ndarray,
    effort: int,
    space: Workspace,
    loads: np.ndarray,
) -> np.ndarray:
    """Solve one knapsack for each row of `values[route, option]`.

    Returns, for each, a number that no load's value exceeds. The last few loads found above the
    route's `floor` go into `loads[route, turn]`, as counts by option; unused turns stay zero.
    `effort` multiplies the table's width and the length of the search.
    """
    ceilings = np.zeros(len(values))
    for route in range(len(values)):
        ceilings[route] = _solve(
            goods,
            values[route],
            capacity[route],
            max_stops,
            floor[route],
            effort,
            space,
            loads[route],
        )
    return ceilings


@step
def _solve(
    goods: Goods,
    values: np.ndarray,
    capacity: float,
    max_stops: int,
    floor: float,
    effort: int,
    space: Workspace,
    loads: np.ndarray,
) -> float:
    items = space.items
    count = _list_items(goods, values, capacity, max_stops, items)
    if count == 0:
        return 0.0
    price, stop_price, ceiling = _price_bound(items, count, capacity, max_stops, space.gains)
    if ceiling <= floor:
        return ceiling
    count = _drop_hopeless(items, count, price, stop_price, ceiling - floor)
    layers = _stop_layers(items, count, capacity, max_stops, len(space.table))
    width = min(max(TABLE_WORK // (layers * items.start[count] + 1), NARROWEST), WIDEST)
    width = min(width * effort, len(space.table) // ((count + 1) * layers) - 1)
    _fill_table(items, count, capacity, layers, width, space.table)
    ceiling = min(ceiling, max(floor, space.table[layers * (width + 1) - 1]))
    # Ask for nearly the ceiling first: if a load reaches that, the search has little to look at.
    for share in (0.9, 0.0):
        wanted = floor + share * (ceiling - floor)
        best, complete = _search(
            space, count, capacity, max_stops, layers, width, SEARCH_STEPS * effort, wanted, loads
        )
        if complete:
            ceiling = min(ceiling, best)
        if best > wanted or ceiling <= floor:
            break
    return max(ceiling, 0.0)


@step
def _list_items(
    goods: Goods, values: np.ndarray, capacity: float, max_stops: int, items: Items
) -> int:
    """One item for each copy that could fit, with the options that add value."""
    count = entry = 0
    for group in range(len(goods.copies)):
        for copy in range(min(goods.copies[group], max_stops)):
            items.group[count], items.start[count], lightest = group, entry, np.inf
            for option in range(goods.start[group], goods.start[group + 1]):
                if values[option] > 0 and goods.weight[option] <= capacity:
                    items.option[entry], items.value[entry] = option, values[option]
                    items.weight[entry] = goods.weight[option]
                    lightest = min(lightest, goods.weight[option])
                    entry += 1
            if (copy + 1) * lightest > capacity:
                entry = items.start[count]
                break
            count += 1
    items.start[count] = entry
    return count


@step
def _price_bound(
    items: Items, count: int, capacity: float, max_stops: int, gains: np.ndarray
) -> tuple[float, float, float]:
    """The best prices found for weight and for a stop, and the bound that they prove."""
    low = high = 0.0
    for entry in range(items.start[count]):
        high = max(high, items.value[entry] / max(items.weight[entry], 1e-9 * capacity))
    best_price, best_stop_price, least = 0.0, 0.0, np.inf
    for turn in range(PRICE_BISECTIONS):
        price = (low + high) / 2 if turn else 0.0
        for item in range(count):
            gains[item] = _best_entry(items, item, price)[0]
        stop_price = _nth_largest(gains, count, max_stops) if count > max_stops else 0.0
        bound, weight, taken = price * capacity + stop_price * max_stops, 0.0, 0
        for item in range(count):
            gain, its_weight = _best_entry(items, item, price)
            bound += max(gain - stop_price, 0.0)
            if gain >= stop_price and taken < max_stops:
                weight, taken = weight + its_weight, taken + 1
        if bound < least:
            best_price, best_stop_price, least = price, stop_price, bound
        low, high = (price, high) if weight > capacity else (low, price)
    return best_price, best_stop_price, least


@step
def _best_entry(items: Items, item: int, price: float) -> tuple[float, float]:
    """An item's largest gain after paying for its weight, and that weight; zeros if none."""
    gain = weight = 0.0
    for entry in range(items.start[item], items.start[item + 1]):
        if items.value[entry] - price * items.weight[entry] > gain:
            gain, weight = items.value[entry] - price * items.weight[entry], items.weight[entry]
    return gain, weight


@step
def _nth_largest(numbers: np.ndarray, count: int, rank: int) -> float:
    """Sorts the largest `rank` numbers to the front, and returns the last of them."""
    for index in range(1, count):
        number, slot = numbers[index], min(index, rank)
        while slot and numbers[slot - 1] < number:
            numbers[slot] = numbers[slot - 1]
            slot -= 1
        numbers[slot] = number
    return numbers[rank - 1]


@step
def _drop_hopeless(items: Items, count: int, price: float, stop_price: float, slack: float) -> int:
    """Drop each option whose use alone would cost the price bound more than its slack."""
    kept = entry = 0
    for item in range(count):
        credit = max(_best_entry(items, item, price)[0], stop_price)
        first, end, start = items.start[item], items.start[item + 1], entry
        for old in range(first, end):
            if credit - (items.value[old] - price * items.weight[old]) < slack:
                items.option[entry], items.value[entry] = items.option[old], items.value[old]
                items.weight[entry] = items.weight[old]
                entry += 1
        if entry > start:
            items.group[kept], items.start[kept] = items.group[item], start
            kept += 1
    items.start[kept] = entry
    return kept


@step
def _stop_layers(items: Items, count: int, capacity: float, max_stops: int, cells: int) -> int:
    """Layers in the table: one for each count of stops left, or 1 to leave stops to the search."""
    lightest = np.inf
    for entry in range(items.start[count]):
        lightest = min(lightest, items.weight[entry])
    binds = count > max_stops and (max_stops + 1) * lightest <= capacity
    return max_stops + 1 if binds and (count + 1) * (max_stops + 1) * NARROWEST < cells else 1


@step
def _fill_table(
    items: Items, count: int, capacity: float, layers: int, width: int, table: np.ndarray
) -> None:
    """`table[item, stops, room]`: the most that this item and the later ones can add."""
    row = width + 1
    size = layers * row
    for entry in range(items.start[count]):
        items.cells[entry] = int(items.weight[entry] / capacity * width)
    for cell in range(size):
        table[count * size + cell] = 0
    for item in range(count - 1, -1, -1):
        here, later = table[item * size : (item + 1) * size], table[(item + 1) * size :]
        for cell in range(size):
            here[cell] = later[cell]
        for entry in range(items.start[item], items.start[item + 1]):
            for layer in range(min(1, layers - 1), layers):
                target = here[layer * row + items.cells[entry] : (layer + 1) * row]
                _raise_to(target, later[max(layer - 1, 0) * row :], items.value[entry])


@step
def _raise_to(target: np.ndarray, source: np.ndarray, bonus: float) -> None:
    for cell in range(len(target)):
        reached = source[cell] + bonus
        target[cell] = reached if reached > target[cell] else target[cell]


@step
def _search(
    space: Workspace,
    count: int,
    capacity: float,
    max_stops: int,
    layers: int,
    width: int,
    steps: int,
    best: float,
    loads: np.ndarray,
) -> tuple[float, bool]:
    """Look for loads worth more than `best`. Returns the new best, and whether all were seen."""
    items, trail, table = space.items, space.trail, space.table
    depth = found = 0
    trail.item[0] = trail.entry[0] = 0
    trail.value[0], trail.room[0] = 0.0, capacity
    for _ in range(steps):
        item, entry = trail.item[depth], trail.entry[depth]
        value, room, stops = trail.value[depth], trail.room[depth], max_stops - depth
        if (
            stops == 0
            or item == count
            or value + table[_cell(item, stops, room / capacity, layers, width)] <= best
        ):
            if depth == 0:
                return best, True
            depth -= 1
        elif entry == items.start[item + 1]:
            # To pass over a customer is to pass over its twins.
            group = items.group[item]
            while item < count and items.group[item] == group:
                item += 1
            trail.item[depth], trail.entry[depth] = item, items.start[item]
        else:
            trail.entry[depth] += 1
            if items.weight[entry] <= room:
                depth += 1
                trail.item[depth], trail.entry[depth] = item + 1, items.start[item + 1]
                trail.value[depth] = value + items.value[entry]
                trail.room[depth] = room - items.weight[entry]
                if trail.value[depth] > best:
                    best = trail.value[depth]
                    _note_load(items, trail, depth, loads[found % len(loads)])
                    found += 1
    return best, False


@step
def _cell(item: int, stops: int, room_share: float, layers: int, width: int) -> int:
    room = min(int(room_share * width + 1e-9), width)
    return (item * layers + min(stops, layers - 1)) * (width + 1) + room


@step
def _note_load(items: Items, trail: Trail, depth: int, load: np.ndarray) -> None:
    for option in range(len(load)):
        load[option] = 0
    for level in range(depth):
        load[items.option[trail.entry[level] - 1]] += 1
