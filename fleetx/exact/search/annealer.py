"""Runs of the compiled search: build a plan, cool it, and mend what is left broken."""

import time
from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from fleetx.exact.search.kernel import loops as kernels
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.loops import Settings
from fleetx.exact.search.kernel.move import Move, empty_move
from fleetx.exact.search.kernel.plan_arrays import (
    PlanArrays,
    copy_of,
    with_spares,
    without_idle_vehicles,
)
from fleetx.exact.search.kernel.state import State, empty_state
from fleetx.exact.search.scales import Scales
from fleetx.exact.search.tuning import ANNEALING, SHIFTS


@dataclass(frozen=True)
class Found:
    """A feasible plan, with its cost as the search reckons it."""

    cost: float
    arrays: PlanArrays


class Annealer:
    """One thread's search."""

    def __init__(self, instance: Instance, scales: Scales, random: np.random.Generator) -> None:
        self.instance, self.scales, self.random = instance, scales, random
        self.moves = 0
        self.moves_per_second = 200.0 if instance.has_shifts else 20_000.0

    def complete(self, arrays: PlanArrays, favourite: int) -> Found | None:
        """Make any plan feasible, buying vehicles as needed; None if `max_count` forbids."""
        state, move, arrays = self.extended(arrays, favourite)
        if not arrays.served.all():
            return None
        return self._anneal(state, move, Settings(0.0, self.scales.price), 0, arrays, np.inf)

    def extended(self, arrays: PlanArrays, favourite: int) -> tuple[State, Move, PlanArrays]:
        """Serve all the customers that can be served within the rules."""
        arrays, waiting = without_idle_vehicles(arrays), len(arrays.vehicle) + 1
        while True:
            served = int(arrays.served.sum())
            growth = max(0.5, len(arrays.vehicle) / max(served, 1) - 1)
            arrays = with_spares(arrays, 4 + int(growth * len(arrays.kind)))
            state, move, filled = self._filled(arrays, favourite)
            arrays = without_idle_vehicles(filled)
            before, waiting = waiting, int((~arrays.served).sum())
            if waiting == 0 or waiting >= before:
                return state, move, arrays

    def cool(
        self,
        arrays: PlanArrays,
        moves: int,
        heat: float,
        post: Callable[[Found], None],
        *,
        free_fleet: bool = False,
        strict: bool = False,
        urgency: Callable[[], float] = lambda: 0,
    ) -> Generator[None, None, PlanArrays]:
        """Anneal for so many moves. Posts each new best plan, and yields between batches.

        `heat` is from 0 (cold) to 1 (hot). `urgency` is how far from 0 to 1 the run should be by
        the clock; it hurries the cooling. Returns the last plan, which may break rules.
        """
        spares = 3 + len(arrays.kind) // 10 if free_fleet else 0
        state, move, last = self._filled(with_spares(arrays, spares), favourite=-1)
        batch = longest = min(max(moves // ANNEALING.cooling_steps, 200), ANNEALING.longest_batch)
        done, best_cost, (price, hot, cold, _) = 0.0, np.inf, self.scales
        while (done := max(done, urgency())) < 1:
            temperature = cold * (hot / cold) ** (heat * (1 - done))
            squeeze = bool(done > ANNEALING.loose_share)
            settings = Settings(float(temperature), price, squeeze, free_fleet, strict)
            if self.instance.has_shifts:
                # Their moves differ a hundredfold in speed between problems.
                batch = min(int(SHIFTS.batch_seconds * self.moves_per_second) + 51, longest)
            if found := self._anneal(state, move, settings, batch, arrays, best_cost):
                best_cost = found.cost
                post(found)
            done += batch / moves
            yield
        kernels.anneal(self.instance, state, move, Settings(0.0, price), 0, last, -np.inf, 0)
        return last

    def _anneal(
        self,
        state: State,
        move: Move,
        settings: Settings,
        moves: int,
        like: PlanArrays,
        beat: float,
    ) -> Found | None:
        best = copy_of(like._replace(kind=state.kind))
        started = time.perf_counter()
        cost = kernels.anneal(self.instance, state, move, settings, moves, best, beat, self._seed())
        self.moves += moves
        if moves > 50:
            speed = moves / (time.perf_counter() - started)
            self.moves_per_second += 0.1 * (speed - self.moves_per_second)
        return Found(cost, without_idle_vehicles(best)) if cost < beat else None

    def _filled(self, arrays: PlanArrays, favourite: int) -> tuple[State, Move, PlanArrays]:
        data, price, arrays = self.instance, self.scales.price, copy_of(arrays)
        # Where owning is cheap beside driving, a penalty set by that alone would merge all routes.
        by_heat = data.routed * self.scales.hot / (ANNEALING.hot_overload * data.largest)
        state = empty_state(data, arrays.kind, max(ANNEALING.first_penalty * price, by_heat))
        move = empty_move(data, len(arrays.kind))
        size = data.demand * self.random.uniform(0.8, 1.2, len(data.demand))
        order = np.lexsort((-size, data.cluster))
        kernels.fill(data, state, move, arrays, order, price, int(favourite), self._seed())
        return state, move, arrays

    def _seed(self) -> int:
        return int(self.random.integers(2**31))
