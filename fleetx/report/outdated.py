"""What is said of a stored solution for which the rules have changed."""

import math

from fleetx.plan.solution import Solution
from fleetx.report.words import money

MOST_LISTED = 10


def outdated_lines(solution: Solution) -> list[str]:
    """Empty unless an earlier release stored it, and today's rules judge it otherwise."""
    outdated = solution.outdated
    if not outdated:
        return []
    lines = ["An earlier release made this plan, and rules have been corrected since."]
    if outdated.cost_today is not None:
        lines.append(
            f"Its cost is shown as stored. Today it would be {money(outdated.cost_today)}."
        )
    if outdated.unproven_bound is not None:
        bound = money(math.floor(outdated.unproven_bound))
        lines.append(
            f"Its bound of {bound} is no longer proven, since breaks or opening_hours may now "
            "allow more."
        )
    for violation in solution.violations[:MOST_LISTED]:
        lines.append(f"It now breaks a rule: {violation}.")
    if unlisted := solution.violations[MOST_LISTED:]:
        lines.append(f"It breaks {len(unlisted):,} more.")
    return [*lines, "Solve the problem again for a plan by today's rules."]
