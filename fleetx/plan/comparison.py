"""A new plan set against today's."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from fleetx.plan.costing import Evaluation
from fleetx.plan.solution import Solution
from fleetx.plan.today import moved, reassigned_customers
from fleetx.problem.plan import Assignment, Plan


class Baseline(NamedTuple):
    """Today's plan with its stops in order, and what it costs."""

    plan: Plan
    evaluation: Evaluation


@dataclass(frozen=True)
class Change:
    """A customer whose delivery days or vehicle change. Several vehicles are joined by +."""

    before: Assignment | None
    """None if today's plan does not serve the customer."""
    after: Assignment


@dataclass(frozen=True)
class Comparison:
    baseline: Evaluation
    new: Evaluation
    changes: tuple[Change, ...]
    moved: tuple[str, ...]
    """The customers whose delivery days change."""
    reassigned: tuple[str, ...]
    """Those who get a vehicle that they do not have today."""

    @property
    def changed_customers(self) -> list[str]:
        """Each once, though it may change in several seasons."""
        return [*dict.fromkeys(change.after.customer for change in self.changes)]

    @property
    def savings(self) -> dict[str, float]:
        """The annual saving by cost part; negative where the new plan costs more."""
        return {part: cost - self.new.costs[part] for part, cost in self.baseline.costs.items()}

    @property
    def running_saving(self) -> float:
        """Before the cost of change."""
        return self.baseline.running_cost - self.new.running_cost

    @property
    def total_saving(self) -> float:
        """Without the costs of an extension, since it does not price today's plan."""
        return self.baseline.total_cost - self.new.cost_without_extension


def compare(baseline: Plan, priced: Evaluation, solution: Solution) -> Comparison:
    today = solution.problem.today or baseline
    before = _by_customer(baseline)
    other_days = dict.fromkeys(moved(today, solution.plan))
    changes = []
    for key, new in _by_customer(solution.plan).items():
        old = before.get(key)
        is_on_the_same = old and (old.vehicle, old.vehicle_type) == (new.vehicle, new.vehicle_type)
        if not is_on_the_same or key in other_days:
            changes.append(Change(old, new))
    return Comparison(
        baseline=priced,
        new=solution.evaluation,
        changes=tuple(changes),
        moved=tuple(dict.fromkeys(name for name, _ in other_days)),
        reassigned=reassigned_customers(today, solution.plan),
    )


def _by_customer(plan: Plan) -> dict[tuple[str, str], Assignment]:
    """By customer and season."""
    spans = dict.fromkeys(line.pattern.span for line in plan.assignments)
    return {
        (name, span.name): line
        for span in spans
        for name, line in _whole(plan.in_season(span)).items()
    }


def _whole(plan: Plan) -> dict[str, Assignment]:
    """One line for each. Several vehicles are joined by +, and so are their types."""
    vehicles = defaultdict(set)
    types = defaultdict(set)
    for line in plan.assignments:
        vehicles[line.customer].add(line.vehicle)
        types[line.customer].add(line.vehicle_type)
    return {
        name: Assignment(
            name, "+".join(sorted(vehicles[name])), "+".join(sorted(types[name])), days
        )
        for name, days in plan.patterns.items()
    }
