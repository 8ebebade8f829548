"""Taking out the cost of the changes that every plan must make.

Left in, a high one would dwarf the costs that a method can do something about, and any plan would
seem within 0.01% of the best.
"""

from collections.abc import Sequence
from math import fsum

import numpy as np

from fleetx.prepare.prepared import Prepared
from fleetx.problem.plan import Assignment, Plan
from fleetx.problem.problem import Problem


def without_forced_changes(problem: Problem, parts: Sequence[Prepared]) -> tuple[Problem, float]:
    """The problem in which those customers count as new, and how much less each plan costs there.

    `parts` are the problem prepared, or each of its seasons.
    """
    if problem.prices_vehicle_change:
        # Those customers would lose today's vehicles too.
        return problem, 0.0
    forced: list[float] = []
    kept: list[Assignment] = []
    for part in parts:
        services = part.services
        if services.changing is None:
            continue
        least = services.least(services.changing)
        forced += least.tolist()
        todays = services.unchanged.argmax(axis=1)
        for row in np.flatnonzero((least == 0) & services.changing.any(axis=1)):
            pattern = services.patterns[todays[row]]
            kept.append(Assignment(services.customers[row], "", "", pattern))
    if not any(forced) or not problem.today:
        return problem, 0.0
    pinned = problem.pinned
    kept = [line for line in kept if line.customer not in pinned]
    kept += (line for line in problem.today.assignments if line.customer in pinned)
    return problem.model_copy(update={"today": Plan(tuple(kept))}), fsum(forced)
