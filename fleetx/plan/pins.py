"""The days that pins hold, whether a customer states them or `today` does."""

from fleetx.plan.today import day_bits, days_within
from fleetx.problem.calendar import Span
from fleetx.problem.pins import pinned_pattern
from fleetx.problem.problem import Problem


def held_days(problem: Problem, span: Span) -> dict[str, int]:
    """The `day_bits` of each customer that is pinned in these weeks."""
    held = {}
    if problem.today and (pinned := problem.pinned):
        todays = days_within(problem.today, span)
        held = {name: days for name, days in todays.items() if name in pinned}
    stating = {c.id: c.pinned_days for c in problem.customers if c.pinned_days}
    if stating:
        calendar = problem.calendar.in_season(span)
        for name, text in stating.items():
            if pattern := pinned_pattern(text, calendar):
                held[name] = day_bits(pattern)
    return held
