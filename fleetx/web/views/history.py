"""Step 6: all runs, two of them side by side, and one number varied."""

import re
from collections.abc import Iterator
from typing import Any

from nicegui import background_tasks, ui

from fleetx.io.read.problem_spec import FILE_KEYS, ProblemSpec
from fleetx.io.stored.netcdf import is_outdated
from fleetx.problem.problem import Problem
from fleetx.problem.records import VehicleType
from fleetx.report.words import PART_NAMES, TOTAL, fleet_words, money
from fleetx.runtime.errors import InputError
from fleetx.web.folder import PROBLEM
from fleetx.web.runs import Run, Task
from fleetx.web.views.desk import Desk, button, heading, list_remarks, select, table
from fleetx.web.views.forms import label_of
from fleetx.web.views.plan import download, frame
from fleetx.web.views.solving import failure_of, limit_field
from fleetx.whatif.keys import parse_variations

MOST_DIFFERENCES = 20
# A run's copy of a table. The start of its folder's name tells two versions apart.
_COPY = re.compile(r"^\.\./tables/(\w{4})\w*/(.*)")


def draw(desk: Desk) -> None:
    runs = desk.runs.all()
    heading("Runs", "Each is kept under runs in the folder, with its problem and its files.")
    if runs:
        background_tasks.create(_list(desk, runs, ui.element()))
    plans = desk.plans
    if len(plans) > 1:
        with ui.element("section").classes("card"):
            _side_by_side(plans)
    with ui.element("section").classes("card"):
        _vary(desk, [run for run in runs if run.task.vary])


async def _list(desk: Desk, runs: list[Run], home: ui.element) -> None:
    """A run's summary may claim a proof for rules that have been corrected since."""
    outdated = await desk.read(lambda: [is_outdated(run.path / "solution.nc") for run in runs])
    if not home.is_deleted:
        titles = ["Run", "Fleet", "Outcome", TOTAL, "Gap"]
        rows = [_row(desk, *pair) for pair in zip(runs, outdated, strict=True)]
        with home:
            table(titles, rows, figures=2, pagination=8 if runs[8:] else None)


def _row(desk: Desk, run: Run, has_earlier_rules: bool) -> list[str]:
    summary = run.summary
    if not summary:
        return [run.name, "", "Compared below" if run.has_cases else failure_of(desk, run)[0].text]
    ending = "Stopped early" if summary["interrupted"] else "Best found"
    outcome = "Proven optimal" if summary["status"] == "optimal" else ending
    gap = "–" if summary["gap"] is None else f"{summary['gap']:.2%}"
    if has_earlier_rules:
        outcome = "By earlier rules"
        gap = "–"
    fleet = fleet_words(summary["fleet"]) or "none"
    return [run.name, fleet, outcome, money(summary["total_cost"]), gap]


def _side_by_side(plans: list[Run]) -> None:
    by_number = {run.number: run for run in plans}
    names = {run.number: run.name for run in plans}

    def show(_: object = None) -> None:
        pair = [by_number[field.value] for field in fields]
        with home.clear():
            titles = ["", *(run.name for run in pair), "Difference"]
            table(titles, [*_figures(pair), *_differences(pair)], figures=3).classes("pair")

    heading("Side by side", level="h2")
    with ui.row().classes("line"):
        chosen = ("First run", plans[1]), ("Second run", plans[0])
        fields = [select(label, names, run.number, show).classes("wide") for label, run in chosen]
    home = ui.element()
    show()


def _figures(pair: list[Run]) -> Iterator[list[str]]:
    summaries = [run.summary or {} for run in pair]
    yield ["Fleet", *(fleet_words(summary["fleet"]) or "none" for summary in summaries)]
    costs = {
        name: [summary["costs"].get(part, 0) for summary in summaries]
        for part, name in PART_NAMES.items()
    }
    costs[TOTAL] = [summary["total_cost"] for summary in summaries]
    for name, (one, other) in costs.items():
        if one or other:
            sign = "+" if other - one >= 0.5 else ""
            yield [name, money(one), money(other), sign + money(other - one)]


def _differences(pair: list[Run]) -> list[list[str]]:
    """The keys in which their problems differ."""
    try:
        one, other = (_values_of(ProblemSpec.load(run.path / PROBLEM)) for run in pair)
    except InputError:
        return []
    keys = [key for key in one | other if one.get(key) != other.get(key)]
    return [[key, one.get(key, "–"), other.get(key, "–")] for key in keys[:MOST_DIFFERENCES]]


def _values_of(spec: ProblemSpec) -> dict[str, str]:
    """Each under its key, as `--vary` names it."""
    files = {}
    for key in FILE_KEYS:
        if names := spec.file_names(key):
            files[key] = ", ".join(_COPY.sub(r"\2 (\1)", name) for name in names)
    others = spec.set_all({(key, "file"): None for key in files})
    return files | dict(_flat(others.written))


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        value = {record.get("name", record.get("id")): record for record in value}
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flat(inner, f"{key}.{name}".lstrip("."))
    else:
        yield key, ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _numbers_to_vary(spec: ProblemSpec) -> dict[str, str]:
    """Their titles, by key."""
    stated = _values_of(spec)
    numeric = {"slowdown", "delivery_cost", "unit_cost", "demand_factor"}
    numeric.update(VehicleType.numeric_fields())
    keys = ["demand_scale", *Problem.numeric_fields()]
    keys += [key for key in stated if "." in key and key.rpartition(".")[2] in numeric]
    return {
        key: f"{_title(key)} (now {stated[key]})" if key in stated else _title(key) for key in keys
    }


def _vary(desk: Desk, comparisons: list[Run]) -> None:
    async def compare() -> None:
        with desk.telling_of_faults():
            listed = ",".join(re.split(r"[\s;,]+", values.value.strip(" ;,")))
            vary = f"{key.value}={listed}"
            parse_variations([vary])
            await desk.start(Task(title=f"{_title(key.value)}: {values.value}", vary=vary))

    heading("Vary one number", "The problem is solved once for each value.", level="h2")
    with ui.row().classes("line"):
        numbers = _numbers_to_vary(desk.spec)
        key = select("Number", numbers, "demand_scale", lambda _: None).classes("wide")
        values = ui.input("Values", value="1, 1.2, 1.5").props("outlined dense").classes("narrow")
        limit_field(desk, "Time for each")
        button("Compare", compare, is_main=True)
    if comparisons:
        _comparisons(desk, comparisons)


def _comparisons(desk: Desk, runs: list[Run]) -> None:
    def show(number: int) -> None:
        run = next(run for run in runs if run.number == number)
        with home.clear():
            if run.has_cases:
                download(run, "compare.csv", "Download the table")
                frame(run, "compare.html", "The cases side by side")
            else:
                list_remarks(failure_of(desk, run))

    select("Comparison", {run.number: run.name for run in runs}, runs[0].number, show).classes(
        "wide"
    )
    home = ui.element().classes("stack")
    show(runs[0].number)


def _title(key: str) -> str:
    *owners, name = key.split(".")
    return f"{label_of(name)} of {owners[-1]}" if owners else label_of(name)
