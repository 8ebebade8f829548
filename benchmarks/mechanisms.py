"""What each mechanism of `exact` gives: the same problems, with one left out at a time.

The product has no switches for this. A mechanism is taken out by patching the process that solves.
"""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import cache
from pkgutil import resolve_name
from typing import Any, NamedTuple
from unittest.mock import patch

import numba
import numpy as np

from benchmarks.problems import of_each_kind
from benchmarks.runs import new_pool
from fleetx.exact.warm_up import warm_up
from fleetx.problem.problem import Problem
from fleetx.runtime.clock import Clock

Patch = Callable[[ExitStack], object]


def replaced(name: str, by: Any) -> Patch:
    return lambda stack: stack.enter_context(patch(f"fleetx.{name}", by))


def tuned(name: str, **numbers: Any) -> Patch:
    """Other numbers in a group of them, in every module that has imported it."""

    def apply(stack: ExitStack) -> None:
        group, key = resolve_name(f"fleetx.{name}"), name.rpartition(".")[2]
        for module in [*sys.modules.values()]:
            if module.__name__.startswith("fleetx") and vars(module).get(key) is group:
                stack.enter_context(patch.object(module, key, group._replace(**numbers)))

    return apply


def no_work(*_: Any, **__: Any) -> Iterator[None]:
    return iter(())


@cache
def _pricing_without_swaps() -> Any:
    """A kernel reads its numbers as it is compiled, so this one does without the cache."""
    with ExitStack() as stack:
        tuned("exact.bounds.tuning.PRICING", small_knapsack=10**9)(stack)
        usual = resolve_name("fleetx.exact.bounds.branch_and_price.pricing.best_loads")
        (compiled := numba.njit(nogil=True)(usual.py_func)).compile(usual.signatures[0])
    return compiled


def without_swaps(stack: ExitStack) -> None:
    replaced("exact.bounds.branch_and_price.master.best_loads", _pricing_without_swaps())(stack)


class Mechanism(NamedTuple):
    kinds: tuple[str, ...]
    """Those of the problems on which it runs."""
    patches: tuple[Patch, ...]


def on(kinds: str, *patches: Patch) -> Mechanism:
    return Mechanism(tuple(kinds.split()), patches)


_EXACT = "exact.schedule.EXACT"
_FLEETS = "exact.search.tuning.FLEETS"
MECHANISMS = {
    "route enumeration by dynamic programming": on(
        "study", replaced("exact.bounds.branch_and_price.tree.can_table", lambda *_: False)
    ),
    "route enumeration by set partitioning": on(
        "study daily",
        replaced("exact.bounds.branch_and_price.enumeration.widening.Enumerator.by_mip", no_work),
    ),
    "dives": on(
        "study aligned", replaced("exact.bounds.branch_and_price.tree.Tree._dive", no_work)
    ),
    "pricing by swaps": on("aligned large long-routes", without_swaps),
    "a bound for each cluster": on(
        "clusters small-clusters",
        replaced("exact.bounds.branch_and_price.season.RouteBound._bound_clusters", no_work),
    ),
    "branch and price on a relaxed calendar": on(
        "staggered-study staggered long-intervals small-clusters",
        replaced("exact.bounds.branch_and_price.season.RouteBound.jobs", lambda *_: []),
    ),
    "the closing MIP": on("tiny", tuned(_EXACT, most_small=0)),
    "the Lagrangian bound by the stop": on(
        "staggered long-intervals small-clusters",
        replaced("exact.bounds.prover.has_blind_spots", lambda _: False),
    ),
    "listing a small cluster's routes": on(
        "small-clusters", tuned("exact.bounds.tuning.LANES", largest=0)
    ),
    "the spanning forest": on("long-trips", tuned("exact.bounds.tuning.FOREST", most_customers=0)),
    "q-routes": on("routed days", tuned("exact.bounds.tuning.LAGRANGIAN", most_customers=0)),
    "ng-routes": on("one-day", tuned("exact.bounds.tuning.NG", most_customers=0)),
    "the pool of routes": on("one-day", tuned("exact.search.tuning.POOL", most_customers=0)),
    "restarts": on(
        "one-day", replaced("exact.search.fleet_search.Explorer._restart", lambda *_: None)
    ),
    "the search of a large day": on(
        "long-trips", tuned("exact.search.tuning.LARGE", least_customers=10**9)
    ),
    "the periodic search": on("periodic", tuned("exact.search.tuning.PERIODIC", most_customers=0)),
    "zones": on("city", replaced("exact.search.pool.SolutionPool.zoned", lambda *_: None)),
    "the charge on borders": on("city", tuned("exact.search.tuning.ANNEALING", cohesion=1e-9)),
    "heat where hours are scarce": on(
        "city", tuned("exact.search.tuning.ANNEALING", timed_heat=1, timed_overtime=1)
    ),
    "overrating the carrier": on(
        "villages", tuned("exact.search.tuning.ANNEALING", markup_chance=0)
    ),
    "effort by a fleet's bound": on("routed days", tuned(_FLEETS, hope_power=0)),
    "racing of fleets": on("city routed", tuned(_FLEETS, least_race=1)),
    "fleets from the bound": on(
        "staggered large routed today",
        replaced("exact.search.year_pool.YearPool.suggest", lambda *_: None),
    ),
    "neighbouring fleets": on(
        "staggered large routed",
        replaced("exact.search.year_pool.YearPool.neighbours", lambda year: year.suggested[:0]),
    ),
    "nested intervals": on("routed days", replaced("exact.solve.nested_patterns", lambda *_: None)),
    "branch and price for a season": on(
        "seasons", replaced("exact.bounds.branch_and_price.tree.Tree.explore", no_work)
    ),
}


