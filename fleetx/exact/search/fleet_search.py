"""Deciding which fleet to anneal next, and for how long.

A move cannot buy or sell a vehicle that serves dozens of customers, so the fleet is searched from
outside. Each return to a fleet doubles the length of its run.
"""

from collections.abc import Callable, Iterator
from itertools import permutations

import numpy as np

from fleetx.exact.search.annealer import Annealer
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.plan_arrays import empty_arrays, fleet_of, refitted
from fleetx.exact.search.pool import Record, SolutionPool
from fleetx.exact.search.tuning import FLEETS
from fleetx.plan.solution import FleetBounds

SHARES = dict(zip(("best", "suggested", "neighbour"), FLEETS.shares, strict=True))


class Explorer:
    def __init__(
        self, pool: SolutionPool, fleet_bounds: Callable[[], FleetBounds] | None = None
    ) -> None:
        """`fleet_bounds` tells what is proven so far. Fleets that cannot win are passed over."""
        self._pool, self._fleet_bounds = pool, fleet_bounds or (lambda: lambda fleet: 0.0)
        self._first_run = FLEETS.first_run * len(pool.instance.demand)
        self._spent = dict.fromkeys(SHARES, 0)
        self._best_run = self._first_run

    def explore(self) -> Iterator[None]:
        """Endless work for one thread. It yields after each small piece."""
        annealer = self._pool.new_annealer()
        while True:
            with self._pool.lock:
                arm, fleet, hope = self._choose()
                record = self._pool.record(fleet)
                moves = max(self._first_run, 2 * record.last_run)
                if arm == "best":
                    moves = self._best_run = max(moves, int(1.5 * self._best_run))
                record.last_run = moves
                record.moves += moves
                self._spent[arm] += int(moves / hope)
            yield from self._run(annealer, arm, fleet, record, moves)
            # Past the deadline a run makes no move, and so has not yielded.
            yield

    def try_neighbours(self) -> Iterator[None]:
        """Give a short run to the fleets nearest the best, to learn what they would cost."""
        pool, annealer, moves = self._pool, self._pool.new_annealer(), self._first_run
        assert pool.best
        for fleet in nearest_fleets(pool)[: FLEETS.other_fleets]:
            if (record := pool.record(fleet)).moves < moves:
                record.moves += moves
                arrays = refitted(pool.instance, pool.best.arrays, fleet)
                yield from pool.run(annealer, arrays, moves, FLEETS.trial_heat)

    def rivals(self) -> list[np.ndarray]:
        """The fleets that the search may turn to, the best one among them."""
        pool = self._pool
        with pool.lock:
            known = [np.array(fleet) for fleet in pool.records]
            return known + nearest_fleets(pool) if pool.best else known

    def _choose(self) -> tuple[str, np.ndarray, float]:
        """An arm, a fleet, and its hope. With less hope, a run costs the arm more."""
        pool, data = self._pool, self._pool.instance
        if pool.best is None:
            # Only max_count can leave a run with no plan, and then the full fleet is the best hope.
            return "suggested", np.minimum(data.max_count, len(data.demand)), 1
        best, bound_of = fleet_of(data, pool.best.arrays), self._fleet_bounds()
        for arm in sorted(SHARES, key=lambda arm: self._spent[arm] / SHARES[arm]):
            if arm == "best" or (data.routed and not data.ownership_cost.any()):
                break
            if arm == "suggested":
                known = [(r.promise, f) for f, r in pool.records.items() if r.promise is not None]
                fleets = [np.array(fleet) for _, fleet in sorted(known)]
            else:
                fleets = sorted(nearest_fleets(pool), key=lambda f: self._prospect(f, best))
            if fleets := [f for f in fleets if (f != best).any() and bound_of(f) < pool.cost]:
                effort = np.array([pool.record(fleet).moves + self._first_run for fleet in fleets])
                hopes = self._hopes(fleets, best, bound_of) if data.routed else np.ones(len(fleets))
                rank = (-hopes).argsort(kind="stable").argsort()
                n = int((effort * (2 + rank) / hopes).argmin())
                return arm, fleets[n], float(hopes[n])
            self._spent[arm] = int(self._spent["best"] * SHARES[arm] / SHARES["best"])
        return "best", best, 1

    def _hopes(
        self, fleets: list[np.ndarray], best: np.ndarray, bound_of: FleetBounds
    ) -> np.ndarray:
        """From 0 to 1: the room between a fleet's bound and the best plan, beside its own."""
        room = self._pool.cost - np.array([*map(bound_of, [best, *fleets])])
        return np.clip(room[1:] / max(room[0], 1e-9), 0.02, 1) ** FLEETS.hope_power

    def _prospect(self, fleet: np.ndarray, best: np.ndarray) -> float:
        """What a fleet's plan costs; if it has none yet, a guess from what it costs to own."""
        pool, record = self._pool, self._pool.record(fleet)
        more = float((fleet - best) @ pool.instance.ownership_cost)
        return record.cost if record.best else pool.cost + FLEETS.kept_share * more

    def _run(
        self, annealer: Annealer, arm: str, fleet: np.ndarray, record: Record, moves: int
    ) -> Iterator[None]:
        pool, data, clock = self._pool, self._pool.instance, self._pool.progress.clock
        started, time_left = clock.seconds, max(clock.left, 1e-3)
        # A run that would leave too little time for a longer one takes all of the time.
        if arm == "best" and 2.5 * moves > time_left * annealer.moves_per_second:
            moves = int(3 * time_left * annealer.moves_per_second) + 1
        start = record.best or pool.best
        arrays = refitted(data, start.arrays, fleet) if start else empty_arrays(data, fleet)
        heat = heat_of(data, moves, time_left * annealer.moves_per_second)
        # A hot run that may retype a vehicle with many customers drifts off, and never finds back.
        is_heavy = data.ownership_cost.any() and len(data.demand) > FLEETS.heavy * fleet.sum()
        free_fleet = (
            arm == "best" and data.routed and not (is_heavy and moves > 4 * self._first_run)
        )
        yield from pool.run(
            annealer, arrays, moves, heat, free_fleet, lambda: (clock.seconds - started) / time_left
        )


