"""Deciding which season and fleet to anneal next, and for how long.

A move cannot buy or sell a vehicle that serves dozens of customers, so the fleet is searched from
outside. Each return to a fleet doubles the length of its run.
"""

import threading
from collections.abc import Callable

import numpy as np

from fleetx.exact.search.annealer import Annealer
from fleetx.exact.search.kernel.plan_arrays import PlanArrays, empty_arrays, refitted
from fleetx.exact.search.tuning import FLEETS, LARGE, PERIODIC, POOL
from fleetx.exact.search.year_pool import Choice, YearPool
from fleetx.runtime.jobs import Job

SHARES = dict(zip(("suggested", "best", "neighbour", "restart"), FLEETS.shares, strict=True))
Turn = tuple[np.ndarray, int, float]
"""Vehicles on hand, a season, and a hope. With less hope, a run costs its arm more."""


class Explorer:
    def __init__(
        self,
        year: YearPool,
        bounds_of: Callable[[np.ndarray], np.ndarray],
        until: float,
        threads: int,
    ) -> None:
        """`bounds_of` vehicles on hand tells which cannot win. `until` is on the run's clock."""
        self._year = year
        self._proven = bounds_of
        self._until = until
        self._time_share = min(threads / len(year.pools), 1)
        self._lock = threading.Lock()
        sizes = np.array([pool.instance.customers.size for pool in year.pools])
        self._first_run = FLEETS.first_run * sizes
        self._best_run = self._first_run.copy()
        self._spent = dict.fromkeys(SHARES, 0.0)
        self._is_periodic = len(year.pools) == 1 and year.pools[0].scales.is_periodic
        run = PERIODIC.restart_run if self._is_periodic else FLEETS.restart_run
        self._restart_run = run * self._first_run[0]
        self._heat = 1.0

    @property
    def _seconds(self) -> float:
        """The most for one run."""
        return max(self._until - self._year.progress.clock.seconds, 1e-3) * self._time_share

    def _bounds_of(self, on_hand: np.ndarray) -> np.ndarray:
        """The proof does not know what it costs to give up vehicles that customers know."""
        bounds = self._proven(on_hand)
        for season, pool in enumerate(self._year.pools):
            if usual := pool.prepared.usual:
                bounds = bounds + usual.least_cost(on_hand[..., season, :])
        return bounds

    def explore(self) -> Job:
        """Endless work for one thread. It yields after each small piece."""
        annealers = [pool.new_annealer() for pool in self._year.pools]
        while True:
            with self._lock:
                affordable = self._seconds * annealers[0].moves_per_second
                arm, on_hand, season, hope = self._choose(affordable)
                record = self._year.pools[season].record(on_hand[season])
                moves = int(record.moves + self._first_run[season])
                if arm == "best":
                    moves = self._best_run[season] = max(moves, int(1.5 * self._best_run[season]))
                elif arm == "restart":
                    moves = self._restart_run
                    self._heat = PERIODIC.later_heat if self._is_periodic else 1
                if arm != "restart":
                    record.moves += moves
                self._spent[arm] += moves / hope
            yield from self._run(annealers[season], arm, on_hand, season, moves)
            # Past the deadline a run makes no move, and so has not yielded.
            yield

    def try_neighbours(self) -> Job:
        """Give a short run to the fleets nearest the best, to learn what they would cost."""
        year = self._year
        near = year.neighbours()
        cost = year.seasons.fleet_cost
        apart = abs(cost(near) - cost(year.best.on_hand if year.best else near))
        for on_hand in near[apart.argsort(kind="stable")[: FLEETS.other_fleets]]:
            for season, (pool, moves) in enumerate(zip(year.pools, self._first_run, strict=True)):
                record = pool.record(on_hand[season])
                if record.moves < moves:
                    record.moves += moves
                    yield
                    yield from self._run(pool.new_annealer(), "neighbour", on_hand, season, moves)

    def _choose(self, affordable: float) -> tuple[str, *Turn]:
        """The arm that is furthest behind its share, and that has something to try."""
        year = self._year
        best = year.best
        if best is None:
            # Only limits can leave a run with no plan, and then the full fleet is the best hope.
            full = year.seasons.most_owned + year.seasons.most_rented
            full = np.minimum(full, [pool.instance.fleet.max_count for pool in year.pools])
            has_plan = [year.running_cost(n, fleet) < np.inf for n, fleet in enumerate(full)]
            season = int(np.lexsort([self._effort(full), np.array(has_plan)])[0])
            return "suggested", full, season, 1
        part = year.seasons.parts[0]
        owns_for_free = part.travel.routed and not part.ownership_cost.any()
        for arm in sorted(SHARES, key=lambda arm: self._spent[arm] / SHARES[arm]):
            if arm == "best" or affordable < self._first_run[0]:
                break
            if arm == "restart" and self._is_periodic:
                if affordable > PERIODIC.least_runs * self._restart_run:
                    return arm, best.on_hand, 0, 1
            elif not owns_for_free and (turn := self._turn(arm, best)):
                return arm, *turn
            self._spent[arm] = self._spent["best"] * SHARES[arm] / SHARES["best"]
        return "best", best.on_hand, int(self._effort(best.on_hand).argmin()), 1

    def _turn(self, arm: str, best: Choice) -> Turn | None:
        return self._restart(best) if arm == "restart" else self._rival(arm, best)

    def _restart(self, best: Choice) -> Turn | None:
        pays = self._year.pools[0].routes and self._may_be_free(0, best.on_hand[0])
        return (best.on_hand, 0, 1) if pays else None

    def _rival(self, arm: str, best: Choice) -> Turn | None:
        rivals = self._year.suggested if arm == "suggested" else self._year.neighbours()
        room = best.cost - self._bounds_of(rivals)
        is_open = (room > 0) & (rivals != best.on_hand).any(axis=(1, 2))
        if not is_open.any():
            return None
        rivals = rivals[is_open]
        room = room[is_open]
        effort = np.array([self._effort(rival) for rival in rivals])
        hopes = self._hopes(best, rivals, room, effort.min(axis=1))
        rank = (-room).argsort().argsort()
        effort *= ((2 + rank) / hopes)[:, None]
        effort[(rivals == best.on_hand).all(axis=2)] = np.inf
        n, season = divmod(int(effort.argmin()), len(best.found))
        return rivals[n], season, hopes[n]

    def _hopes(
        self, best: Choice, rivals: np.ndarray, room: np.ndarray, effort: np.ndarray
    ) -> np.ndarray:
        """By the kilometre they fall with the `room` above a bound, and if runs end far behind."""
        year = self._year
        if not year.seasons.parts[0].travel.routed:
            return np.ones(len(rivals))
        gap = max(best.cost - float(self._bounds_of(best.on_hand)), 1e-9)
        running = [
            sum(year.running_cost(season, fleet) for season, fleet in enumerate(rival))
            for rival in rivals
        ]
        behind = np.maximum(year.seasons.fleet_cost(rivals) + running - best.cost, 1e-9)
        race = np.where(effort > 1, FLEETS.likely_gain * gap / np.sqrt(effort) / behind, 1)
        hopes = (room / gap).clip(*FLEETS.hopes) * race.clip(FLEETS.least_race, 1)
        return hopes**FLEETS.hope_power

    def _may_be_free(self, season: int, fleet: np.ndarray) -> bool:
        """A run that may retype a vehicle with many customers drifts off, and never finds back."""
        pool = self._year.pools[season]
        owning = pool.instance.fleet.ownership_cost
        is_priced = np.array_equal(owning, self._year.seasons.ownership_cost)
        is_heavy = owning.any() and pool.is_heavy(fleet)
        return pool.prepared.travel.routed and is_priced and not is_heavy

    def _effort(self, on_hand: np.ndarray) -> np.ndarray:
        """By season, in first runs."""
        pairs = zip(self._year.pools, on_hand, strict=True)
        return 1 + np.array([pool.record(fleet).moves for pool, fleet in pairs]) / self._first_run

    def _start(self, annealer: Annealer, arm: str, fleet: np.ndarray, season: int) -> PlanArrays:
        """Zones, if they suit a fleet's first run. Otherwise the likeliest plan, refitted."""
        best = self._year.best
        pool = self._year.pools[season]
        if arm == "restart":
            # Where each large vehicle drives is settled early, and no later move mends it.
            roomy = np.minimum(fleet + fleet.sum(), pool.instance.fleet.max_count)
            return empty_arrays(pool.instance, roomy)
        record = pool.record(fleet)
        is_first = not record.has_run
        record.has_run = True
        if is_first and (zones := pool.zoned(fleet)):
            return annealer.filled(zones, favourite=-1)[1]
        start = best.found[season] if best else next(iter(pool.table.found), None)
        if arm != "best" and record.best:
            start = record.best
        if start is None:
            return empty_arrays(pool.instance, fleet)
        return refitted(pool.instance, start.arrays, fleet)

    def _run(
        self, annealer: Annealer, arm: str, on_hand: np.ndarray, season: int, moves: int
    ) -> Job:
        year = self._year
        pool = year.pools[season]
        fleet = on_hand[season]
        clock = year.progress.clock
        started = clock.seconds
        seconds = self._seconds
        if pool.routes:
            seconds -= min(POOL.time_share * seconds, POOL.most_seconds)
        affordable = seconds * annealer.moves_per_second
        # A run that would leave too little time for a longer one takes all of the time.
        if self._is_periodic:
            last = PERIODIC.last_run
        elif pool.scales.is_large and not pool.routes:
            last = LARGE.last_run
        elif pool.prepared.travel.routed and not pool.routes:
            last = FLEETS.last_routed_run
        else:
            last = FLEETS.last_run
        if arm == "best" and last * moves > affordable:
            moves = int(3 * affordable) + 1
        arrays = self._start(annealer, arm, fleet, season)
        is_free = arm in ("best", "restart") and self._may_be_free(season, fleet)
        # A run that is too short to settle would only undo those before it.
        is_long = min(moves, affordable) > FLEETS.long_run * self._first_run[season]
        heat = 1.0 if arm == "restart" else min(self._heat, 1.0 if is_long else FLEETS.short_heat)
        yield from pool.run(
            annealer,
            arrays,
            moves=moves,
            heat=heat,
            free_fleet=is_free,
            urgency=lambda: (clock.seconds - started) / seconds,
        )
        if arm == "best":
            share = POOL.time_share * (clock.seconds - started)
            pool.recombine(min(share, POOL.most_seconds, self._seconds))
        year.idle_moves += moves
        year.renew(year.seasons.best_owned(on_hand))
