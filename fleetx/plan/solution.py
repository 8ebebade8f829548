"""What a method finds, and the checked and priced result that a user gets."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from fleetx.plan.costing import Evaluation, evaluate, with_replay
from fleetx.plan.dispatch import Sizing
from fleetx.plan.fullness import Fullness, fullness_of
from fleetx.plan.replay import Replay
from fleetx.plan.risk import Risk, missing_alone, risks_of
from fleetx.plan.timetable import Driver, Timetable, by_season, season_quantities
from fleetx.plan.today import moved_customers, reassigned_customers
from fleetx.problem.distances import Distances
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan, Shift
from fleetx.problem.problem import Problem
from fleetx.runtime.findings import Finding
from fleetx.runtime.progress import Snapshot, raised

# A plan counts as optimal when a proven bound lies within this share of its cost.
OPTIMALITY_GAP = 1e-4
# The share by which solvers' tolerances can lift a bound.
BOUND_ROUNDING = 1e-6

FleetBounds = Callable[[np.ndarray], float]
"""From the number of vehicles of each type, to a cost that no plan which owns them beats."""


@dataclass(frozen=True)
class OtherFleet:
    """A fleet that was weighed and not chosen."""

    fleet: dict[str, int]
    """The number of vehicles of each type."""
    cost: float | None
    """The cheapest plan found for it, which need not be its best; None if none was found."""
    lower_bound: float | None = None
    """No plan that owns this fleet costs less; None if nothing is proven."""


@dataclass(frozen=True)
class Outcome:
    """What every method returns."""

    plan: Plan
    lower_bound: float | None = None
    other_fleets: tuple[OtherFleet, ...] = ()
    statistics: dict[str, float] = field(default_factory=dict)
    """Counts and timings of the method's own steps."""
    extension: Callable[[Plan], float] | None = None
    """What a user's extension charges for a plan. It raises `InputError` if a row is broken."""
    draw_costs: tuple[float | None, ...] = ()
    """Of `pss`: the true cost of each draw's plan, in turn. None where a draw gave none."""

    def of_a_stand_in(self) -> Self:
        """The method solved another problem, whose costs and bound say nothing certain."""
        return replace(self, lower_bound=None, draw_costs=())

    def plus(self, amount: float) -> Self:
        """With a cost that every plan has, and that the method was not told of."""
        others = tuple(
            OtherFleet(other.fleet, raised(other.cost, amount), raised(other.lower_bound, amount))
            for other in self.other_fleets
        )
        figures = {
            name: figure + amount if name.startswith("cost_") else figure
            for name, figure in self.statistics.items()
        }
        bound = raised(self.lower_bound, amount)
        draws = tuple(raised(cost, amount) for cost in self.draw_costs)
        return replace(
            self, lower_bound=bound, other_fleets=others, statistics=figures, draw_costs=draws
        )

    def with_checked_bounds(self, cost: float, method: str) -> Self:
        """The one check of all bounds, which must reach it as they were proven.

        Only rounding can take a true bound past a plan's cost. The plan is sound in any case.
        """
        pairs = [(self.lower_bound, cost), *((o.lower_bound, o.cost) for o in self.other_fleets)]
        bounds = [
            bound if bound is None or price is None else min(bound, price) for bound, price in pairs
        ]
        for bound, price in pairs:
            if bound is not None and price is not None and bound > above(price, BOUND_ROUNDING):
                logging.getLogger(__name__).error(
                    f"{method} gave the bound {bound:.10g} for a plan that costs {price:.10g}, so "
                    "the bound is false and is left out. Unless solver options caused it, please "
                    "report this fault."
                )
                bounds = [None] * len(pairs)
                break
        others = zip(self.other_fleets, bounds[1:], strict=True)
        checked = tuple(replace(other, lower_bound=bound) for other, bound in others)
        return replace(self, lower_bound=bounds[0], other_fleets=checked)


@dataclass(frozen=True)
class Outdated:
    """What today's rules make of a solution that an earlier release stored."""

    cost_today: float | None
    """None if that is still its stored cost."""
    unproven_bound: float | None
    """Its stored bound, if the rules now allow plans that its proof did not cover."""


