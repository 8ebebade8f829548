"""The customers worth considering for one route, and a bound from a price on their weight.

An *item* is a customer, and its *entries* are the options by which it may be served.
"""

from typing import NamedTuple

import numpy as np

from fleetx.exact.bounds.tuning import PRICING
from fleetx.prepare.resources import effective_size
from fleetx.runtime.jit import step


class Goods(NamedTuple):
    """Groups of identical customers. Group `g` has options `start[g]:start[g + 1]`."""

    start: np.ndarray
    copies: np.ndarray
    weight: np.ndarray
    spread: np.ndarray
    """The room for each option's swing. Empty if trips leave none."""


class Items(NamedTuple):
    """Item `i` has the entries `start[i]:start[i + 1]`."""

    group: np.ndarray
    start: np.ndarray
    option: np.ndarray
    value: np.ndarray
    weight: np.ndarray
    """Its effective size on the route at hand."""
    mean: np.ndarray
    """By option: the goods' weight."""
    spread: np.ndarray
    """By option: the goods' spread."""


_effective_size = step(effective_size)


@step
def list_items(
    goods: Goods, values: np.ndarray, capacity: float, places: int, least: float, items: Items
) -> int:
    """One item for each copy that could fit, with the options worth more than `least`."""
    count = entry = 0
    for group in range(len(goods.copies)):
        for copy in range(min(goods.copies[group], places)):
            items.group[count] = group
            items.start[count] = entry
            lightest = np.inf
            for option in range(goods.start[group], goods.start[group + 1]):
                if values[option] > least and goods.weight[option] <= capacity:
                    items.option[entry] = option
                    items.value[entry] = values[option]
                    weight = goods.weight[option]
                    if len(goods.spread):
                        weight = _effective_size(weight, goods.spread[option], capacity)
                    items.weight[entry] = weight
                    lightest = min(lightest, weight)
                    entry += 1
            if (copy + 1) * lightest > capacity:
                entry = items.start[count]
                break
            count += 1
    items.start[count] = entry
    return count


@step
def price_bound(
    items: Items, count: int, capacity: float, places: int, gains: np.ndarray
) -> tuple[float, float, float]:
    """The best prices found for weight and for a stop, and the bound that they prove."""
    low = high = 0.0
    for entry in range(items.start[count]):
        high = max(high, items.value[entry] / max(items.weight[entry], 1e-9 * capacity))
    best_price = 0.0
    best_stop_price = 0.0
    least = np.inf
    for turn in range(PRICING.bisections):
        price = (low + high) / 2 if turn else 0.0
        for item in range(count):
            gains[item] = best_entry(items, item, price)[0]
        stop_price = _nth_largest(gains, count, places) if count > places else 0.0
        bound = price * capacity + stop_price * places
        weight = 0.0
        taken = 0
        for item in range(count):
            gain, its_weight = best_entry(items, item, price)
            bound += max(gain - stop_price, 0.0)
            if gain >= stop_price and taken < places:
                weight += its_weight
                taken += 1
        if bound < least:
            best_price = price
            best_stop_price = stop_price
            least = bound
        if weight > capacity:
            low = price
        else:
            high = price
    return best_price, best_stop_price, least


@step
def best_entry(items: Items, item: int, price: float) -> tuple[float, float]:
    """An item's largest gain after paying for its weight, and that weight; zeros if none."""
    gain = weight = 0.0
    for entry in range(items.start[item], items.start[item + 1]):
        if items.value[entry] - price * items.weight[entry] > gain:
            gain = items.value[entry] - price * items.weight[entry]
            weight = items.weight[entry]
    return gain, weight


@step
def _nth_largest(numbers: np.ndarray, count: int, rank: int) -> float:
    """Sorts the largest `rank` numbers to the front, and returns the last of them."""
    for index in range(1, count):
        number = numbers[index]
        slot = min(index, rank)
        while slot and numbers[slot - 1] < number:
            numbers[slot] = numbers[slot - 1]
            slot -= 1
        numbers[slot] = number
    return numbers[rank - 1]


@step
def drop_hopeless(items: Items, count: int, price: float, stop_price: float, slack: float) -> int:
    """Drop each option whose use alone would cost the price bound more than its slack."""
    kept = entry = 0
    for item in range(count):
        credit = max(best_entry(items, item, price)[0], stop_price)
        first = items.start[item]
        end = items.start[item + 1]
        start = entry
        for old in range(first, end):
            if credit - (items.value[old] - price * items.weight[old]) < slack:
                items.option[entry] = items.option[old]
                items.value[entry] = items.value[old]
                items.weight[entry] = items.weight[old]
                entry += 1
        if entry > start:
            items.group[kept] = items.group[item]
            items.start[kept] = start
            kept += 1
    items.start[kept] = entry
    return kept
