"""Runs of the compiled search: build a plan, cool it, and mend what is left broken."""

import time
from collections import deque
from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from fleetx.exact.search.kernel import loops
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.loops import Settings
from fleetx.exact.search.kernel.plan_arrays import PlanArrays
from fleetx.exact.search.kernel.state import State, empty_state
from fleetx.exact.search.scales import Scales
from fleetx.exact.search.tuning import ANNEALING, BY_PLACE, BY_STOP, PENALTIES, PERIODIC, Strings
from fleetx.problem.plan import UNSERVED

NOBODY = np.zeros(0, np.int64)
Sample = tuple[PlanArrays, np.ndarray]
"""A plan, and what each vehicle's day costs: infinite if it is idle or breaks a rule."""


@dataclass(frozen=True)
class Found:
    """A feasible plan, with its cost as the search reckons it."""

    cost: float
    arrays: PlanArrays


class Annealer:
    """One thread's search."""

    def __init__(
        self,
        instance: Instance,
        scales: Scales,
        random: np.random.Generator,
        samples: deque[Sample] | None = None,
    ) -> None:
        """It adds some of the plans that it passes through to the `samples`."""
        self._samples = samples
        self.instance = instance._replace(
            load_per_minute=instance.load_per_minute * scales.overtime
        )
        self.scales, self.random = scales, random
        self.moves_per_second = 3000.0 if instance.is_ordered else 20_000.0
        self._cold = Settings(scales.price, BY_STOP, markup_chance=float(ANNEALING.markup_chance))

    def complete(self, arrays: PlanArrays, favourite: int) -> Found | None:
        """Make any plan feasible, buying vehicles as needed; None if `max_count` forbids."""
        state, arrays = self.extended(arrays, favourite)
        cost = loops.anneal(self.instance, state, self._cold, arrays, NOBODY)
        self._sample(state, arrays)
        return Found(cost, arrays.without_idle()) if cost < np.inf else None

    def extended(self, arrays: PlanArrays, favourite: int) -> tuple[State, PlanArrays]:
        """Serve all the customers that can be served within the rules."""
        waiting = len(arrays.vehicle) + 1
        while True:
            arrays = arrays.without_idle()
            growth = max(0.5, len(arrays.vehicle) / max(arrays.served.sum(), 1) - 1)
            arrays = arrays.with_spares(4 + int(growth * len(arrays.kind)))
            state, arrays = self.filled(arrays, favourite)
            before, waiting = waiting, int(np.isinf(self.instance.carried[~arrays.served]).sum())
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
        given = self._cold._replace(
            strings=self._strings(state), free_fleet=free_fleet, strict=strict
        )
        done, made, best = 0.0, 0, np.inf
        while (done := max(done, urgency())) < 1:
            if self.instance.has_shifts:
                # Their moves differ a hundredfold in speed between problems.
                batch = min(int(ANNEALING.batch_seconds * self.moves_per_second) + 51, longest)
            settings = self._cooled(
                given._replace(moves=batch, beat=best), heat, done, (made + batch) / max(done, 1e-9)
            )
            started = time.perf_counter()
            cost = loops.anneal(self.instance, state, settings, plan, NOBODY)
            speed = batch / (time.perf_counter() - started)
            self.moves_per_second += 0.2 * (speed - self.moves_per_second)
            if cost < best:
                post(Found(best := cost, plan.copy().without_idle()))
            self._sample(state, plan)
            done, made = done + batch / moves, made + batch
            yield
        loops.anneal(self.instance, state, self._cold._replace(beat=-np.inf), plan, NOBODY)
        return plan

    def _cooled(self, settings: Settings, heat: float, done: float, moves: float) -> Settings:
        """At this share of a run of about so many moves."""
        _, hot, cold, cohesion, _, is_periodic = self.scales
        may_be_large = is_periodic and done < PERIODIC.large_until
        if may_be_large and self.random.random() < PERIODIC.large_chance:
            sizes = np.multiply(settings.strings[:2], PERIODIC.large).astype(int).tolist()
            settings = settings._replace(strings=Strings._make([*sizes, *settings.strings[2:]]))
        temperature = float(cold * (hot / cold) ** (heat * (1 - done)))
        aim, step = self._penalties(done, moves)
        settings = settings._replace(temperature=temperature, overloads=aim, adaptation=step)
        return settings._replace(cohesion=float(cohesion * temperature))

    def _penalties(self, done: float, moves: float) -> tuple[float, float]:
        """The share of vehicles to leave overloaded, and the step by which penalties adapt."""
        loose, tight, step = PENALTIES.loose, PENALTIES.tight, PENALTIES.step
        if not self.instance.km_cost.any():
            return tight if done > PENALTIES.loose_share else loose, step
        loose = min(1 - (1 - loose) ** len(self.instance.day_count), PENALTIES.loosest)
        if done > PENALTIES.ramp[0]:
            # Swinging penalties stir a plan as heat does, so a long run takes small steps.
            epochs = moves / loops.epoch_of(len(self.instance.demand))
            step = float(np.clip(PENALTIES.late_steps / epochs, *PENALTIES.late_range))
        return float(np.interp(done, PENALTIES.ramp, (loose, tight))), step

    def _strings(self, state: State) -> Strings:
        """Where places count, short trips call for small moves."""
        if not len(self.instance.roads.neighbours):
            return BY_STOP
        stops = state.shifts["stops"].sum() / max(state.shifts["trips"].sum(), 1)
        share = np.clip(stops / ANNEALING.long_trip, ANNEALING.least_move, 1)
        sizes = "removed", "longest", "neighbours"
        return BY_PLACE._replace(**{n: int(np.ceil(share * getattr(BY_PLACE, n))) for n in sizes})

    def _sample(self, state: State, plan: PlanArrays) -> None:
        is_served = (state.customers["pattern"] != UNSERVED) | np.isfinite(self.instance.carried)
        if self._samples is not None and is_served.all():
            settings, day = self._cold._replace(beat=-np.inf), state.shifts[:, 0]
            loops.anneal(self.instance, state, settings, plan := plan.copy(), NOBODY)
            is_sound = (day["stops"] > 0) & (day["kept_fault"] == 0)
            self._samples.append((plan, np.where(is_sound, day["kept_cost"], np.inf)))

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
