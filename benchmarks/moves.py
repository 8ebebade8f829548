"""Timing the compiled search alone."""

from fleetx.exact.bounds.pooled import InstantBounds
from fleetx.exact.search.kernel.plan_arrays import empty_arrays
from fleetx.exact.search.pool import SolutionPool
from fleetx.exact.search.scales import scales_by_stop
from fleetx.exact.warm_up import warm_up
from fleetx.prepare.estimate import priced_by_stop
from fleetx.prepare.prepared import prepare
from fleetx.problem.problem import Problem
from fleetx.runtime.clock import Clock
from fleetx.runtime.progress import Progress


def moves_per_second(problem: Problem, seconds: float) -> float:
    """Over one run from hot to cold, which starts from a greedy plan."""
    prepared = prepare(problem)
    warm_up(Clock(), prepared.travel.has_shifts)
    scales = scales_by_stop(prepared, InstantBounds(priced_by_stop(prepared)).mean_cost)
    pool = SolutionPool(prepared, scales, Progress(Clock()), seed=0)
    pool.post_first_plans()
    clock, annealer = Clock(), pool.new_annealer()
    batches = annealer.cool(
        pool.best.arrays if pool.best else empty_arrays(pool.instance, prepared.max_count),
        moves=10**12,
        heat=1,
        post=lambda _: None,
        free_fleet=prepared.travel.routed,
        urgency=lambda: clock.seconds / seconds,
    )
    for _ in batches:
        pass
    return annealer.moves / clock.seconds
