"""Synthetic histories of orders, and the problems that they give."""

import datetime

import numpy as np

import fleetx
from fleetx.problem.orders import Orders

MONDAY = datetime.date(2025, 1, 6)
VAN = {"name": "van", "capacity": 600, "ownership_cost": 30000, "stop_cost": 4}


def lumpy(seed, weeks, count=150, tail=0.5):
    """`[customer, day]`: on each working day, a chance of an order of lognormal size."""
    random, shape = np.random.default_rng(seed), (count, 7 * weeks)
    size, chance = random.uniform(10, 40, (count, 1)), random.uniform(0.2, 0.7, (count, 1))
    placed = (random.random(shape) < chance) & (np.arange(7 * weeks) % 7 < 5)
    return size * placed * random.lognormal(0, tail, shape)


def problem_of(daily, first=MONDAY, **changes):
    customer, day = daily.nonzero()
    last = first + datetime.timedelta(daily.shape[1] - 1)
    demand = daily.sum(axis=1) * 364 / daily.shape[1]
    fields = {
        "customers": [{"id": f"c{n}", "annual_demand": own} for n, own in enumerate(demand)],
        "orders": Orders(first, last, customer, day, daily[customer, day]),
        "vehicle_types": [VAN],
        "calendar": {"every_weeks": [1, 2], "day_sets": [["Mon", "Thu"]]},
        "holding_cost": 10,
        "order_cost": 2,
        "trip_cost": 80,
    }
    return fleetx.Problem.model_validate(fields | changes)


def as_table(daily, first=MONDAY):
    lines = (
        f"c{who},{first + datetime.timedelta(int(day))},{daily[who, day]:.3f}\n"
        for who, day in zip(*daily.nonzero(), strict=True)
    )
    return "id,date,quantity\n" + "".join(lines)
