"""report.html: the decision first, and then what it rests on."""

from fleetx.io.roads.routing import Streets
from fleetx.plan.comparison import Comparison
from fleetx.plan.solution import Solution
from fleetx.report.history import history_chart
from fleetx.report.map_fragment import map_fragment
from fleetx.report.pages import asset, render
from fleetx.report.sections import assumptions, replay
from fleetx.report.sections.calendars import SHADES, vehicle_calendars
from fleetx.report.sections.carrier import carrier_lines, idle_lines
from fleetx.report.sections.days import timeline_data, vehicle_days
from fleetx.report.sections.reliability import promise_words, risk_rows
from fleetx.report.sections.seasons import decision, renting_lines, season_rows


def plan_report(
    solution: Solution, comparison: Comparison | None = None, streets: Streets | None = None
) -> str:
    problem, changes = solution.problem, comparison.changes if comparison else ()
    drives, rules = bool(solution.plan.vehicles), problem.day_rules
    has_times = drives and problem.has_times
    seasons = season_rows(solution) if problem.seasons else []
    route_map = map_fragment(solution, streets)
    scripts = [asset("search.js")]
    if route_map:
        scripts.append(route_map.script)
    if has_times:
        scripts.append(asset("timeline.js"))
    return render(
        "plan.html",
        scripts=tuple(scripts),
        timeline=timeline_data(solution) if has_times else None,
        limits=vehicle_days(solution) if has_times or {"max_km", "max_trips"} & {*rules} else None,
        solution=solution,
        said=replay,
        assumed=assumptions.assumptions(solution),
        assumed_heading=assumptions.HEADING,
        promise=promise_words(solution),
        risks=risk_rows(solution),
        comparison=comparison,
        changes={
            (change.after.customer, change.after.pattern.season): change for change in changes
        },
        decision=decision(solution),
        details=[*renting_lines(solution), *carrier_lines(solution), *idle_lines(solution)],
        seasons=seasons,
        bridged={(own.customer, own.after): own.stock for row in seasons for own in row.bridges},
        calendars=vehicle_calendars(solution),
        shades=SHADES,
        map=route_map,
        history=history_chart(solution.history) if solution.history else None,
    )
