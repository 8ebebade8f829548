"""The figures of summary.json. Programs read it, so its keys stay as documented."""

from dataclasses import asdict
from typing import Any

from fleetx.plan.comparison import Comparison
from fleetx.plan.costing import Evaluation
from fleetx.plan.replay import Replay
from fleetx.plan.solution import Solution
from fleetx.problem.problem import Problem
from fleetx.report.sections.extension import extension_name


def summary(solution: Solution, comparison: Comparison | None) -> dict[str, Any]:
    problem = solution.problem
    figures: dict[str, Any] = {
        "total_cost": solution.total_cost,
        "lower_bound": solution.lower_bound,
        "gap": solution.gap,
        "status": solution.status,
        "seconds": solution.seconds,
        "method": solution.method,
        "fleet": solution.fleet,
        "costs": solution.costs,
        "interrupted": solution.interrupted,
        "findings": [asdict(finding) for finding in solution.findings],
        **_of_any_plan(solution.evaluation, problem),
    }
    for name, value in solution.statistics.items():
        if name.startswith("cost_without_"):
            figures[name] = value
    if name := extension_name(solution):
        figures["extend"] = name
    if solution.sizing:
        figures["sizing"] = asdict(solution.sizing)
    if problem.type_keys("compartments"):
        figures["compartments"] = [row._asdict() for row in solution.fullness.compartments]
        figures["limiting_product"] = solution.fullness.limiting_product
    if problem.service_level:
        figures["below_level"] = solution.below_level
    if problem.today:
        figures["running_cost"] = solution.evaluation.running_cost
        figures["moved"] = solution.moved
        figures["reassigned"] = solution.reassigned
    if comparison:
        figures["baseline"] = _of_today(comparison, problem)
    return figures


def _of_today(comparison: Comparison, problem: Problem) -> dict[str, Any]:
    today = comparison.baseline
    return {
        "total_cost": today.total_cost,
        "fleet": today.fleet,
        "costs": today.costs,
        "violations": today.violations,
        "saving": comparison.total_saving,
        "savings": comparison.savings,
        "changed_customers": comparison.changed_customers,
        "reassigned": comparison.reassigned,
        **_of_any_plan(today, problem),
    }


def _of_any_plan(evaluation: Evaluation, problem: Problem) -> dict[str, Any]:
    """Those that only some problems have, for the new plan and for today's."""
    figures: dict[str, Any] = {}
    if evaluation.rented:
        figures["rented"] = evaluation.rented
    if problem.carrier:
        figures["by_carrier"] = evaluation.by_carrier
    if any(kind.min_count for kind in problem.vehicle_types):
        figures["idle"] = evaluation.idle
    if evaluation.replay:
        figures["replay"] = _of_replay(evaluation.replay, problem)
    return figures


def _of_replay(replay: Replay, problem: Problem) -> dict[str, Any]:
    figures = {
        "trips": replay.trips,
        "overloaded_trips": replay.overloaded_trips,
        "units": replay.units,
        "excess_units": replay.excess_units,
        "fill_rate": replay.fill_rate,
        "stops": replay.stops,
        "moved_stops": replay.moved_stops,
        "overweight_trips": replay.overweight_trips,
        "overfull_compartments": replay.overfull_compartments or None,
        "days": replay.days,
        "overtime_days": replay.overtime_days,
        **{level: getattr(replay, level) for level in problem.levels},
    }
    return {name: value for name, value in figures.items() if value is not None}
