"""What a method finds, and the checked and priced result that a user gets."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, Self

import numpy as np

from fleetx.core.costing import Evaluation, evaluate, with_replay
from fleetx.core.distances import Distances
from fleetx.core.options import Options
from fleetx.core.plan import Plan, Shift
from fleetx.core.problem import Problem
from fleetx.core.progress import Snapshot, raised
from fleetx.core.replay import Replay
from fleetx.core.timetable import Driver, Timetable, by_season, season_quantities
from fleetx.core.today import moved_customers

# A plan counts as optimal when a proven bound lies within this share of its cost.
OPTIMALITY_GAP = 1e-4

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

    def plus(self, amount: float) -> Self:
        """With a cost that every plan has, and that the method was not told of."""
        others = tuple(
            OtherFleet(other.fleet, raised(other.cost, amount), raised(other.lower_bound, amount))
            for other in self.other_fleets
        )
        figures = {n: v + amount * n.startswith("cost_") for n, v in self.statistics.items()}
        return type(self)(self.plan, raised(self.lower_bound, amount), others, figures)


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
    """Whether Ctrl-C ended the run early."""
    statistics: dict[str, float] = field(default_factory=dict)

    def checked_as(self, evaluation: Evaluation, distances: Distances) -> Self:
        """Keep what the caller has worked out already."""
        replayed = with_replay(evaluation, self.problem, self.plan)
        vars(self).update(evaluation=replayed, distances=distances)
        return self

    @cached_property
    def distances(self) -> Distances:
        return Distances(self.problem)

    @cached_property
    def timetables(self) -> dict[Shift, Timetable]:
        found: dict[Shift, Timetable] = {}
        for problem, plan in by_season(self.problem, self.plan):
            driver = Driver(problem, plan, self.distances)
            found |= {shift: driver.drive(shift.vehicle_type, shift.trips) for shift in plan.shifts}
        return found

    @cached_property
    def quantities(self) -> dict[str, Mapping[str, float]]:
        """The units in each delivery, by season and customer."""
        return season_quantities(self.problem, self.plan)

    @cached_property
    def evaluation(self) -> Evaluation:
        checked = evaluate(self.problem, self.plan, self.distances)
        return with_replay(checked, self.problem, self.plan)

    @cached_property
    def moved(self) -> tuple[str, ...]:
        """The customers whose delivery days differ from those of the problem's `today`."""
        return moved_customers(self.problem, self.plan)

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
    def gap(self) -> float | None:
        return relative_gap(self.total_cost, self.lower_bound)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.gap is not None and self.gap <= OPTIMALITY_GAP else "feasible"


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    """`(cost - bound) / bound`, as the paper has it; None where that has no value."""
    if cost is None or bound is None:
        return None
    if cost <= bound:
        return 0.0
    return (cost - bound) / bound if bound > 0 else None
