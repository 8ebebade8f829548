"""report.html: the decision first, and then what it rests on."""

from fleetx.core.comparison import Comparison
from fleetx.core.rules import quantities
from fleetx.core.solution import Solution
from fleetx.report.calendars import SHADES, vehicle_calendars
from fleetx.report.charts import history_chart
from fleetx.report.pages import render
from fleetx.report.route_map import map_data


def plan_report(solution: Solution, comparison: Comparison | None = None) -> str:
    has_map, changes = solution.problem.has_coordinates, comparison.changes if comparison else ()
    return render(
        "plan.html",
        scripts=("search.js", "map.js") if has_map else ("search.js",),
        solution=solution,
        comparison=comparison,
        changes={change.after.customer: change for change in changes},
        quantity=quantities(solution.problem, solution.plan),
        calendars=vehicle_calendars(solution),
        shades=SHADES,
        map=map_data(solution) if has_map else None,
        history=history_chart(solution.history) if solution.history else None,
    )