def heat_of(data: Instance, moves: int, affordable: float) -> float:
    """Where a run of so many moves starts, if the time allows `affordable` ones."""
    long_run = FLEETS.long_run * FLEETS.first_run * len(data.demand)
    if not data.has_shifts:
        return 1.0 if moves > long_run else FLEETS.short_heat
    # Their moves are slow, and a run too short to settle would only undo those before it.
    size = max(len(data.demand) / FLEETS.settling_size, 1)
    return 1.0 if min(moves, affordable) > long_run * size else FLEETS.short_heat_of_shifts


def nearest_fleets(pool: SolutionPool) -> list[np.ndarray]:
    """The best fleet's neighbours, the closest in ownership cost first."""
    assert pool.best
    data, best = pool.instance, fleet_of(pool.instance, pool.best.arrays)
    return sorted(neighbours_of(data, best), key=lambda f: abs((f - best) @ data.ownership_cost))


def neighbours_of(data: Instance, fleet: np.ndarray) -> list[np.ndarray]:
    """One vehicle more or fewer, or a few of one type swapped for about their capacity in another.

    Fleets that `max_count` forbids, or that could not carry the demand, are left out.
    """
    one = np.eye(len(fleet), dtype=int)
    changes = [*-one, *one]
    for sold, bought in permutations(range(len(fleet)), 2):
        for count in range(1, FLEETS.largest_swap + 1):
            even = count * data.capacity[sold] / data.capacity[bought]
            for new in {int(np.floor(even)), int(np.ceil(even))} | ({1} if count == 1 else set()):
                if new and (count == 1 or new < 2 * FLEETS.largest_swap):
                    changes.append(new * one[bought] - count * one[sold])
    fleets = fleet + np.unique(changes, axis=0)
    has_room = fleets @ data.day_capacity * data.day_count.sum() >= data.demand.sum()
    return list(fleets[has_room & ((fleets >= 0) & (fleets <= data.max_count)).all(axis=1)])
