"""The proof, a Benders decomposition. Given the vehicles on hand, each season stands alone.

Each turn takes the fleet that could still be cheapest, and raises what is proven of its seasons.
"""

import time

import numpy as np

from fleetx.exact.bounds.branch_and_price.season import RouteBound
from fleetx.exact.bounds.fleet_choice import Floors, cheapest_choice
from fleetx.exact.bounds.lagrangian.needs import has_blind_spots
from fleetx.exact.bounds.pooled import ceiling_of
from fleetx.exact.bounds.shifts.needs import customers_to_list
from fleetx.exact.bounds.target import Incumbent, Target
from fleetx.exact.bounds.tuning import BENDERS
from fleetx.prepare.estimate import without_doors
from fleetx.runtime.clock import Clock
from fleetx.runtime.jobs import Job, Timed


class Prover:
    def __init__(self, year: Incumbent, seed: int, clock: Clock, until: float) -> None:
        parts = [without_doors(part) for part in year.seasons.parts]
        random = np.random.default_rng(seed)
        self.floors = [Floors(len(part.types)) for part in parts]
        self.routes = [RouteBound(p, self.floors[n], random, clock) for n, p in enumerate(parts)]
        self._routed = parts[0].travel.routed
        self._lagrangians = []
        self.lagrangian_seconds = BENDERS.lagrangian_share * (until - clock.seconds)
        """What is left of the proof's time before that bound gives way."""
        if any(map(has_blind_spots, parts)) or year.cost == np.inf:
            # SciPy's matrices take a moment to load, which a plain problem is spared.
            from fleetx.exact.bounds.lagrangian.season import LagrangianBound

            seconds = self.lagrangian_seconds / len(parts)
            pairs = zip(parts, self.floors, strict=True)
            self._lagrangians = [LagrangianBound(part, floors, seconds) for part, floors in pairs]
        self._unit = self.routes[0].pooled.mean_cost
        self._jobs: dict[tuple[int, ...], tuple[Target, list[Timed], list[Timed]]] = {}
        """By season and fleet: the Lagrangian jobs and those by routes. They rest in between."""
        self.ceiling = sum(map(ceiling_of, year.seasons.parts)) + year.seasons.dearest_fleet
        """At the ceiling, the bound proves that there is no plan."""
        self._shifts = {}
        """By season, where it has windows. This bound knows the doors, and has time of its own."""
        seconds = BENDERS.shifts_share * (until - clock.seconds) / len(parts)
        for n, part in enumerate(year.seasons.parts):
            if customers_to_list(part):
                from fleetx.exact.bounds.shifts.season import ShiftBound

                floors = self.floors[n]
                self._shifts[n] = ShiftBound(part, floors, self._unit, self.ceiling, seconds)
        self.turn_to(year)

    def turn_to(self, year: Incumbent) -> None:
        """What is proven of the seasons holds under any prices and limits of the fleet."""
        self._year = year
        self.bound = 0.0
        self.renew()

    def renew(self) -> np.ndarray | None:
        """Take in the floors. Returns the vehicles on hand that they favour, `[season, type]`."""
        bound, on_hand = cheapest_choice(self._year.seasons, self.floors, self._unit)
        self.bound = max(self.bound, bound)
        return on_hand

    @property
    def is_closed(self) -> bool:
        return self.bound >= min(self._year.cost * (1 - BENDERS.closed), self.ceiling)

    def bounds_of(self, on_hand: np.ndarray) -> np.ndarray:
        """For each choice of vehicles `[..., season, type]`."""
        running = sum(floors.at(on_hand[..., n, :]) for n, floors in enumerate(self.floors))
        return self._year.seasons.fleet_cost(on_hand) + running

    def bound_owning(self, owned: np.ndarray) -> float:
        seasons = self._year.seasons
        if seasons.most_rented.any():
            return max(cheapest_choice(seasons, self.floors, self._unit, owned)[0], self.bound)
        return max(float(self.bounds_of(np.tile(owned, (len(self.floors), 1)))), self.bound)

    def prove(self) -> Job:
        """Ends when nothing more can be shown."""
        while True:
            started = time.perf_counter()
            if not (turns := self._choose()):
                return
            seconds = BENDERS.turn * (time.perf_counter() - started)
            yield
            for target, job in turns:
                yield from self._turn(target, job, seconds)

    def _choose(self) -> list[tuple[Target, Timed]]:
        """The jobs of the cheapest choice. By the kilometre, rivals' bounds steer the search."""
        rivals = self._year.rivals()
        bounds = self.bounds_of(rivals)
        # Many choices tie under a flat cut, and the search knows which of them are likely.
        is_tied = bounds.min(initial=np.inf) <= self.bound * (1 + 1e-9)
        on_hand = rivals[bounds.argmin()] if is_tied else self.renew()
        if on_hand is None or self.is_closed:
            return []
        if all((n, *fleet) in self._jobs for n, fleet in enumerate(on_hand)):
            self._year.suggest(on_hand)
        choices = [on_hand, *rivals[bounds.argsort()]] if self._routed else [on_hand]
        return next(filter(None, map(self._open_jobs, choices)), [])

    def _open_jobs(self, on_hand: np.ndarray) -> list[tuple[Target, Timed]]:
        """For each season that needs it: the quickest bound that has more to show.

        Listed shifts take turns with that, since either may be the one that closes the gap.
        """
        turns = []
        bound = float(self.bounds_of(on_hand))
        for n, fleet in enumerate(on_hand):
            key = (n, *fleet)
            if key not in self._jobs:
                first = self._lagrangians[n].jobs(fleet) if self._lagrangians else []
                target = Target(n, fleet)
                self._jobs[key] = target, first, [] if self._routed else self.routes[n].jobs(target)
            target, first, then = self._jobs[key]
            floor = float(self.floors[n].at(fleet))
            target.aim(self._year, on_hand, bound - floor, self.ceiling)
            jobs = first + then if self.lagrangian_seconds > 0 else then
            if floor < target.cutoff:
                ready = [job for job in jobs if not job.has_ended][:1]
                if n in self._shifts:
                    ready += self._shifts[n].open_jobs(fleet)[:1]
                if ready:
                    turns.append((target, min(ready, key=lambda job: job.seconds)))
        return turns

    def _turn(self, target: Target, job: Timed, seconds: float) -> Job:
        """Once the floor has risen, another fleet may be the cheapest. Turns grow with the job."""
        floors = self.floors[target.season]
        started = job.seconds
        before = floors.at(target.fleet)
        seconds += min(started / 2, BENDERS.longest_turn)
        for _ in Timed(job, seconds + BENDERS.longest_turn):
            yield
            floor = floors.at(target.fleet)
            if floor >= target.cutoff or (floor > before and job.seconds > started + seconds):
                break
        if not any(job in shifts.jobs for shifts in self._shifts.values()):
            self.lagrangian_seconds -= job.seconds - started
