"""What is said of a stored solution for which the rules have changed."""

import math

from fleetx.plan.solution import Solution

MOST_LISTED = 10


def outdated_lines(solution: Solution) -> list[str]:
    """Empty unless an earlier release stored it, and today's rules judge it otherwise."""
    if not (outdated := solution.outdated):
        return []
    lines = ["An earlier release made this plan, and rules have been corrected since."]
    if outdated.cost_today is not None:
        lines.append(f"Its cost is shown as stored. Today it would be {outdated.cost_today:,.0f}.")
    if outdated.unproven_bound is not None:
        bound = f"{math.floor(outdated.unproven_bound):,}"
        lines.append(
            f"Its bound of {bound} is no longer proven, since breaks or opening_hours may now "
            "allow more."
        )
    for violation in solution.violations[:MOST_LISTED]:
        lines.append(f"It now breaks a rule: {violation}.")
    if (more := len(solution.violations) - MOST_LISTED) > 0:
        lines.append(f"It breaks {more:,} more, which `fleetx evaluate` lists.")
    return [*lines, "Solve the problem again for a plan by today's rules."]