class Run(NamedTuple):
    cost: float
    gap: float
    is_proven: bool
    seconds: float


def solve_without(names: Sequence[str], problem: Problem, seconds: float, seed: int) -> Run:
    import fleetx.exact.bounds.lagrangian.season

    warm_up(Clock(), lagrangian=True)
    with ExitStack() as stack:
        for name in names:
            for apply in MECHANISMS[name].patches:
                apply(stack)
        found = fleetx.solve(problem, threads=1, time_limit=seconds, seed=seed)
    gap = math.inf if found.gap is None else found.gap
    return Run(found.total_cost, gap, found.status == "optimal", found.seconds)


def rows(
    trials: Sequence[tuple[str, ...]], own: dict[str, list[Problem]], seconds: float, cores: int
) -> Iterator[list[object]]:
    """Each trial leaves out some mechanisms, on their kinds of problem or on one's `own`.

    A row sets such runs against those with nothing left out. Another seed shows the noise.
    """
    yield ["Left out", "Problems", "Proofs lost", "Gap, points", "At worst", "Cost", "Time"]
    warm_up(Clock(), lagrangian=True)
    problems = own or of_each_kind()
    cases = [
        (names, kind, 0)
        for names in trials
        for kind in own or dict.fromkeys(k for name in names for k in MECHANISMS[name].kinds)
    ]
    kinds = dict.fromkeys(kind for _, kind, _ in cases)
    cases = [*(((), kind, seed) for seed in (0, 1) for kind in kinds), *cases]
    with new_pool(cores) as pool:
        jobs = [
            [pool.submit(solve_without, names, one, seconds, seed) for one in problems[kind]]
            for names, kind, seed in cases
        ]
        usual = dict[str, np.ndarray]()
        for (names, kind, _), some in zip(cases, jobs, strict=True):
            cost, gap, proven, time = runs = np.array([job.result() for job in some], float).T
            if usual.setdefault(kind, runs) is not runs:
                base = Run(*usual[kind])
                yield [
                    "; ".join(names) or "nothing, with another seed",
                    f"{kind} ({len(some)})",
                    int(np.sum(base.is_proven) - proven.sum()),
                    f"{100 * np.mean(gap - base.gap):+.2f}",
                    f"{100 * np.max(gap - base.gap):+.2f}",
                    f"{np.mean(cost / base.cost - 1):+.2%}",
                    f"×{time.sum() / np.sum(base.seconds):.2f}",
                ]
