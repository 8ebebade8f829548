"""Sharing the search among the seasons, and among the fleets that each might have."""

from collections.abc import Iterator

import numpy as np

from fleetx.exact.search.fleet_search import SHARES, heat_of, neighbours_of
from fleetx.exact.search.kernel.plan_arrays import empty_arrays, refitted
from fleetx.exact.search.tuning import FLEETS
from fleetx.exact.search.year_pool import YearPool

Target = tuple[int, np.ndarray]
"""A season, and the vehicles on hand in it."""


class YearExplorer:
    def __init__(self, year: YearPool, until: float, threads: int) -> None:
        """`until` is on the run's clock."""
        self._year, self._until, self._seasons = year, until, range(len(year.pools))
        self._time_share = min(threads / len(self._seasons), 1) * FLEETS.season_share
        self._spent = dict.fromkeys(SHARES, 0)
        self._speed = [pool.new_annealer().moves_per_second for pool in year.pools]

    def explore(self) -> Iterator[None]:
        """Endless work for one thread. It yields after each small piece."""
        year = self._year
        while True:
            with year.lock:
                arm, (season, fleet) = self._choose()
                pool, left = (
                    year.pools[season],
                    max(self._until - year.progress.clock.seconds, 1e-3),
                )
                record, first = pool.record(fleet), FLEETS.first_run * len(pool.instance.demand)
                affordable = int(self._time_share * left * self._speed[season])
                moves = record.last_run = max(first, min(2 * record.last_run, affordable))
                record.moves += moves
                self._spent[arm] += moves
            yield from self._run(season, fleet, moves, left * self._time_share)
            year.idle_moves += moves
            year.renew()
            yield

    def _run(self, season: int, fleet: np.ndarray, moves: int, seconds: float) -> Iterator[None]:
        year, clock = self._year, self._year.progress.clock
        pool, started = year.pools[season].within(fleet), clock.seconds
        start = year.best_within(season, fleet)
        # Leaving one vehicle out of a good plan beats adding several to a poor one.
        if year.best and not (
            start and (pool.record(fleet).best or start is year.best.found[season])
        ):
            start = year.best.found[season]
        elif not start and (known := year.best_by_worth(season)):
            start = known[1]
        data, annealer = pool.instance, pool.new_annealer()
        arrays = refitted(data, start.arrays, fleet) if start else empty_arrays(data, fleet)
        annealer.moves_per_second = speed = self._speed[season]
        heat, seconds = heat_of(data, moves, seconds * speed), max(seconds, FLEETS.least_seconds)
        yield from pool.run(
            annealer, arrays, moves, heat, urgency=lambda: (clock.seconds - started) / seconds
        )
        self._speed[season] = annealer.moves_per_second

    def _choose(self) -> tuple[str, Target]:
        year = self._year
        if year.best is None:
            # Only limits can leave a run with no plan, and then the full fleet is the best hope.
            full = year.seasons.most_owned + year.seasons.most_rented
            lacking = [n for n in self._seasons if not year.best_within(n, full[n])]
            return "best", self._least_tried([(n, full[n]) for n in lacking or self._seasons])
        for arm in sorted(SHARES, key=lambda arm: self._spent[arm] / SHARES[arm]):
            if arm == "best":
                break
            if targets := self._suggested() if arm == "suggested" else self._neighbours():
                return arm, self._least_tried(targets, ranked=arm != "suggested")
            self._spent[arm] = int(self._spent["best"] * SHARES[arm] / SHARES["best"])
        return "best", self._least_tried([(n, year.best.on_hand[n]) for n in self._seasons])

    def _least_tried(self, targets: list[Target], ranked: bool = False) -> Target:
        pools = self._year.pools
        effort = np.array(
            [pools[n].record(fleet).moves / len(pools[n].instance.demand) for n, fleet in targets]
        )
        weight = 2 + ranked * (np.arange(len(targets)) // len(self._seasons))
        season, fleet = targets[int(((effort + FLEETS.first_run) * weight).argmin())]
        return season, np.minimum(fleet, pools[season].instance.max_count)

    def _suggested(self) -> list[Target]:
        year = self._year
        if year.suggested is None or year.best is None:
            return []
        fleets = ((n, year.suggested[n]) for n in self._seasons)
        return [(n, fleet) for n, fleet in fleets if (fleet != year.best.on_hand[n]).any()]

    def _neighbours(self) -> list[Target]:
        """Of each season's fleet in the best year, and of its own best. The likeliest first."""
        year, ranked = self._year, list[tuple[int, int, np.ndarray]]()
        assert year.best
        for n in self._seasons:
            pool, worth, prospects = year.pools[n], year.seasons.parts[n].ownership_cost, {}
            full = year.seasons.most_owned + year.seasons.most_rented[n]
            centres = [(year.best.on_hand[n], year.best.found[n]), year.best_by_worth(n)]
            for centre, found in filter(None, centres):
                for fleet in neighbours_of(pool.instance, centre):
                    guess = found.cost + (centre + FLEETS.kept_share * (fleet - centre)) @ worth
                    known = pool.record(fleet).cost + fleet @ worth
                    if (fleet <= full).all():
                        prospects[tuple(fleet)] = guess if known == np.inf else known
            order = sorted(prospects, key=prospects.__getitem__)
            ranked += [(rank, n, np.array(fleet)) for rank, fleet in enumerate(order)]
        return [(n, fleet) for _, n, fleet in sorted(ranked, key=lambda entry: entry[:2])]
