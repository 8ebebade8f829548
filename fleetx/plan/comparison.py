"""A new plan set against today's."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from fleetx.plan.costing import Evaluation
from fleetx.plan.solution import Solution
from fleetx.plan.today import moved
from fleetx.problem.plan import Assignment, Plan


class Baseline(NamedTuple):
    """Today's plan with its stops in order, and what it costs."""

    plan: Plan
    evaluation: Evaluation


@dataclass(frozen=True)
class Change:
    """A customer whose delivery days or vehicle type change."""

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
    """List who changes. Vehicle names are only labels, so they don't count."""
    before = _by_customer(baseline)
    other_days = dict.fromkeys(moved(solution.problem.today or baseline, solution.plan))
    changes = []
    for key, new in _by_customer(solution.plan).items():
        old = before.get(key)
        if old is None or old.vehicle_type != new.vehicle_type or key in other_days:
            changes.append(Change(old, new))
    names = dict.fromkeys(name for name, _ in other_days)
    return Comparison(priced, solution.evaluation, tuple(changes), tuple(names))


def _by_customer(plan: Plan) -> dict[tuple[str, str], Assignment]:
    """By customer and season."""
    spans = dict.fromkeys(line.pattern.span for line in plan.assignments)
    return {
        (name, span.name): line
        for span in spans
        for name, line in _whole(plan.in_season(span)).items()
    }


def _whole(plan: Plan) -> dict[str, Assignment]:
    """One line for each. A customer with vehicles of several types has those joined by +."""
    lines = {line.customer: line for line in plan.assignments}
    types = defaultdict(set)
    for line in plan.assignments:
        types[line.customer].add(line.vehicle_type)
    return {
        name: Assignment(name, line.vehicle, "+".join(sorted(types[name])), plan.patterns[name])
        for name, line in lines.items()
    }