@dataclass(frozen=True)
class Solution:
    """A plan with its problem, its cost, and how it was found."""

    problem: Problem
    plan: Plan
    options: Options
    seconds: float
    lower_bound: float | None = None
    """Proven: no plan costs less."""
    history: tuple[Snapshot, ...] = ()
    other_fleets: tuple[OtherFleet, ...] = ()
    interrupted: bool = False
    """Whether Ctrl-C or the caller ended the run early."""
    statistics: dict[str, float] = field(default_factory=dict)
    outdated: Outdated | None = None
    """Set if it was stored under earlier rules, and its cost, its bound or its plan is affected."""
    extension_cost: float | None = None
    """What the user's extension of the model charges for the plan, if there was one."""
    sizing: Sizing | None = None
    """How the plan fared when the problem's orders were dispatched with it."""
    draw_costs: tuple[float | None, ...] = ()
    """Of `pss`: the true cost of each draw's plan, before Phase II. None where a draw gave none."""
    code_digest: str | None = None
    """Of the source code that found the plan. None in a file from before version 4."""

    def checked_as(self, evaluation: Evaluation, distances: Distances) -> Self:
        """Keep what the caller has worked out already."""
        vars(self).update(evaluation=self._replayed(evaluation, distances), distances=distances)
        return self

    def _replayed(self, checked: Evaluation, distances: Distances) -> Evaluation:
        replayed = with_replay(checked, self.problem, self.plan, distances)
        if not self.sizing or not replayed.replay:
            return replayed
        trial = self.sizing.trial
        replay = replace(
            replayed.replay,
            fill_rate=trial.fill_rate,
            stops=trial.stops,
            moved_stops=trial.moved_stops,
        )
        return replace(replayed, replay=replay)

    @cached_property
    def distances(self) -> Distances:
        return Distances(self.problem)

    @cached_property
    def timetables(self) -> dict[Shift, Timetable]:
        found: dict[Shift, Timetable] = {}
        for problem, plan in by_season(self.problem, self.plan):
            driver = Driver(problem, plan, self.distances)
            found |= {shift: driver.drive_shift(shift) for shift in plan.shifts}
        return found

    @cached_property
    def risks(self) -> list[Risk]:
        """For each of the plan's trips. Empty without a `service_level`."""
        return risks_of(self.problem, self.plan) if self.problem.service_level else []

    @cached_property
    def fullness(self) -> Fullness:
        room = self.sizing.room if self.sizing else 0
        timetables = self.timetables if self.problem.counts_hours else {}
        return fullness_of(self.problem, self.plan, timetables, room)

    @cached_property
    def below_level(self) -> tuple[str, ...]:
        """The customers who miss the `service_level` even on a trip of their own, worst first."""
        return tuple(missing_alone(self.problem, self.risks))

    @cached_property
    def quantities(self) -> dict[str, Mapping[str, float]]:
        """The units in each delivery, by season and customer."""
        return season_quantities(self.problem, self.plan)

    @cached_property
    def evaluation(self) -> Evaluation:
        checked = evaluate(self.problem, self.plan, self.distances)
        return self._replayed(checked.with_extension(self.extension_cost), self.distances)

    @cached_property
    def moved(self) -> tuple[str, ...]:
        """The customers whose delivery days differ from those of the problem's `today`."""
        return moved_customers(self.problem, self.plan)

    @cached_property
    def reassigned(self) -> tuple[str, ...]:
        """The customers with a vehicle that they do not have in the problem's `today`."""
        return reassigned_customers(self.problem.today, self.plan)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.problem.findings

    @property
    def replay(self) -> Replay | None:
        return self.evaluation.replay

    @property
    def method(self) -> str:
        return self.options.method

    @property
    def total_cost(self) -> float:
        return self.evaluation.total_cost

    @property
    def costs(self) -> dict[str, float]:
        return self.evaluation.costs

    @property
    def fleet(self) -> dict[str, int]:
        return self.evaluation.fleet

    @property
    def rented(self) -> dict[str, dict[str, int]]:
        return self.evaluation.rented

    @property
    def idle(self) -> dict[str, int]:
        return self.evaluation.idle

    @property
    def by_carrier(self) -> tuple[str, ...]:
        return self.evaluation.by_carrier

    @property
    def violations(self) -> tuple[str, ...]:
        """The corrected rules that an `outdated` plan breaks."""
        return self.evaluation.violations

    @property
    def gap(self) -> float | None:
        """None also for a plan that breaks a rule, since a bound says nothing of that."""
        return None if self.violations else relative_gap(self.total_cost, self.lower_bound)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.gap is not None and self.gap <= OPTIMALITY_GAP else "feasible"


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    """`(cost - bound) / bound`, as the paper has it; None where that has no value."""
    if cost is None or bound is None:
        return None
    if cost <= bound:
        return 0.0
    return (cost - bound) / abs(bound) if bound else None


def above(cost: float, share: float) -> float:
    """Higher by this share of it. With an extension, a cost may be negative."""
    return cost * (1 + share) if cost >= 0 else cost * (1 - share)
