"""The cheapest plan that reaches a fill rate: plan for the mean, and add room only as needed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from fleetx.dispatching.room import tolerated_factors, with_room
from fleetx.dispatching.trial import trial_seconds, tried
from fleetx.dispatching.tuning import SIZING
from fleetx.plan.dispatch import Obstacle, Sizing, Trial
from fleetx.plan.solution import Outcome
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.seasons import Seasons
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import FleetLimitError, InfeasibleError, NoPlanError
from fleetx.runtime.progress import Progress

Planner = Callable[[Problem, Sequence[Plan], Progress], Outcome]
"""Runs the method on a problem. It may start from the plans."""


class Attempt(NamedTuple):
    factor: float
    """Its vehicles hold deliveries that are larger by this."""
    outcome: Outcome
    cost: float
    trial: Trial
    is_final: bool
    """Whether the method ended before its time did, so that more would change nothing."""


def sized_by_dispatch(
    problem: Problem,
    prepared: Prepared | Seasons,
    planner: Planner,
    options: Options,
    progress: Progress,
) -> tuple[Outcome, Sizing]:
    """The bound is that for mean demand, and so holds for any room."""
    wanted = problem.wanted_fill_rate
    search = _Search(problem, prepared, planner, options, progress)

    # Step 1: plan for mean demand, and dispatch the history.
    mean = search.for_the_mean(SIZING.first_share if wanted else 1)

    # Step 2: if that falls short, close in on the least room that does not.
    for _ in range(SIZING.most_attempts):
        if (factor := search.next_factor()) is None:
            break
        search.with_room(factor, SIZING.attempt_share)

    # Step 3: the time that is left goes to the room that has done best.
    best = search.best
    if wanted and not best.is_final and search.has_time:
        if best is mean:
            search.for_the_mean(1)
        else:
            search.with_room(best.factor, 1)
    return search.result()


class _Search:
    def __init__(
        self,
        problem: Problem,
        prepared: Prepared | Seasons,
        planner: Planner,
        options: Options,
        progress: Progress,
    ) -> None:
        self._problem = problem
        self._prepared = prepared
        self._planner = planner
        self._options = options
        self._progress = progress
        self._clock = progress.clock
        self._wanted = problem.wanted_fill_rate
        self._trial_seconds = trial_seconds(problem, options)
        self._attempts: list[Attempt] = []
        self._barrier = math.inf
        """The least factor at which no plan was found."""
        self._obstacle: Obstacle = "time"

    @property
    def has_time(self) -> bool:
        return (
            not self._clock.interrupted
            and self._clock.left > SIZING.least_time * self._trial_seconds
        )

    @property
    def best(self) -> Attempt:
        """The cheapest that reaches the rate, or else the cheapest that comes about nearest."""
        highest = max(attempt.trial.fill_rate for attempt in self._attempts)
        enough = self._wanted if highest >= self._wanted else highest - SIZING.about_as_near
        rivals = (attempt for attempt in self._attempts if attempt.trial.fill_rate >= enough)
        return min(rivals, key=lambda attempt: attempt.cost)

    def for_the_mean(self, share: float) -> Attempt:
        try:
            return self._attempt(1.0, self._problem, share, self._progress)
        except NoPlanError as error:
            if self._attempts:
                return self._attempts[0]
            if share == 1 or isinstance(error, InfeasibleError) or not self.has_time:
                raise
        return self.for_the_mean(1)

    def with_room(self, factor: float, share: float) -> None:
        roomy = with_room(self._problem, factor, self._tolerated)
        aside = self._progress.aside(f"with {factor - 1:.0%} more room")
        try:
            self._attempt(factor, roomy, share, aside)
        except NoPlanError as error:
            self._barrier = min(self._barrier, factor)
            self._obstacle = _obstacle_in(error)
        else:
            if factor >= SIZING.most_factor:
                self._obstacle = "orders"

    def next_factor(self) -> float | None:
        """None if no other is worth a try. The late share falls about exponentially with it."""
        if not self.has_time or self._attempts[0].trial.fill_rate >= self._wanted:
            return None
        high = min((a.factor for a in self._attempts if self._reaches(a)), default=math.inf)
        high = min(high, self._barrier)
        short = max((a for a in self._attempts if a.factor < high), key=lambda a: a.factor)
        low = short.factor
        if high < low * SIZING.least_step or low >= SIZING.most_factor:
            return None
        if high < math.inf:
            return math.sqrt(low * high)
        too_late = (1 - short.trial.fill_rate) / max(1 - self._wanted, SIZING.least_late)
        step = max(SIZING.step * math.log(max(too_late, 1)), SIZING.least_step - 1, low - 1)
        return min(low + step, SIZING.most_factor)

    def result(self) -> tuple[Outcome, Sizing]:
        best = self.best
        means = [attempt for attempt in self._attempts if attempt.factor == 1]
        bounds = [a.outcome.lower_bound for a in means if a.outcome.lower_bound is not None]
        outcome = replace(best.outcome, lower_bound=max(bounds, default=None))
        if best.factor > 1:
            # These costs are of the problem with room.
            figures = outcome.statistics.items()
            kept = {name: figure for name, figure in figures if not name.startswith("cost_")}
            outcome = replace(outcome, other_fleets=(), statistics=kept, draw_costs=())
        sizing = Sizing(
            trial=best.trial,
            room=best.factor - 1,
            mean_cost=means[0].cost,
            mean_fill_rate=means[0].trial.fill_rate,
            obstacle=None if self._reaches(best) else self._obstacle,
        )
        return outcome, sizing

    @cached_property
    def _tolerated(self) -> dict[str, float]:
        # An extension's rows may go by the quantities, so those must stay as they are.
        return {} if self._options.extend else tolerated_factors(self._prepared)

    def _reaches(self, attempt: Attempt) -> bool:
        return attempt.trial.fill_rate >= self._wanted

    def _attempt(self, factor: float, stated: Problem, share: float, progress: Progress) -> Attempt:
        """With this share of the time that is left."""
        clock = self._clock
        part = progress.on(clock.part(share, kept_back=self._trial_seconds))
        nearest = min(self._attempts[::-1], key=lambda a: abs(a.factor - factor), default=None)
        outcome = self._planner(stated, [nearest.outcome.plan] if nearest else [], part)
        is_final = part.clock.seconds < SIZING.early_end * part.clock.deadlines.method
        checked = self._prepared.evaluate(outcome.plan)
        extension_cost = outcome.extension(outcome.plan) if outcome.extension else 0

        progress.report(stage="dispatching past orders")
        started = clock.seconds
        trial = tried(self._problem, outcome.plan, self._options, clock)
        self._trial_seconds = clock.seconds - started
        attempt = Attempt(factor, outcome, checked.total_cost + extension_cost, trial, is_final)
        self._attempts.append(attempt)
        return attempt


def _obstacle_in(error: NoPlanError) -> Obstacle:
    if isinstance(error, FleetLimitError):
        return "fleet"
    return "rules" if isinstance(error, InfeasibleError) else "time"
