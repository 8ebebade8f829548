"""The pickers of a week, a day and a vehicle, which the map and the timeline both follow."""

from collections import Counter

from markupsafe import Markup

from fleetx.plan.solution import Solution
from fleetx.report.blocks import Drawing
from fleetx.report.pages import asset, render


def day_choice(solution: Solution) -> Drawing:
    """Its script defines `choice`, so it must come before the drawings that follow it."""
    stops_by_day = Counter[str]()
    for trip in solution.plan.trips:
        for day in trip.days:
            stops_by_day[f"{day.week} {day.weekday}"] += len(trip.customers)
    html = render(
        "choice.html",
        problem=solution.problem,
        vehicles=solution.plan.vehicles,
        stops_by_day=stops_by_day,
    )
    return Drawing(Markup(html), asset("choice.js"))
