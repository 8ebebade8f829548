"""All the files of one run, written together."""

import json
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from fleetx.io.atomic import check_folder, staged_folder
from fleetx.io.ownership import Recogniser
from fleetx.io.roads.routing import streets_of
from fleetx.io.stored.geojson import routes_geojson
from fleetx.io.stored.netcdf import write_solution
from fleetx.io.stored.plan_file import change_rows, plan_rows, schedule_beside
from fleetx.io.stored.schedule_file import schedule_lines
from fleetx.io.tables.writing import write_csv, write_lines
from fleetx.plan.comparison import Comparison
from fleetx.plan.solution import Solution
from fleetx.problem.problem import Problem
from fleetx.report.plan_report import plan_report, write_plan_workbook
from fleetx.report.recognising import EarlierSolve
from fleetx.report.summary_file import summary

FILE_NAMES = (
    "report.html",
    "plan.xlsx",
    "plan.csv",
    "schedule.csv",
    "changes.csv",
    "routes.geojson",
    "summary.json",
    "solution.nc",
)


def names_for(problem: Problem, has_baseline: bool) -> list[str]:
    """The files that a solve of this problem writes."""
    applies = {"changes.csv": has_baseline, "routes.geojson": _has_routes(problem)}
    return [name for name in FILE_NAMES if applies.get(name, True)]


def check_outputs(
    folder: Path, problem: Problem, inputs: Iterable[Path], today: Path | None
) -> None:
    """Raises if `write_outputs` would be refused, or would replace what the run has read."""
    read = [*inputs, today]
    if today and (problem.priced_by_km or problem.day_rules):
        read.append(schedule_beside(today))
    names = names_for(problem, has_baseline=bool(today or problem.today))
    check_folder(folder, names, read, EarlierSolve(folder).wrote, outdated=FILE_NAMES)


def write_outputs(
    folder: Path,
    solution: Solution,
    comparison: Comparison | None = None,
    further: Mapping[str, str] | None = None,
    recognises: Recogniser | None = None,
) -> None:
    """`further` are the texts of other files that belong with them, by name."""
    figures = json.dumps(summary(solution, comparison), indent=2)
    recognises = recognises or EarlierSolve(folder).wrote
    with staged_folder(folder, FILE_NAMES, recognises) as draft, ThreadPoolExecutor(1) as pool:
        (draft / "summary.json").write_text(figures + "\n")
        for name, text in (further or {}).items():
            (draft / name).write_text(text, encoding="utf-8")
        # Compressing lets go of the interpreter, so the other files are written meanwhile.
        others = pool.submit(_write_for_people, draft, solution, comparison)
        write_solution(solution, draft / "solution.nc")
        others.result()


def _write_for_people(draft: Path, solution: Solution, comparison: Comparison | None) -> None:
    problem = solution.problem
    streets = streets_of(solution) if problem.roads else None
    write_csv(draft / "plan.csv", plan_rows(problem, solution.plan))
    write_lines(draft / "schedule.csv", schedule_lines(solution))
    write_plan_workbook(draft / "plan.xlsx", solution, comparison)
    report = plan_report(solution, comparison, streets)
    (draft / "report.html").write_text(report, encoding="utf-8")
    if comparison:
        write_csv(draft / "changes.csv", change_rows(comparison))
    if _has_routes(problem):
        routes = routes_geojson(solution, streets.legs if streets else None)
        (draft / "routes.geojson").write_text(json.dumps(routes))


def _has_routes(problem: Problem) -> bool:
    return problem.on_globe and problem.has_coordinates
