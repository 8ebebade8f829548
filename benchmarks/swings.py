"""Plans made on some weeks of synthetic orders, and replayed on the year that follows."""

import datetime
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import product

import numpy as np

import fleetx
from benchmarks.mechanisms import replaced, tuned
from benchmarks.runs import new_pool
from fleetx.problem.orders import Orders
from fleetx.problem.problem import Problem

KINDS = ("normal", "lumpy", "weekdays", "heavy tails", "shared", "drifting")
LEVELS, HISTORIES, CUSTOMERS = (0.8, 0.95, 0.99), (8, 26), 300
MONDAY = datetime.date(2025, 1, 6)
# A trip of several stops is full from this share of the risk that the level allows.
FULL = 0.7
_ESTIMATOR = "problem.swings.estimator"
PLAIN = (
    replaced(f"{_ESTIMATOR}._calibration", lambda *_: 1.0),
    tuned(f"{_ESTIMATOR}.ESTIMATING", prior_weeks=1e-9, cap=np.inf),
)


def daily_orders(kind: str, weeks: int, seed: int) -> np.ndarray:
    """`[customer, day]`, from a Monday. Each customer has its own size and habits."""
    random = np.random.default_rng([KINDS.index(kind), seed])
    shape, weekday = (CUSTOMERS, 7 * weeks), np.arange(7 * weeks) % 7
    size, chance = (
        random.lognormal(2, 0.7, (CUSTOMERS, 1)),
        random.uniform(0.1, 0.7, (CUSTOMERS, 1)),
    )
    if kind == "weekdays":
        own = random.random((CUSTOMERS, 7)).argsort(axis=1) < random.integers(2, 4, (CUSTOMERS, 1))
        chance = np.where(own, 0.85, 0.03)[:, weekday]
    lots = (
        random.lognormal(-0.72, 1.2, shape)
        if kind == "heavy tails"
        else random.gamma(3, 1 / 3, shape)
    )
    daily = (random.random(shape) < chance) * lots / chance.mean(axis=1, keepdims=True)
    if kind == "normal":
        daily = 1 + chance * random.normal(size=shape)
    elif kind == "shared":
        daily *= (
            random.gamma(60, 1 / 60, weeks).repeat(7) * np.r_[1.4, 1, 0.8, 0.8, 1, 0, 0][weekday]
        )
    elif kind == "drifting":
        level = random.normal(0, 0.3, CUSTOMERS)
        for week in range(weeks):
            level = 0.9 * level + random.normal(0, 0.13, CUSTOMERS)
            daily[:, 7 * week : 7 * week + 7] *= np.exp(level)[:, None]
    return size * daily * (weekday < 5)


def problem_of(daily: np.ndarray, weeks: range, level: float | None) -> Problem:
    own, first = (
        daily[:, 7 * weeks.start : 7 * weeks.stop],
        MONDAY + datetime.timedelta(7 * weeks.start),
    )
    who = np.flatnonzero(own.sum(axis=1) > 0)
    customer, day = own[who].nonzero()
    last = first + datetime.timedelta(own.shape[1] - 1)
    return Problem.model_validate(
        {
            "customers": [
                {"id": f"c{n}", "annual_demand": 52 * own[n].sum() / len(weeks)} for n in who
            ],
            "orders": Orders(first, last, customer, day, own[who][customer, day]),
            "vehicle_types": [
                {"name": "van", "capacity": 1500, "ownership_cost": 30000, "stop_cost": 4}
            ],
            "calendar": {"every_weeks": [1, 2], "day_sets": [["Mon", "Thu"], ["Tue", "Fri"]]},
            **{"holding_cost": 12, "order_cost": 2, "trip_cost": 60, "service_level": level},
        }
    )


def overflows(kind: str, weeks: int, level: float, is_plain: bool, seed: int) -> np.ndarray:
    """How many full trips ran, and how many overflowed."""
    daily = daily_orders(kind, weeks + 52, seed)
    with ExitStack() as stack:
        for apply in PLAIN * is_plain:
            apply(stack)
        solution = fleetx.solve(problem_of(daily, range(weeks), level), threads=1, time_limit=1)
    later = problem_of(daily, range(weeks, weeks + 52), None)
    replay = fleetx.evaluate(later, solution.plan).replay
    assert replay and not replay.went.names
    counts = np.array(replay.by_trip)
    is_full = [r.chance >= FULL * (1 - level) and len(r.trip.customers) > 1 for r in solution.risks]
    return counts[is_full].sum(axis=0)


def rows(seeds: list[int], cores: int) -> Iterator[list[object]]:
    yield ["Orders", "Weeks", *(f"Level {level:g}" for level in LEVELS)]
    cases = [*product(KINDS, HISTORIES, LEVELS, (False, True))]
    with new_pool(cores) as pool:
        jobs = [[pool.submit(overflows, *case, seed) for seed in seeds] for case in cases]
        counts = (np.sum([job.result() for job in own], axis=0) for own in jobs)
        fitting = (100 * (1 - over / trips) for trips, over in counts)
        for kind, weeks in product(KINDS, HISTORIES):
            yield [kind, weeks, *(f"{next(fitting):.1f} ({next(fitting):.1f})" for _ in LEVELS)]
