"""Each vehicle's day by the clock, and how near the days come to their limits."""

from collections import defaultdict
from statistics import fmean
from typing import Any, NamedTuple

from fleetx.plan.solution import Solution
from fleetx.plan.timetable import Call, Timetable


class Limited(NamedTuple):
    most: float
    limit: float | None


class VehicleDays(NamedTuple):
    name: str
    mean_hours: float
    hours: Limited
    km: Limited
    trips: Limited
    work: Limited
    """Hours without a break."""
    spare_minutes: float
    """The least time to spare before a place closes; infinite if none does."""


def timeline_data(solution: Solution) -> dict[str, Any]:
    """For the report's script. A call is its customer, and then the times of `_marks`."""
    types = {kind.name: kind for kind in solution.problem.vehicle_types}
    shifts, days = list[dict[str, Any]](), defaultdict(list)
    for shift, timetable in solution.timetables.items():
        for day in shift.days:
            days[f"{day.week} {day.weekday}"].append(len(shifts))
        shifts.append(
            {
                "vehicle": shift.vehicle,
                "starts": round(timetable.starts, 1),
                "hours": types[shift.vehicle_type].max_hours,
                "calls": [(c.customer, *(round(t, 1) for t in _marks(c))) for c in timetable.calls],
            }
        )
    return {"shifts": shifts, "days": days}


def _marks(call: Call) -> tuple[float, ...]:
    """When it arrives, starts and leaves; then any minutes of setup, and of breaks on each side."""
    more = call.leg.setup, call.leg.break_before, call.leg.break_after
    return call.arrives, call.starts, call.leaves, *(more if any(more) else ())


def vehicle_days(solution: Solution) -> list[VehicleDays]:
    types = {kind.name: kind for kind in solution.problem.vehicle_types}
    driven = defaultdict[str, list[tuple[Timetable, int, int]]](list)
    for shift, timetable in solution.timetables.items():
        driven[shift.vehicle].append((timetable, len(shift.days), len(shift.trips)))
    rows = []
    for vehicle, name in solution.plan.vehicles.items():
        (days, counts, trips), kind = zip(*driven[vehicle], strict=True), types[name]
        hours = [day.minutes / 60 for day in days]
        rows.append(
            VehicleDays(
                vehicle,
                mean_hours=fmean(hours, counts),
                hours=Limited(max(hours), kind.max_hours),
                km=Limited(max(day.km for day in days), kind.max_km),
                trips=Limited(max(trips), kind.max_trips),
                work=Limited(max(day.longest_work for day in days) / 60, kind.break_after_hours),
                spare_minutes=max(0, min(-call.late for day in days for call in day.calls)),
            )
        )
    return rows
