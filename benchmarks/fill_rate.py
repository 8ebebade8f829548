"""Plans sized on some weeks of synthetic orders, and dispatched on the year that follows."""

from collections.abc import Iterator
from itertools import product

import fleetx
from benchmarks.runs import new_pool
from benchmarks.swings import HISTORIES, KINDS, daily_orders, problem_of


def fill_rates(kind: str, weeks: int, seed: int, seconds: float) -> str:
    """In per cent: on the next year, and in brackets on the history."""
    daily = daily_orders(kind, weeks + 52, seed)
    solution = fleetx.solve(problem_of(daily, range(weeks), None), threads=1, time_limit=seconds)
    assert solution.sizing
    later = problem_of(daily, range(weeks, weeks + 52), None)
    result = fleetx.dispatch(later, solution.plan, time_limit=2)
    return f"{100 * result.fill_rate:.1f} ({100 * solution.sizing.trial.fill_rate:.1f})"


def rows(seeds: list[int], seconds: float, cores: int) -> Iterator[list[object]]:
    yield ["Orders", "Weeks", *(f"Seed {seed}" for seed in seeds)]
    cases = list(product(KINDS, HISTORIES))
    with new_pool(cores) as pool:
        jobs = [[pool.submit(fill_rates, *case, seed, seconds) for seed in seeds] for case in cases]
        for case, by_seed in zip(cases, jobs, strict=True):
            yield [*case, *(job.result() for job in by_seed)]
