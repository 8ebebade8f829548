"""What a plan with a `service_level` promises, and where it is weakest."""

import math
from typing import Any, NamedTuple

from fleetx.plan.risk import Risk
from fleetx.plan.solution import Solution
from fleetx.problem.calendar import WEEKDAYS
from fleetx.report.sections.replay import level_words, percent
from fleetx.report.words import counted
from fleetx.runtime.errors import some

MOST_LISTED, MOST_CAUSES = 10, 3


class RiskRow(NamedTuple):
    vehicle: str
    when: str
    stops: int
    load: str
    """The mean and the SD, as shares of the limit."""
    chance: str
    replayed: str
    causes: str


def promise_words(solution: Solution) -> str:
    """Empty without a `service_level`, or with no trip."""
    if not (level := solution.problem.service_level) or not solution.risks:
        return ""
    days = [len(risk.trip.days) for risk in solution.risks]
    chance = sum(n * risk.chance for n, risk in zip(days, solution.risks, strict=True)) / sum(days)
    promise = f"trip is planned to fit at least {level_words(level)} of the time"
    expected = f"{1 - chance:.1%} of all trips are expected to"
    if not (names := solution.below_level):
        return f"Each {promise}, and {expected}."
    who = f"{counted(len(names), 'customer')} even on a trip alone: {some(names)}"
    return (
        f"The service_level is missed for {who}. Every other {promise}, and {expected}. "
        "To keep it for all, offer more deliveries or a larger type, or give them split_into."
    )


def risk_rows(solution: Solution) -> list[RiskRow]:
    """The trips that overflowed most often in the replay, and then those likeliest to."""
    if not solution.risks:
        return []
    counts = solution.replay.by_trip if solution.replay else [(0, 0)] * len(solution.risks)

    def rank(pair: tuple[Risk, Any]) -> tuple[int, float, int]:
        return -pair[1][1], -round(pair[0].chance, 3), -len(pair[0].trip.days)

    ranked = sorted(zip(solution.risks, counts, strict=True), key=rank)[:MOST_LISTED]
    return [_row(risk, *count) for risk, count in ranked if count[1] or risk.chance >= 5e-4]


def _row(risk: Risk, runs: int, overflows: int) -> RiskRow:
    trip, load = risk.trip, risk.load
    weekdays = "+".join(own for own in WEEKDAYS if any(day.weekday == own for day in trip.days))
    when = f"{weekdays}, {counted(len(trip.days), 'day')} from week {trip.days[0].week}"
    when += f" in {trip.season}" * bool(trip.season) + f", trip {trip.number}" * (trip.number > 1)
    filled = f"{load.mean / load.limit:.0%} ± {math.hypot(*load.sds) / load.limit:.0%}"
    causes = (f"{name} ({share:.0%})" for name, share in risk.causes[:MOST_CAUSES] if share > 0.01)
    return RiskRow(
        vehicle=trip.vehicle,
        when=when,
        stops=len(trip.customers),
        load=filled + " by weight" * (load.key == "payload"),
        chance=percent(risk.chance),
        replayed=f"{overflows} of {runs}",
        causes=", ".join(causes),
    )
