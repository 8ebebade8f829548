"""Each vehicle's day by the clock, and how near the days come to their limits."""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import Any, NamedTuple

from markupsafe import Markup

from fleetx.plan.solution import Solution
from fleetx.plan.timetable import Call
from fleetx.problem.plan import Shift
from fleetx.report.blocks import (
    PAGE,
    TENTHS,
    WHOLE,
    Block,
    Cell,
    Column,
    Drawing,
    Paragraph,
    Section,
    Table,
)
from fleetx.report.pages import asset, render
from fleetx.report.solved import Solved
from fleetx.report.words import number


class VehicleDays(NamedTuple):
    """Each `Cell` has the most that any day takes, and notes the limit."""

    name: str
    mean_hours: float
    hours: Cell
    hours_with_no_break: Cell
    km: Cell
    trips: Cell
    spare_minutes: float | None
    """The least time to spare before a place closes. None if none does."""


def sections(solved: Solved) -> Iterator[Section]:
    problem = solved.solution.problem
    has_limits = "max_km" in problem.day_rules or "max_trips" in problem.day_rules
    if solved.solution.plan.vehicles and (problem.has_times or has_limits):
        yield Section(_blocks(solved.solution), "Each vehicle's limits", shown=PAGE)


def _blocks(solution: Solution) -> Iterator[Block]:
    yield Paragraph("How near each vehicle comes to its limits, over the year:", "note")
    yield _limit_table(solution)


def timeline(solution: Solution) -> Drawing:
    """Of the chosen day. It stands with the routes, under the pickers that they share."""
    problem = solution.problem
    parts = ["driving", "setup", "waiting", "service", "break", "reload"]
    if "setup_minutes" not in problem.door_rules:
        parts.remove("setup")
    if "break_minutes" not in problem.door_rules:
        parts.remove("break")
    legend = {part: part for part in parts}
    if problem.counts_hours:
        legend["limit"] = "the limit on hours"
    html = render("drawings/timeline.html", legend=legend, data=timeline_data(solution))
    return Drawing(Markup(html), asset("drawings/timeline.js"))


def timeline_data(solution: Solution) -> dict[str, Any]:
    """For the timeline's script: the shifts, and the numbers of those that run on each day."""
    types = {kind.name: kind for kind in solution.problem.vehicle_types}
    shifts: list[dict[str, Any]] = []
    days = defaultdict(list)
    for shift, timetable in solution.timetables.items():
        for day in shift.days:
            days[f"{day.week} {day.weekday}"].append(len(shifts))
        shifts.append(
            {
                "vehicle": shift.vehicle,
                "starts": round(timetable.starts, 1),
                "hours": types[shift.vehicle_type].max_hours,
                "calls": [_call_data(call) for call in timetable.calls],
            }
        )
    return {"shifts": shifts, "days": days}


def _call_data(call: Call) -> tuple[str | float | None, ...]:
    """Its customer; when it arrives, starts and leaves; then any minutes of setup and breaks."""
    minutes = [call.arrives, call.starts, call.leaves]
    pauses = [call.leg.setup, call.leg.break_before, call.leg.break_after]
    if any(pauses):
        minutes += pauses
    return call.customer, *(round(value, 1) for value in minutes)


def _limit_table(solution: Solution) -> Table:
    problem = solution.problem
    shifts = defaultdict(list)
    for shift in solution.timetables:
        shifts[shift.vehicle].append(shift)
    rows = [_vehicle_days(solution, shifts[vehicle]) for vehicle in solution.plan.vehicles]
    columns = [Column("Vehicle", [row.name for row in rows])]
    if problem.has_times:
        columns.append(Column("Mean hours", [row.mean_hours for row in rows], TENTHS))
        columns.append(Column("Most hours", [row.hours for row in rows], TENTHS))
    if "break_minutes" in problem.door_rules:
        unbroken = [row.hours_with_no_break for row in rows]
        columns.append(Column("Most hours with no break", unbroken, TENTHS))
    if problem.has_distances:
        columns.append(Column("Most km", [row.km for row in rows], WHOLE))
    if any(row.trips.note for row in rows):
        columns.append(Column("Most trips", [row.trips for row in rows], WHOLE))
    spare = [row.spare_minutes for row in rows]
    if any(minutes is not None for minutes in spare):
        columns.append(Column("Least minutes before closing", spare, WHOLE))
    return Table("limits", columns, layout="tall")


def _vehicle_days(solution: Solution, shifts: list[Shift]) -> VehicleDays:
    """From all the shifts of one vehicle."""
    types = solution.problem.vehicle_types
    kind = next(kind for kind in types if kind.name == shifts[0].vehicle_type)
    days = [solution.timetables[shift] for shift in shifts]
    hours = [day.minutes / 60 for day in days]
    unbroken = max(day.longest_work for day in days) / 60
    spare = max(0, min(-call.late for day in days for call in day.calls))
    return VehicleDays(
        name=shifts[0].vehicle,
        mean_hours=fmean(hours, weights=[len(shift.days) for shift in shifts]),
        hours=_against(max(hours), kind.max_hours),
        hours_with_no_break=_against(unbroken, kind.break_after_hours),
        km=_against(max(day.km for day in days), kind.max_km),
        trips=_against(max(len(shift.trips) for shift in shifts), kind.max_trips),
        spare_minutes=spare if math.isfinite(spare) else None,
    )


def _against(most: float, limit: float | None) -> Cell:
    return Cell(most, note=f"of {number(limit)}" if limit else "")
