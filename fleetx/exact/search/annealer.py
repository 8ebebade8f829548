"""Runs of the compiled search: build a plan, cool it, and mend what is left broken."""

import math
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
from fleetx.exact.search.names import names_of
from fleetx.exact.search.scales import Scales
from fleetx.exact.search.tuning import (
    ANNEALING,
    BY_PLACE,
    BY_STOP,
    LARGE,
    LOCAL,
    PENALTIES,
    PERIODIC,
    Strings,
)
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
        per_minute = instance.time.load_per_minute * scales.overtime
        self.instance = instance._replace(time=instance.time._replace(load_per_minute=per_minute))
        self.scales = scales
        self.random = random
        self.moves_per_second = 3000.0 if instance.is_ordered else 20_000.0
        if scales.is_large:
            self.moves_per_second = LARGE.speed
        self._samples = samples
        self._cold = Settings(scales.price, BY_STOP, markup_chance=float(ANNEALING.markup_chance))

    def complete(self, arrays: PlanArrays, favourite: int) -> Found | None:
        """Make any plan feasible, buying vehicles as needed; None if `max_count` forbids."""
        return self._if_feasible(*self.extended(arrays, favourite))

    def mended(self, arrays: PlanArrays) -> Found | None:
        """The same with no further vehicles, for a problem in which anyone may be left out."""
        return self._if_feasible(*self.filled(arrays, favourite=0))

    def _if_feasible(self, state: State, arrays: PlanArrays) -> Found | None:
        cost = loops.anneal(self.instance, state, self._cold, arrays, NOBODY)
        self._sample(state, arrays)
        return self._found(cost, arrays) if cost < np.inf else None

    def _found(self, cost: float, arrays: PlanArrays) -> Found:
        return Found(cost, arrays if self.instance.fleet.is_given else arrays.without_idle())

    def extended(self, arrays: PlanArrays, favourite: int) -> tuple[State, PlanArrays]:
        """Serve all the customers that can be served within the rules."""
        waiting = len(arrays.vehicle) + 1
        while True:
            arrays = arrays.without_idle()
            growth = max(0.5, len(arrays.vehicle) / max(arrays.served.sum(), 1) - 1)
            arrays = arrays.with_spares(4 + int(growth * len(arrays.kind)))
            state, arrays = self.filled(arrays, favourite)
            before = waiting
            waiting = int(np.isinf(self.instance.choices.carried[~arrays.served]).sum())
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
        growth = LARGE.spare_vehicles if self.scales.is_large else ANNEALING.spare_vehicles
        spares = 3 + int(growth * len(arrays.kind)) if free_fleet else 0
        state, plan = self.filled(arrays.with_spares(spares), favourite=-1)
        batch = longest = min(max(moves // ANNEALING.cooling_steps, 200), ANNEALING.longest_batch)
        given = self._cold._replace(
            strings=self._strings(state), free_fleet=free_fleet, strict=strict
        )
        done = 0.0
        made = 0
        best = np.inf
        while (done := max(done, urgency())) < 1:
            if self.instance.time.has_shifts:
                # Their moves differ a hundredfold in speed between problems.
                batch = min(int(ANNEALING.batch_seconds * self.moves_per_second) + 51, longest)
            likely_moves = (made + batch) / max(done, 1e-9)
            settings = self._cooled(
                given._replace(moves=batch, beat=best), heat, done, likely_moves
            )
            if self.scales.shared_penalty:
                state.vehicles["penalty"] = _grown(*self.scales.shared_penalty, heat * (1 - done))
            started = time.perf_counter()
            cost = loops.anneal(self.instance, state, settings, plan, NOBODY)
            speed = batch / (time.perf_counter() - started)
            self.moves_per_second += 0.2 * (speed - self.moves_per_second)
            if cost < best:
                best = cost
                post(self._found(cost, plan.copy()))
            self._sample(state, plan)
            done += batch / moves
            made += batch
            yield
        loops.anneal(self.instance, state, self._cold._replace(beat=-np.inf), plan, NOBODY)
        return plan

    def _cooled(self, settings: Settings, heat: float, done: float, moves: float) -> Settings:
        """At this share of a run of about so many moves."""
        scales = self.scales
        strings = settings.strings
        may_be_large = scales.is_periodic and done < PERIODIC.large_until
        if may_be_large and self.random.random() < PERIODIC.large_chance:
            more_removed, longer = PERIODIC.large
            strings = strings._replace(
                removed=int(strings.removed * more_removed), longest=int(strings.longest * longer)
            )
        temperature = float(scales.cold * (scales.hot / scales.cold) ** (heat * (1 - done)))
        overloads, adaptation = self._penalties(done, moves)
        return settings._replace(
            strings=strings,
            temperature=temperature,
            overloads=overloads,
            adaptation=adaptation,
            cohesion=float(scales.cohesion * temperature),
        )

    def _penalties(self, done: float, moves: float) -> tuple[float, float]:
        """The share of vehicles to leave overloaded, and the step by which penalties adapt."""
        if self.scales.is_large:
            return 0.0, 0.0
        step = PENALTIES.step
        if not self.instance.fleet.km_cost.any():
            return PENALTIES.tight if done > PENALTIES.loose_share else PENALTIES.loose, step
        days = len(self.instance.calendar.day_count)
        loose = min(1 - (1 - PENALTIES.loose) ** days, PENALTIES.loosest)
        if done > PENALTIES.ramp[0]:
            # Swinging penalties stir a plan as heat does, so a long run takes small steps.
            epochs = moves / loops.epoch_of(self.instance.customers.size)
            step = float(np.clip(PENALTIES.late_steps / epochs, *PENALTIES.late_range))
        return float(np.interp(done, PENALTIES.ramp, (loose, PENALTIES.tight))), step

    def _strings(self, state: State) -> Strings:
        """Where places count, short trips call for small moves."""
        if not len(self.instance.roads.neighbours):
            return BY_STOP
        stops = state.shifts["stops"].sum() / max(state.shifts["trips"].sum(), 1)
        share = np.clip(stops / ANNEALING.long_trip, ANNEALING.least_move, 1)
        strings = BY_PLACE
        if self.scales.is_large:
            rarer = min(LARGE.lane_stops / max(stops, 1), 1) ** 2
            strings = LOCAL._replace(lane_chance=float(rarer * LOCAL.lane_chance))
        return strings._replace(
            removed=math.ceil(share * strings.removed),
            longest=math.ceil(share * strings.longest),
            neighbours=math.ceil(share * strings.neighbours),
        )

    def _sample(self, state: State, plan: PlanArrays) -> None:
        may_be_carried = np.isfinite(self.instance.choices.carried)
        is_served = (state.customers["pattern"] != UNSERVED) | may_be_carried
        if self._samples is not None and is_served.all():
            latest = plan.copy()
            loops.anneal(self.instance, state, self._cold._replace(beat=-np.inf), latest, NOBODY)
            day = state.shifts[:, 0]
            is_sound = (day["stops"] > 0) & (day["kept_fault"] == 0)
            self._samples.append((latest, np.where(is_sound, day["kept_cost"], np.inf)))

    def filled(self, arrays: PlanArrays, favourite: int) -> tuple[State, PlanArrays]:
        data = self.instance
        arrays = arrays.copy()
        penalty = ANNEALING.first_penalty * self.scales.price
        if data.fleet.km_cost.any():
            # Where owning is cheap beside driving, a penalty set by that would merge all routes.
            penalty = max(penalty, self.scales.hot / (ANNEALING.hot_overload * data.load.largest))
        names = names_of(data.fleet, arrays)
        state = empty_state(
            data, arrays.kind, names, penalty, seed=int(self.random.integers(2**63))
        )
        size = data.customers.demand * self.random.uniform(0.8, 1.2, data.customers.size)
        order = np.lexsort((-size, data.customers.cluster))
        settings = self._cold._replace(beat=-np.inf, favourite=int(favourite))
        loops.anneal(data, state, settings, arrays, order)
        return state, arrays


def _grown(first: float, last: float, heat: float) -> float:
    """One penalty for all. Among many vehicles, penalties that swing leave some overloaded."""
    progress = min((1 - heat) / LARGE.penalty_until, 1) ** 2
    return first * (last / first) ** progress
