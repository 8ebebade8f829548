"""Each vehicle's year as a grid of days, shaded by load."""

from collections import defaultdict
from dataclasses import dataclass

from fleetx.core.solution import Solution
from fleetx.core.timetable import quantities

# The upper end of each shade, as a share of capacity.
SHADES = (0.25, 0.5, 0.75, 0.9, 1.0)


@dataclass(frozen=True)
class VehicleCalendar:
    name: str
    capacity: float
    customers: int
    days_out: int
    mean_fill: float
    shapes: list[str]
    """For each shade, an SVG path over its days: x is the week and y the weekday, both from 0."""


def vehicle_calendars(solution: Solution) -> list[VehicleCalendar]:
    problem, plan = solution.problem, solution.plan
    capacities = {kind.name: kind.capacity for kind in problem.vehicle_types}
    quantity, shifts = quantities(problem, plan), defaultdict(list)
    for shift in plan.shifts:
        shifts[shift.vehicle].append(shift)
    calendars, weekdays = [], problem.calendar.weekdays
    for vehicle, kind in plan.vehicles.items():
        shapes, fills = [""] * len(SHADES), list[float]()
        for shift in shifts[vehicle]:
            fullest = max(sum(quantity[name] for name in trip) for trip in shift.trips)
            fill = min(fullest / capacities[kind], 1)
            shade = next(n for n, top in enumerate(SHADES) if fill <= top)
            for day in shift.days:
                shapes[shade] += f"M{day.week - 1} {weekdays.index(day.weekday)}h.9"
            fills += [fill] * len(shift.days)
        customers = len({name for shift in shifts[vehicle] for name in shift.customers})
        figures = capacities[kind], customers, len(fills), sum(fills) / len(fills)
        calendars.append(VehicleCalendar(vehicle, *figures, shapes))
    return calendars
