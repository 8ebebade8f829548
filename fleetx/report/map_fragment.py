"""The report's map with its pickers and its day's trips, for a page to place."""

from typing import NamedTuple

from markupsafe import Markup

from fleetx.io.roads.routing import Streets
from fleetx.plan.solution import Solution
from fleetx.report.map_assets import map_script, map_styles
from fleetx.report.pages import asset, render
from fleetx.report.route_map import map_data


class MapFragment(NamedTuple):
    html: Markup
    """With its styles and its data, and with no heading."""
    script: str
    """Apart, because a page's policy must name each script that it lets run."""


def map_fragment(solution: Solution, streets: Streets | None = None) -> MapFragment | None:
    """None if the places have no coordinates, or no vehicle goes out."""
    if not (solution.plan.vehicles and solution.problem.has_coordinates):
        return None
    styles = Markup(map_styles() + asset("map/day.css"))
    data = map_data(solution, streets)
    html = render("map/day.html", solution=solution, map=data, styles=styles)
    return MapFragment(Markup(html), map_script() + asset("map/day.js"))
