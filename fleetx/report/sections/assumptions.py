"""What an answer rests on where the user gave nothing, each with the key that would change it."""

from collections.abc import Iterator

from fleetx.plan.solution import Solution
from fleetx.problem.problem import Problem
from fleetx.report.blocks import Bullets, Section, opening
from fleetx.report.solved import Solved
from fleetx.report.words import number
from fleetx.runtime.errors import some


def sections(solved: Solved) -> Iterator[Section]:
    if assumed := list(_assumptions(solved.solution)):
        lead = "The problem does not say, so this plan assumes:"
        yield opening([Bullets(assumed, lead, "note")])


def _assumptions(solution: Solution) -> Iterator[str]:
    problem = solution.problem
    in_use = set(solution.plan.vehicles.values())
    types = [kind for kind in problem.vehicle_types if kind.name in in_use]
    if any(kind.max_trips is None for kind in types):
        yield "One trip a day. If a vehicle can reload, give max_trips: fewer may then be enough."
    unlimited = {
        kind.name
        for kind in types
        if not kind.max_hours and not problem.all_depots[problem.depot_of(kind)].closes
    }
    if unlimited:
        yield _unlimited_day(solution, unlimited)
    if problem.products and (unwalled := [t.name for t in types if not t.compartments]):
        yield f"Any mix of products may ride on {some(unwalled)}. If not, give its compartments."
    if "weekdays" not in problem.calendar.model_fields_set:
        yield "Deliveries from Monday to Friday. For other days, give the calendar's weekdays."
    if not in_use:
        return
    if problem.roads and "slowdown" not in problem.roads.model_fields_set:
        yield "Roads with no traffic. For longer driving times, give the roads' slowdown."
    if _rests_on_straight_lines(problem) and "detour_factor" not in problem.model_fields_set:
        yield "Straight lines between places. Roads are longer: give detour_factor, or roads."


def _rests_on_straight_lines(problem: Problem) -> bool:
    times_come_from_km = bool(problem.time_rules) and not problem.durations
    counts_km = problem.priced_by_km or times_come_from_km
    return counts_km and problem.has_coordinates and not problem.distances


def _unlimited_day(solution: Solution, types: set[str]) -> str:
    """For the vehicle types that nothing keeps within a driver's hours."""
    if not solution.problem.has_places:
        return "Days have no limit. To keep to a driver's day, give service_minutes and max_hours."
    days = [day for shift, day in solution.timetables.items() if shift.vehicle_type in types]
    if solution.problem.has_times:
        hours = f"{max(day.minutes for day in days) / 60:.1f} hours"
        return f"Days have no limit, and the longest takes {hours}. To set one, give max_hours."
    return (
        f"Days have no limit, and the longest drives {number(max(day.km for day in days))} km. "
        "To keep to a driver's day, give speed, service_minutes and max_hours."
    )
