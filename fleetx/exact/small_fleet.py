"""For a fleet that is proven too small: how many more vehicles a short search needs for a plan."""

from dataclasses import replace

import numpy as np

from fleetx.exact.bounds.pooled import InstantBounds
from fleetx.exact.search.kernel.plan_arrays import PlanArrays, empty_arrays, fleet_of, refitted
from fleetx.exact.search.pool import SolutionPool
from fleetx.exact.search.scales import scales_by_stop
from fleetx.exact.search.tuning import FLEETS
from fleetx.exact.warm_up import warm_up
from fleetx.prepare.estimate import priced_by_stop, relaxed
from fleetx.prepare.prepared import Prepared
from fleetx.runtime.clock import Clock
from fleetx.runtime.progress import Progress


def vehicles_to_add(parts: list[Prepared], clock: Clock) -> np.ndarray | None:
    """By type, so that each part has a plan. Fewer may do. None if the search finds no plan."""
    warm_up(clock, any(part.travel.has_shifts for part in parts))
    more = np.zeros(len(parts[0].types), int)
    for part in sorted(parts, key=lambda part: -part.services.demand.mean()):
        fleet = _small_fleet(
            part, part.max_count + more, clock, FLEETS.small_fleet_seconds / len(parts)
        )
        if fleet is None:
            return None
        more = np.maximum(more, fleet - part.max_count)
    return more


def _small_fleet(
    prepared: Prepared, have: np.ndarray, clock: Clock, seconds: float
) -> np.ndarray | None:
    """Fill the vehicles that there are, buy large ones for the rest, and then try with fewer."""
    count, until = len(prepared.services), clock.seconds + seconds
    pool = _pool(replace(prepared, max_count=count * (prepared.max_count > 0)), clock)
    by_size = np.argsort(prepared.resources.capacity * (prepared.max_count > 0))
    pool.favourite = int(by_size[-1])

    def search(view: SolutionPool, arrays: PlanArrays) -> PlanArrays | None:
        started, moves = clock.seconds, 4 * FLEETS.first_run * count
        left, view.best = max(until - started, 1e-3), None

        def urgency() -> float:
            return 1 if clock.interrupted else 3 * (clock.seconds - started) / left

        for _ in view.run(view.new_annealer(), arrays, moves, FLEETS.trial_heat, False, urgency):
            if view.best:
                break
        return view.best.arrays if view.best else None

    if (arrays := search(pool, empty_arrays(pool.instance, np.minimum(have, count)))) is None:
        return None
    for kind in by_size:
        while (used := fleet_of(pool.instance, arrays))[kind] > have[kind]:
            fleet = np.maximum(used, have)
            fleet[kind] -= 1
            fewer = refitted(pool.instance, arrays, fleet)
            if clock.is_past(until) or (found := search(pool.within(fleet), fewer)) is None:
                break
            arrays = found
    return fleet_of(pool.instance, arrays)


def _pool(prepared: Prepared, clock: Clock) -> SolutionPool:
    estimate, progress = priced_by_stop(prepared), Progress(clock)
    scales = scales_by_stop(estimate, InstantBounds(relaxed(estimate)).mean_cost)
    pool = SolutionPool(estimate, scales, progress, seed=0)
    return pool.by_km(prepared, progress, seed=0) if prepared.travel.routed else pool
