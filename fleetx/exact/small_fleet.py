"""For a fleet that is proven too small: how many more vehicles a short search needs for a plan."""

from dataclasses import replace

import numpy as np

from fleetx.exact.bounds.pooled import InstantBounds
from fleetx.exact.search.kernel.plan_arrays import Layout, empty_layout, fleet_of, refitted
from fleetx.exact.search.pool import Board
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
        fleet = _small_fleet(part, part.max_count + more, clock, FLEETS.enough_seconds / len(parts))
        if fleet is None:
            return None
        more = np.maximum(more, fleet - part.max_count)
    return more


def _small_fleet(
    prepared: Prepared, have: np.ndarray, clock: Clock, seconds: float
) -> np.ndarray | None:
    """Fill the vehicles that there are, buy large ones for the rest, and then try with fewer."""
    count, until = len(prepared.services), clock.seconds + seconds
    board = _board(replace(prepared, max_count=count * (prepared.max_count > 0)), clock)
    by_size = np.argsort(prepared.resources.capacity * (prepared.max_count > 0))
    board.favourite = int(by_size[-1])

    def search(view: Board, layout: Layout) -> Layout | None:
        started, moves = clock.seconds, 4 * FLEETS.first_run * count
        left, view.best = max(until - started, 1e-3), None

        def urgency() -> float:
            return 1 if clock.interrupted else 3 * (clock.seconds - started) / left

        for _ in view.run(view.new_annealer(), layout, moves, FLEETS.trial_heat, False, urgency):
            if view.best:
                break
        return view.best.layout if view.best else None

    if (layout := search(board, empty_layout(board.instance, np.minimum(have, count)))) is None:
        return None
    for kind in by_size:
        while (used := fleet_of(board.instance, layout))[kind] > have[kind]:
            fleet = np.maximum(used, have)
            fleet[kind] -= 1
            fewer = refitted(board.instance, layout, fleet)
            if clock.is_past(until) or (found := search(board.within(fleet), fewer)) is None:
                break
            layout = found
    return fleet_of(board.instance, layout)


def _board(prepared: Prepared, clock: Clock) -> Board:
    estimate, progress = priced_by_stop(prepared), Progress(clock)
    scales = scales_by_stop(estimate, InstantBounds(relaxed(estimate)).mean_cost)
    board = Board(estimate, scales, progress, seed=0)
    return board.by_km(prepared, progress, seed=0) if prepared.travel.routed else board
