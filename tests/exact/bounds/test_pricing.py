from itertools import product

import numpy as np
import pytest

from fleetx.exact.bounds.branch_and_price.pricing import Goods, all_loads, best_loads, workspace


def knapsack(seed, groups=4):
    """From seed 20 on, the goods swing."""
    rng = np.random.default_rng(seed)
    copies, weight = rng.integers(1, 3, groups), rng.uniform(1, 6, 2 * groups)
    spread = rng.exponential(2, 2 * groups * (seed >= 20))
    goods = Goods(np.arange(0, 2 * groups + 1, 2), copies, weight, spread)
    values = goods.weight * rng.uniform(0.9, 1.1, 2 * groups) - rng.uniform(0, 2)
    values[rng.integers(len(values))] = -np.inf
    return goods, values, rng.uniform(6, 16), int(rng.integers(2, 6))


def every_load(goods, values, capacity, stops):
    shares = [[(a, b) for a in range(n + 1) for b in range(n + 1 - a)] for n in goods.copies]
    loads = np.array([np.ravel(choice) for choice in product(*shares)])
    room = np.sqrt(loads @ goods.spread**2) * (loads.sum(axis=1) > 1) if len(goods.spread) else 0
    loads = loads[(loads @ goods.weight + room <= capacity) & (loads.sum(axis=1) <= stops)]
    return loads, loads @ np.maximum(values, -1e9)


@pytest.mark.parametrize("seed", range(30))
def test_the_ceiling_is_the_best_value_and_a_load_reaches_it(seed):
    goods, values, capacity, stops = knapsack(seed)
    loads = np.zeros((1, 4, len(values)), np.int32)
    space = workspace(goods, stops)
    (ceiling,) = best_loads(
        goods, values[None], np.array([capacity]), stops, np.zeros(1), 1, space, loads
    )
    best = every_load(goods, values, capacity, stops)[1].max()
    assert ceiling == pytest.approx(best)
    assert (loads[0] @ np.maximum(values, -1e9)).max() == pytest.approx(best)


@pytest.mark.parametrize("seed", range(30))
def test_all_loads_above_a_floor_are_listed(seed):
    goods, values, capacity, stops = knapsack(seed)
    loads, worth = every_load(goods, values, capacity, stops)
    floor, buffer = worth.max() - 3.3, np.zeros((2000, len(values)), np.int32)
    count = all_loads(goods, values, capacity, stops, floor, workspace(goods, stops), buffer)
    wanted = {tuple(load) for load in loads[worth > floor] if load.any()}
    assert set(map(tuple, buffer[:count])) == wanted
    assert (
        all_loads(goods, values, capacity, stops, floor, workspace(goods, stops), buffer[:1]) == -1
    )


@pytest.mark.parametrize("seed", range(5))
def test_swaps_give_valid_loads_under_the_ceiling(seed):
    goods, values, _, _ = knapsack(seed, groups=80)
    loads = np.zeros((1, 4, len(values)), np.int32)
    (ceiling,) = best_loads(
        goods, values[None], np.array([40.0]), 12, np.zeros(1), 1, workspace(goods, 12), loads
    )
    assert (loads[0] @ goods.weight <= 40).all() and (loads[0].sum(axis=1) <= 12).all()
    assert (loads[0].reshape(4, -1, 2).sum(axis=2) <= goods.copies).all()
    assert 0.95 * ceiling <= (loads[0] @ np.maximum(values, -1e9)).max() <= ceiling + 1e-9
