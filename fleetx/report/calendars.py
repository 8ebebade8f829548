"""Each vehicle's year as a grid of days, shaded by load."""

from collections import defaultdict
from dataclasses import dataclass

from fleetx.core.rules import quantities
from fleetx.core.solution import Solution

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
    quantity, trips = quantities(problem, plan), defaultdict(list)
    for trip in plan.trips:
        trips[trip.vehicle].append(trip)
    calendars, weekdays = [], problem.calendar.weekdays
    for vehicle, kind in plan.vehicles.items():
        shapes, fills = [""] * len(SHADES), list[float]()
        for trip in trips[vehicle]:
            fill = min(sum(quantity[name] for name in trip.customers) / capacities[kind], 1)
            shade = next(n for n, top in enumerate(SHADES) if fill <= top)
            for day in trip.days:
                shapes[shade] += f"M{day.week - 1} {weekdays.index(day.weekday)}h.9"
            fills += [fill] * len(trip.days)
        customers = len({name for trip in trips[vehicle] for name in trip.customers})
        figures = capacities[kind], customers, len(fills), sum(fills) / len(fills)
        calendars.append(VehicleCalendar(vehicle, *figures, shapes))
    return calendars
