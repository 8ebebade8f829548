"""The report's map of the chosen day, with the lists of its trips and stops."""

from collections.abc import Iterator

from markupsafe import Markup

from fleetx.io.roads.routing import Streets
from fleetx.plan.solution import Solution
from fleetx.problem.times import short_text
from fleetx.report.blocks import Drawing
from fleetx.report.map_assets import map_script, map_styles
from fleetx.report.pages import asset, render
from fleetx.report.route_map import map_data
from fleetx.report.words import number

SCRIPTS = ("map/stop_numbers.js", "map/day_layer.js", "map/day.js")


def day_map(solution: Solution, streets: Streets | None) -> Drawing:
    styles = Markup(map_styles() + asset("map/day.css"))
    data = map_data(solution, streets)
    for trip, notes in zip(data["trips"], _stop_notes(solution), strict=True):
        trip["notes"] = notes
    html = render("map/day.html", solution=solution, map=data, styles=styles)
    return Drawing(Markup(html), "\n".join([map_script(), *map(asset, SCRIPTS)]))


def _stop_notes(solution: Solution) -> Iterator[list[list[str]]]:
    """For each of the plan's trips, each stop's time of arrival, if it has one, and quantity."""
    has_times = solution.problem.has_times
    for shift in solution.plan.shifts:
        quantities = solution.quantities[shift.season]
        notes = {name: [number(quantities[name])] for name in shift.customers}
        if has_times:
            for call in solution.timetables[shift].calls:
                if call.customer is not None:
                    notes[call.customer].insert(0, short_text(round(call.arrives)))
        for customers in shift.trips:
            yield [notes[name] for name in customers]
