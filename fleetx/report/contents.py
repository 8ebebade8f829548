"""The one list of what a result says. The terminal, the page and the workbook all follow it."""

from collections.abc import Callable, Iterable, Iterator

from fleetx.plan.costing import Evaluation
from fleetx.problem.problem import Problem
from fleetx.report.blocks import Section
from fleetx.report.sections import (
    assumptions,
    calendars,
    carrier,
    compartments,
    costs,
    customers,
    days,
    decision,
    driving,
    extension,
    findings,
    idle,
    other_fleets,
    plan_sheets,
    proof,
    real_days,
    reliability,
    replay,
    routes,
    schedules,
    search,
    seasons,
    today,
    verdict,
)
from fleetx.report.solved import Solved

# A topic that does not apply to a result yields nothing.
TOPICS: tuple[Callable[[Solved], Iterable[Section]], ...] = (
    decision.sections,
    costs.sections,
    real_days.sections,
    driving.sections,
    plan_sheets.sections,
    seasons.sections,
    carrier.sections,
    routes.sections,
    compartments.sections,
    idle.sections,
    extension.sections,
    proof.sections,
    today.sections,
    days.sections,
    reliability.sections,
    replay.sections,
    calendars.sections,
    customers.sections,
    schedules.sections,
    assumptions.sections,
    findings.sections,
    other_fleets.sections,
    search.sections,
)


def solution_sections(solved: Solved) -> Iterator[Section]:
    for topic in TOPICS:
        yield from topic(solved)


def evaluation_sections(evaluation: Evaluation, problem: Problem) -> Iterator[Section]:
    """For a plan that was only priced and checked."""
    yield decision.fleet_section(evaluation, problem)
    yield costs.cost_section(evaluation)
    yield verdict.verdict_section(evaluation)
    if evaluation.replay:
        yield replay.replay_section(evaluation.replay, problem)
