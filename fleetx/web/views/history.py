"""Step 6: all runs, two of them side by side, and one number varied."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from nicegui import background_tasks, ui

from fleetx.io.read.yaml_file import YamlFile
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


def draw(desk: Desk) -> None:
    runs = desk.runs.all()
    heading("Runs", "Each is kept under runs in the folder, with its problem and its files.")
    if runs:
        background_tasks.create(_list(desk, runs, ui.element()))
    if len(plans := desk.plans) > 1:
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
    if not (own := run.summary):
        return [run.name, "", "Compared below" if run.has_cases else failure_of(desk, run)[0].text]
    ending = "Stopped early" if own["interrupted"] else "Best found"
    outcome = "Proven optimal" if own["status"] == "optimal" else ending
    gap = "–" if own["gap"] is None else f"{own['gap']:.2%}"
    if has_earlier_rules:
        outcome, gap = "By earlier rules", "–"
    return [run.name, fleet_words(own["fleet"]) or "none", outcome, money(own["total_cost"]), gap]


def _side_by_side(plans: list[Run]) -> None:
    by_number, names = {run.number: run for run in plans}, {run.number: run.name for run in plans}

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
    yield ["Fleet", *(fleet_words(own["fleet"]) or "none" for own in summaries)]
    parts = {
        name: [own["costs"].get(part, 0) for own in summaries] for part, name in PART_NAMES.items()
    }
    for name, (one, other) in (parts | {TOTAL: [own["total_cost"] for own in summaries]}).items():
        if one or other:
            yield [name, money(one), money(other), "+" * (other - one >= 0.5) + money(other - one)]


def _differences(pair: list[Run]) -> list[list[str]]:
    """The keys in which their problems differ."""
    with suppress(InputError):
        one, other = (dict(_flat(YamlFile(run.path / PROBLEM).data)) for run in pair)
        keys = [key for key in one | other if one.get(key) != other.get(key)][:MOST_DIFFERENCES]
        short = re.compile(r"^\.\./tables/(\w{4})\w*/(.*)")
        return [
            [k, *(short.sub(r"\2 (\1)", own.get(k, "–")) for own in (one, other))] for k in keys
        ]
    return []


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Each value under its key, as `--vary` names it."""
    if isinstance(value, list) and all(isinstance(own, dict) for own in value):
        value = {own.get("name", own.get("id")): own for own in value}
    if isinstance(value, dict):
        for name, own in value.items():
            yield from _flat(own, key if name == "file" else f"{key}.{name}".lstrip("."))
    else:
        yield key, ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _vary(desk: Desk, comparisons: list[Run]) -> None:
    stated, numeric = dict(_flat(desk.document.keys)), {"slowdown", *VehicleType.numeric_fields()}
    numeric |= {"delivery_cost", "unit_cost", "demand_factor"}
    keys = ["demand_scale", *Problem.numeric_fields()]
    keys += [key for key in stated if "." in key and key.rpartition(".")[2] in numeric]
    options = {key: _title(key) + f" (now {stated.get(key)})" * (key in stated) for key in keys}

    async def compare() -> None:
        with desk.telling_of_faults():
            listed = ",".join(re.split(r"[\s;,]+", values.value.strip(" ;,")))
            parse_variations([vary := f"{key.value}={listed}"])
            await desk.start(Task(title=f"{_title(key.value)}: {values.value}", vary=vary))

    heading("Vary one number", "The problem is solved once for each value.", level="h2")
    with ui.row().classes("line"):
        key = select("Number", options, keys[0], lambda _: None).classes("wide")
        values = ui.input("Values", value="1, 1.2, 1.5").props("outlined dense").classes("narrow")
        limit_field(desk, "Time for each")
        button("Compare", compare, is_main=True)
    if comparisons:
        _comparisons(desk, comparisons)


def _comparisons(desk: Desk, runs: list[Run]) -> None:
    def show(number: int) -> None:
        run = next(own for own in runs if own.number == number)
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
    return label_of(name) + f" of {owners[-1] if owners else ''}" * bool(owners)
