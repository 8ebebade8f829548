"""Each vehicle's year as a grid of days, shaded by load."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from markupsafe import Markup

from fleetx.plan.solution import Solution
from fleetx.problem.calendar import Span
from fleetx.problem.plan import Shift
from fleetx.report.blocks import PAGE, Block, Drawing, Section
from fleetx.report.pages import render
from fleetx.report.solved import Solved
from fleetx.report.words import counted, number

# The upper end of each shade, as a share of capacity.
SHADES = (0.25, 0.5, 0.75, 0.9, 1.0)
MOST_SEASONS_NAMED = 4
LETTERS_IN_A_WEEK = 1.4


class VehicleCalendar(NamedTuple):
    """In its SVG paths, x is the week and y the weekday, both from 0."""

    name: str
    caption: str
    on_hand: str
    """A path over the days on which it is owned or rented."""
    shapes: list[str]
    """For each shade, a path over its days."""


class SeasonLabel(NamedTuple):
    name: str
    name_x: float
    line_x: float


def sections(solved: Solved) -> Iterator[Section]:
    if solved.solution.plan.vehicles:
        yield Section(_drawing(solved.solution), "Each vehicle's year", shown=PAGE)


def _drawing(solution: Solution) -> Iterator[Block]:
    problem = solution.problem
    shifts = defaultdict(list)
    for shift in solution.plan.shifts:
        shifts[shift.vehicle].append(shift)
    rented = {line.vehicle for line in solution.plan.assignments if line.rented}
    calendars = [
        _calendar(solution, shifts[vehicle], is_rented=vehicle in rented)
        for vehicle in solution.plan.vehicles
    ]
    when = ", on its fullest trip" if "max_trips" in problem.day_rules else ""
    html = render(
        "drawings/calendars.html",
        explanation=f"Each square is a day, shaded by how full the vehicle leaves{when}.",
        shades=SHADES,
        weekdays=problem.calendar.weekdays,
        seasons=[_season_label(span) for span in problem.spans] if problem.seasons else [],
        calendars=calendars,
    )
    yield Drawing(Markup(html))


def _calendar(solution: Solution, shifts: list[Shift], is_rented: bool) -> VehicleCalendar:
    """From all the shifts of one vehicle."""
    problem = solution.problem
    weekdays = problem.calendar.weekdays
    kind = next(kind for kind in problem.vehicle_types if kind.name == shifts[0].vehicle_type)
    shapes = [""] * len(SHADES)
    fills = defaultdict[str, list[float]](list)
    for shift in shifts:
        quantity = solution.quantities[shift.season]
        fullest = max(sum(quantity[name] for name in trip) for trip in shift.trips)
        fill = min(fullest / kind.capacity, 1)
        squares = [f"M{day.week - 1} {weekdays.index(day.weekday)}h.9" for day in shift.days]
        shapes[bisect_left(SHADES, fill)] += "".join(squares)
        fills[shift.season] += [fill] * len(shift.days)

    spans = [span for span in problem.spans if span.name in fills]
    rows = range(len(weekdays))
    if is_rented:
        weeks = [week for span in spans for week in span.weeks]
        on_hand = "".join(f"M{week - 1} {row}h.9" for row in rows for week in weeks)
    else:
        on_hand = "".join(f"M0 {row}h52" for row in rows)

    facts = [
        f"carries {number(kind.capacity)}",
        counted(len({name for shift in shifts for name in shift.customers}), "customer"),
        f"{counted(sum(len(shift.days) for shift in shifts), 'day')} out",
        _how_full({span.name: fills[span.name] for span in spans}),
    ]
    if is_rented:
        facts.insert(0, "rented")
    return VehicleCalendar(shifts[0].vehicle, " · ".join(facts), on_hand, shapes)


def _how_full(fills: dict[str, list[float]]) -> str:
    """From each day's fill, by season. A year with no seasons has no name."""
    if "" in fills or len(fills) > MOST_SEASONS_NAMED:
        return f"{fmean([fill for days in fills.values() for fill in days]):.0%} full"
    first, *others = fills
    parts = [f"{fmean(fills[first]):.0%} full in {first}"]
    parts += [f"{fmean(fills[name]):.0%} in {name}" for name in others]
    return ", ".join(parts)


def _season_label(span: Span) -> SeasonLabel:
    """A season that runs across the new year is named on its longer part."""
    old_year = min(span.length, 53 - span.first_week)
    new_year = span.length - old_year
    letters = int(max(old_year, new_year) * LETTERS_IN_A_WEEK)
    name_x = 0 if new_year > old_year else span.first_week - 0.8
    return SeasonLabel(span.name[:letters], name_x, line_x=span.first_week - 1.05)
