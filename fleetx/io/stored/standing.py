"""How a stored solution stands under today's rules.

It keeps its stored cost. It may break a rule that has been corrected since, and no other.
"""

import math
import re
from dataclasses import replace
from typing import TYPE_CHECKING

from fleetx.plan.costing import evaluate
from fleetx.plan.solution import Outdated, Solution
from fleetx.plan.violations import Mistimed, Tightened
from fleetx.problem.opening_hours.rules import rules_of
from fleetx.problem.problem import Problem
from fleetx.problem.times import DAY
from fleetx.runtime.errors import InputError

if TYPE_CHECKING:
    from xarray import Dataset

LAST_UNCORRECTED_VERSION = 3
# The share of the total by which two sums of the same costs may differ.
COST_ROUNDING = 1e-6
# Any days, and then their hours: `Mo-Fr 08:00-12:00,14:00-18:00`, `Sat 9am-1pm` or `Su off`.
_PLAIN_RULE = re.compile(
    r"(?:(?:mo|tu|we|th|fr|sa|su)[a-z]*[-, ]+)*(?:\d[-\d:.,/ apm]*|off|closed)", re.IGNORECASE
)


def as_stored(solution: Solution, dataset: "Dataset") -> Solution:
    """Raises `InputError` if the file holds what no release would have written."""
    problem = solution.problem
    distances = solution.distances
    is_earlier = dataset.attrs["format_version"] <= LAST_UNCORRECTED_VERSION
    has_other_hours = is_earlier and _hours_were_read_otherwise(problem)
    has_other_days = has_other_hours or (is_earlier and _may_rest_at_the_depot(problem))
    today = evaluate(problem, solution.plan, distances).with_extension(solution.extension_cost)

    def is_excused(violation: str) -> bool:
        if isinstance(violation, Mistimed):
            return has_other_hours
        return is_earlier and isinstance(violation, Tightened)

    if faults := [violation for violation in today.violations if not is_excused(violation)]:
        raise InputError(*faults)

    costs = _stored_costs(dataset, today.costs, may_differ={"hours"} if has_other_days else set())
    stored = replace(today, costs=costs)
    is_repriced = not math.isclose(stored.total_cost, today.total_cost, rel_tol=COST_ROUNDING)
    # A tighter rule leaves a bound true. A looser one allows plans that its proof never saw.
    unproven = solution.lower_bound if has_other_days else None
    if has_other_days:
        solution = _without_bounds(solution)
    if today.violations or is_repriced or unproven is not None:
        outdated = Outdated(today.total_cost if is_repriced else None, unproven)
        solution = replace(solution, outdated=outdated)
    return solution.checked_as(stored, distances)


def _hours_were_read_otherwise(problem: Problem) -> bool:
    texts = {customer.opening_hours for customer in problem.customers if customer.opening_hours}
    return not all(map(_was_read_alike, texts))


def _was_read_alike(opening_hours: str) -> bool:
    """Sure only for plain rules that end by midnight. `06:00-06:00` was once a mere moment."""
    is_plain = all(_PLAIN_RULE.fullmatch(part.strip()) for part in opening_hours.split(";"))
    windows = (window for rule in rules_of(opening_hours) for window in rule.windows)
    return is_plain and all(closes <= DAY for _, closes in windows)


def _may_rest_at_the_depot(problem: Problem) -> bool:
    return any(kind.break_minutes and (kind.max_trips or 1) > 1 for kind in problem.vehicle_types)


def _stored_costs(
    dataset: "Dataset", priced: dict[str, float], may_differ: set[str]
) -> dict[str, float]:
    """Each part must be what the plan costs, and together they must make the stored total."""
    stored = dict(
        zip(dataset["part"].values.tolist(), dataset["costs"].values.tolist(), strict=True)
    )
    costs = {part: stored.get(part, 0.0) for part in priced}
    total = dataset["total_cost"].item()
    pairs = [(costs[part], priced[part]) for part in priced.keys() - may_differ]
    pairs.append((total, math.fsum(costs.values())))
    rounding = COST_ROUNDING * math.fsum(map(abs, priced.values()))
    if not all(abs(one - other) <= rounding for one, other in pairs):
        raise InputError("its costs are not those of its plan, so it is damaged")
    return costs


def _without_bounds(solution: Solution) -> Solution:
    figures = solution.statistics.items()
    return replace(
        solution,
        lower_bound=None,
        history=tuple(step._replace(lower_bound=None) for step in solution.history),
        other_fleets=tuple(replace(other, lower_bound=None) for other in solution.other_fleets),
        statistics={name: figure for name, figure in figures if not name.startswith("cost_bound")},
    )
