"""What an answer rests on where the user gave nothing, each with the key that would change it."""

from collections.abc import Iterator

from fleetx.plan.solution import Solution
from fleetx.report.words import number

HEADING = "The problem does not say, so this plan assumes:"


def assumptions(solution: Solution) -> list[str]:
    return [*filter(None, _assumptions(solution))]


def _assumptions(solution: Solution) -> Iterator[str]:
    problem, in_use = solution.problem, set(solution.plan.vehicles.values())
    if any(kind.max_trips is None for kind in problem.vehicle_types if kind.name in in_use):
        yield "One trip a day. If a vehicle can reload, give max_trips: fewer may then be enough."
    yield _unlimited_day(solution)
    if "weekdays" not in problem.calendar.model_fields_set:
        yield "Deliveries from Monday to Friday. For other days, give the calendar's weekdays."
    if not in_use:
        return
    counts_km = problem.priced_by_km or bool(problem.time_rules and not problem.durations)
    is_straight = counts_km and problem.has_coordinates and not problem.distances
    if problem.roads and "slowdown" not in problem.roads.model_fields_set:
        yield "Roads with no traffic. For longer driving times, give the roads' slowdown."
    if is_straight and "detour_factor" not in problem.model_fields_set:
        yield "Straight lines between places. Roads are longer: give detour_factor, or roads."


def _unlimited_day(solution: Solution) -> str:
    """A sentence where nothing keeps a day within a driver's hours; otherwise empty."""
    problem = solution.problem
    types = [kind for kind in problem.vehicle_types if kind.name in solution.plan.vehicles.values()]
    closes = [depot.closes for depot in problem.all_depots]
    free = {kind.name for kind in types if not (kind.max_hours or closes[problem.depot_of(kind)])}
    if not free:
        return ""
    if not problem.has_places:
        return "Days have no limit. To keep to a driver's day, give service_minutes and max_hours."
    days = [day for shift, day in solution.timetables.items() if shift.vehicle_type in free]
    if problem.has_times:
        hours = f"{max(day.minutes for day in days) / 60:.1f} hours"
        return f"Days have no limit, and the longest takes {hours}. To set one, give max_hours."
    return (
        f"Days have no limit, and the longest drives {number(max(day.km for day in days))} km. "
        "To keep to a driver's day, give speed, service_minutes and max_hours."
    )
