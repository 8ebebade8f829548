"""Random routing problems of one day a week, and their optimum by brute force."""

import math
from functools import cache
from itertools import combinations, permutations

import numpy as np

from fleetx.problem.problem import Problem
from tests.oracles.day_rules import clock, day_cost

MONDAYS = {"weekdays": ["Mon"], "every_weeks": [1], "daily": False, "stagger": False}


def one_day(seed, size, windows=False, **of_vans):
    rng = np.random.default_rng(seed)
    customers = [
        {"id": f"c{n}", "annual_demand": 52 * rng.integers(1, 6), "x": x, "y": y}
        for n, (x, y) in enumerate(rng.uniform(0, 60, (size, 2)))
    ]
    for customer in customers if windows else ():
        opens = rng.uniform(480, 720)
        customer |= {"opens": clock(opens), "closes": clock(opens + rng.uniform(20, 90))}
    types = [
        {"name": "small", "capacity": 12, "ownership_cost": 2000, "km_cost": 1} | of_vans,
        {"name": "large", "capacity": 20, "ownership_cost": 3600, "km_cost": 1.2} | of_vans,
    ]
    fields = {"customers": customers, "vehicle_types": types, "calendar": MONDAYS}
    fields |= {"speed": 50, "service_minutes": 25} if windows else {}
    return Problem(holding_cost=0, order_cost=0, depot={"x": 30, "y": 30}, **fields)


def best_partition(problem):
    """With one trip a day, and as many vehicles as it likes."""

    def route(stops):
        orders = ([[(c, c.annual_demand / 52) for c in order]] for order in permutations(stops))
        return min(
            kind.ownership_cost + 52 * day_cost(problem, kind, trips)
            for trips in orders
            for kind in problem.vehicle_types
        )

    @cache
    def least(left):
        groups = (g for n in range(len(left)) for g in combinations(left[1:], n))
        costs = (
            cost((left[0], *g)) + least(tuple(n for n in left[1:] if n not in g)) for g in groups
        )
        return min(costs, default=math.inf) if left else 0

    cost = cache(lambda group: route([problem.customers[n] for n in group]))
    return least(tuple(range(len(problem.customers))))
