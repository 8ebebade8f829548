"""What a plan with a `service_level` promises, and where it is weakest."""

import math
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from fleetx.plan.risk import Risk
from fleetx.plan.solution import Solution
from fleetx.report.blocks import (
    PAGE,
    PERCENT,
    WHOLE,
    Block,
    Column,
    Paragraph,
    Section,
    Table,
    opening,
)
from fleetx.report.solved import Solved
from fleetx.report.words import counted, level_words, percent, trip_words
from fleetx.runtime.errors import some

MOST_LISTED = 10
MOST_CAUSES = 3
# Anything less would be shown as 0.0%.
LEAST_CHANCE = 5e-4
CHANCE = PERCENT._replace(as_text=percent)


class RiskyTrip(NamedTuple):
    risk: Risk
    runs: int
    """On past orders, like `overflows`."""
    overflows: int


def sections(solved: Solved) -> Iterator[Section]:
    solution = solved.solution
    level = solution.problem.service_level
    if level and solution.risks:
        yield opening([Paragraph(_promise(solution, level))])
        yield Section(_risk_blocks(solution), "Trips most at risk", shown=PAGE)


def _promise(solution: Solution, level: float) -> str:
    days = [len(risk.trip.days) for risk in solution.risks]
    chance = fmean([risk.chance for risk in solution.risks], weights=days)
    promise = (
        f"trip is planned to fit at least {level_words(level)} of the time, "
        f"and {1 - chance:.1%} of all trips are expected to."
    )
    names = solution.below_level
    if not names:
        return f"Each {promise}"
    who = f"{counted(len(names), 'customer')} even on a trip alone: {some(names)}"
    return (
        f"The service_level is missed for {who}. Every other {promise} "
        "To keep it for all, offer more deliveries or a larger type, or give them split_into."
    )


def _risk_blocks(solution: Solution) -> Iterator[Block]:
    if trips := _riskiest(solution):
        yield _risk_table(trips, is_replayed=bool(solution.replay))
        yield Paragraph(
            "Full is the mean load and its standard deviation. "
            "Each customer is shown with its share of the trip's variance.",
            "note",
        )
    else:
        yield Paragraph("No trip is likely to overflow.")
    if names := ", ".join(solution.below_level):
        yield Paragraph(
            f"These miss the service level even on a trip alone, the worst first: {names}."
        )


def _riskiest(solution: Solution) -> list[RiskyTrip]:
    """The trips that overflowed most often in the replay, and then those likeliest to."""
    counts = solution.replay.by_trip if solution.replay else [(0, 0)] * len(solution.risks)
    trips = [RiskyTrip(risk, *count) for risk, count in zip(solution.risks, counts, strict=True)]

    def rank(trip: RiskyTrip) -> tuple[int, float, int]:
        return trip.overflows, round(trip.risk.chance, 3), len(trip.risk.trip.days)

    first = sorted(trips, key=rank, reverse=True)[:MOST_LISTED]
    return [trip for trip in first if trip.overflows or trip.risk.chance >= LEAST_CHANCE]


def _risk_table(trips: list[RiskyTrip], is_replayed: bool) -> Table:
    risks = [trip.risk for trip in trips]
    columns = [
        Column("Vehicle", [risk.trip.vehicle for risk in risks]),
        Column("When", [trip_words(risk.trip) for risk in risks]),
        Column("Stops", [len(risk.trip.customers) for risk in risks], WHOLE),
        Column("Full", [_how_full(risk) for risk in risks], PERCENT),
        Column("Chance to overflow", [risk.chance for risk in risks], CHANCE),
    ]
    if is_replayed:
        overflowed = [f"{trip.overflows} of {trip.runs}" for trip in trips]
        columns.append(Column("On past orders", overflowed, WHOLE))
    columns.append(Column("Who causes it", [_causes(risk) for risk in risks]))
    return Table("risks", columns)


def _how_full(risk: Risk) -> str:
    load = risk.load
    text = f"{load.mean / load.limit:.0%} ± {math.hypot(*load.sds) / load.limit:.0%}"
    if load.product:
        return f"{text} of {load.product}"
    return f"{text} by weight" if load.key == "payload" else text


def _causes(risk: Risk) -> str:
    largest = risk.causes[:MOST_CAUSES]
    return ", ".join(f"{name} ({share:.0%})" for name, share in largest if share > 0.01)
