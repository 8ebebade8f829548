"""Each vehicle's year as a grid of days, shaded by load."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from fleetx.plan.solution import Solution

# The upper end of each shade, as a share of capacity.
SHADES = (0.25, 0.5, 0.75, 0.9, 1.0)


@dataclass(frozen=True)
class VehicleCalendar:
    name: str
    capacity: float
    customers: int
    days_out: int
    mean_fill: float
    is_rented: bool
    seasons: dict[str, float]
    """Those in which it goes out, with its mean fill in each."""
    weeks: list[int]
    """Those in which it is on hand."""
    shapes: list[str]
    """For each shade, an SVG path over its days: x is the week and y the weekday, both from 0."""


def vehicle_calendars(solution: Solution) -> list[VehicleCalendar]:
    problem, plan = solution.problem, solution.plan
    capacities = {kind.name: kind.capacity for kind in problem.vehicle_types}
    quantity, shifts = solution.quantities, defaultdict(list)
    for shift in plan.shifts:
        shifts[shift.vehicle].append(shift)
    calendars, weekdays = [], problem.calendar.weekdays
    rented = {line.vehicle for line in plan.assignments if line.rented}
    for vehicle, kind in plan.vehicles.items():
        shapes, by_season = [""] * len(SHADES), defaultdict[str, list[float]](list)
        for shift in shifts[vehicle]:
            fullest = max(
                sum(quantity[shift.season][name] for name in trip) for trip in shift.trips
            )
            fill = min(fullest / capacities[kind], 1)
            shade = next(n for n, top in enumerate(SHADES) if fill <= top)
            for day in shift.days:
                shapes[shade] += f"M{day.week - 1} {weekdays.index(day.weekday)}h.9"
            by_season[shift.season] += [fill] * len(shift.days)
        customers = len({name for shift in shifts[vehicle] for name in shift.customers})
        fills = [fill for own in by_season.values() for fill in own]
        figures = capacities[kind], customers, len(fills), fmean(fills), vehicle in rented
        seasons = {s.name: fmean(by_season[s.name]) for s in problem.spans if s.name in by_season}
        on_hand = (span for span in problem.spans if span.name in seasons or vehicle not in rented)
        weeks = [week for span in on_hand for week in span.weeks]
        calendars.append(VehicleCalendar(vehicle, *figures, seasons, weeks, shapes))
    return calendars
