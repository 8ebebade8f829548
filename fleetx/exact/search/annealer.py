"""Runs of the compiled search: build a plan, cool it, and mend what is left broken."""

import time
from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from fleetx.exact.search.kernel import loops
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.loops import Settings
from fleetx.exact.search.kernel.plan_arrays import PlanArrays
from fleetx.exact.search.kernel.state import State, empty_state
from fleetx.exact.search.scales import Scales
from fleetx.exact.search.tuning import ANNEALING, BY_PLACE, BY_STOP

NOBODY = np.zeros(0, np.int64)


@dataclass(frozen=True)
class Found:
    """A feasible plan, with its cost as the search reckons it."""

    cost: float
    arrays: PlanArrays


class Annealer:
    """One thread's search."""

    def __init__(self, instance: Instance, scales: Scales, random: np.random.Generator) -> None:
        self.instance, self.scales, self.random = instance, scales, random
        self.moves_per_second = 3000.0 if instance.is_ordered else 20_000.0
        strings = BY_PLACE if len(instance.roads.neighbours) else BY_STOP
        self._cold = Settings(scales.price, strings)

    def complete(self, arrays: PlanArrays, favourite: int) -> Found | None:
        """Make any plan feasible, buying vehicles as needed; None if `max_count` forbids."""
        state, arrays = self.extended(arrays, favourite)
        cost = loops.anneal(self.instance, state, self._cold, arrays, NOBODY)
        return Found(cost, arrays.without_idle()) if cost < np.inf else None

    def extended(self, arrays: PlanArrays, favourite: int) -> tuple[State, PlanArrays]:
        """Serve all the customers that can be served within the rules."""
        waiting = len(arrays.vehicle) + 1
        while True:
            arrays = arrays.without_idle()
            growth = max(0.5, len(arrays.vehicle) / max(arrays.served.sum(), 1) - 1)
            arrays = arrays.with_spares(4 + int(growth * len(arrays.kind)))
            state, arrays = self.filled(arrays, favourite)
            before, waiting = waiting, int((~arrays.served).sum())
            if waiting == 0 or waiting >= before:
                return state, arrays

    def cool(
        self,
        arrays: PlanArrays,
        moves: int,
        heat: float,
        post: Callable[[Found], None],
        free_fleet: bool = False,
        urgency: Callable[[], float] = lambda: 0,
        strict: bool = False,
    ) -> Generator[None, None, PlanArrays]:
        """Anneal for so many moves. Posts each new best plan, and yields between batches.

        `heat` is from 0 (cold) to 1 (hot). `urgency` is how far from 0 to 1 the run should be by
        the clock; it hurries the cooling. Returns the last plan, which may break rules.
        """
        spares = 3 + len(arrays.kind) // 10 if free_fleet else 0
        state, plan = self.filled(arrays.with_spares(spares), favourite=-1)
        batch = longest = min(max(moves // ANNEALING.cooling_steps, 200), ANNEALING.longest_batch)
        done, best, (price, hot, cold), strings = 0.0, np.inf, self.scales, self._cold.strings
        while (done := max(done, urgency())) < 1:
            if self.instance.has_shifts:
                # Their moves differ a hundredfold in speed between problems.
                batch = min(int(ANNEALING.batch_seconds * self.moves_per_second) + 51, longest)
            is_late, started = done > ANNEALING.loose_share, time.perf_counter()
            aim = ANNEALING.squeezed_overloads if is_late else ANNEALING.loose_overloads
            temperature = float(cold * (hot / cold) ** (heat * (1 - done)))
            settings = Settings(price, strings, temperature, batch, best, aim, free_fleet, strict)
            cost = loops.anneal(self.instance, state, settings, plan, NOBODY)
            speed = batch / (time.perf_counter() - started)
            self.moves_per_second += 0.2 * (speed - self.moves_per_second)
            if cost < best:
                post(Found(best := cost, plan.copy().without_idle()))
            done += batch / moves
            yield
        loops.anneal(self.instance, state, self._cold._replace(beat=-np.inf), plan, NOBODY)
        return plan

    def filled(self, arrays: PlanArrays, favourite: int) -> tuple[State, PlanArrays]:
        data, price, arrays = self.instance, self.scales.price, arrays.copy()
        # Where owning is cheap beside driving, a penalty set by that alone would merge all routes.
        by_heat = data.km_cost.any() * self.scales.hot / (ANNEALING.hot_overload * data.largest)
        penalty = max(ANNEALING.first_penalty * price, by_heat)
        state = empty_state(data, arrays.kind, penalty, int(self.random.integers(2**63)))
        size = data.demand * self.random.uniform(0.8, 1.2, len(data.demand))
        settings = self._cold._replace(beat=-np.inf, favourite=int(favourite))
        loops.anneal(data, state, settings, arrays, np.lexsort((-size, data.cluster)))
        return state, arrays
