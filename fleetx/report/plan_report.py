"""report.html: the decision first, and then what it rests on."""

from fleetx.core.comparison import Comparison
from fleetx.core.solution import Solution
from fleetx.core.timetable import quantities
from fleetx.report.calendars import SHADES, vehicle_calendars
from fleetx.report.history import history_chart
from fleetx.report.pages import render
from fleetx.report.replay_words import overflow_words, replay_lines
from fleetx.report.route_map import map_data
from fleetx.report.timeline import timeline_data, vehicle_days


def plan_report(solution: Solution, comparison: Comparison | None = None) -> str:
    problem, changes = solution.problem, comparison.changes if comparison else ()
    has_map, has_times, rules = problem.has_coordinates, problem.has_times, problem.day_rules
    return render(
        "plan.html",
        scripts=("search.js", *["map.js"] * has_map, *["timeline.js"] * has_times),
        timeline=timeline_data(solution) if has_times else None,
        limits=vehicle_days(solution) if has_times or {"max_km", "max_trips"} & {*rules} else None,
        solution=solution,
        replayed=replay_lines(solution.replay, problem) if solution.replay else None,
        overflow_words=overflow_words,
        comparison=comparison,
        changes={change.after.customer: change for change in changes},
        quantity=quantities(solution.problem, solution.plan),
        calendars=vehicle_calendars(solution),
        shades=SHADES,
        map=map_data(solution) if has_map else None,
        history=history_chart(solution.history) if solution.history else None,
    )
