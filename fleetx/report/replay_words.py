"""The sentences on how a plan fares on past orders."""

import math

from fleetx.plan.replay import TOLERATED_SHARE, Overflow, Replay
from fleetx.problem.problem import Problem
from fleetx.report.words import counted, number

MOST_NAMED = 3
FILL_STEP = 0.05


def replay_lines(replay: Replay, problem: Problem) -> list[str]:
    """What would have happened, who causes it, and what to do."""
    assert problem.orders
    scaled = f", times {problem.demand_scale:g}" * (problem.demand_scale != 1)
    when = f"On the orders of {problem.orders.first} to {problem.orders.last}{scaled}"
    if not replay.overloaded_trips:
        return [f"{when}, none of {counted(replay.trips, 'trip')} would have overflowed."]
    return [
        f"{when}, {overflow_words(replay)} would have overflowed, "
        f"by {number(replay.excess_units)} of {number(replay.units)} units.",
        f"Most excess by vehicle: {_worst(replay.vehicles)}.",
        f"Most excess by customer: {_worst(replay.customers)}.",
        _remedy(replay, problem),
    ]


def overflow_words(replay: Replay) -> str:
    share = replay.overloaded_trips / (replay.trips or 1)
    percent = f"{share:.1%}" if 0 < share < 0.1 else f"{share:.0%}"
    return f"{replay.overloaded_trips:,} of {counted(replay.trips, 'trip')} ({percent})"


def _worst(overflows: tuple[Overflow, ...]) -> str:
    whole = sum(own.excess_units for own in overflows)
    return ", ".join(f"{o.name} ({o.excess_units / whole:.0%})" for o in overflows[:MOST_NAMED])


def _remedy(replay: Replay, problem: Problem) -> str:
    fill = max(math.floor(1 / max(replay.swing, 1) / FILL_STEP), 1) * FILL_STEP
    if replay.overloaded_trips <= TOLERATED_SHARE * replay.trips or fill >= problem.max_fill:
        return "A lower max_fill leaves more room for large orders."
    return (
        f"The plan is for mean demand, and one trip in {1 / TOLERATED_SHARE:.0f} carried over "
        f"{replay.swing:.2f} times that. To leave room, try max_fill: {fill:.2g}."
    )
