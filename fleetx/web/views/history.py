"""Step 7: all runs, two of them side by side, and one number varied."""

from collections.abc import Iterator
from typing import Any

from nicegui import background_tasks, ui

from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.io.stored.netcdf import is_outdated
from fleetx.problem.problem import Problem
from fleetx.problem.products import Product
from fleetx.problem.records import VehicleType
from fleetx.report.words import PART_NAMES, TOTAL, fleet_words, gap_words, money, share_down
from fleetx.web.differences import differences, problem_of, values_of
from fleetx.web.field_edits import values_to_vary
from fleetx.web.runs import Run, Task
from fleetx.web.views.desk import Desk
from fleetx.web.views.labels import title_of
from fleetx.web.views.on_show import download, frame
from fleetx.web.views.remarks import list_remarks
from fleetx.web.views.solving import failure_of, limit_field
from fleetx.web.views.widgets import button, heading, select, table, text_field

MOST_DIFFERENCES = 20


def draw(desk: Desk) -> None:
    runs = desk.runs.all()
    heading("Runs", "Each is kept under runs in the folder, with its problem and its files.")
    if runs:
        background_tasks.create(_list(desk, runs, ui.element()))
    plans = desk.workspace.plans
    if len(plans) > 1:
        with ui.element("section").classes("card"):
            _side_by_side(desk, plans)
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
    if run.task.dispatch:
        on_the_day = f"{share_down(summary['fill_rate'])} on the day"
        return [run.name, "", f"Dispatched with run {run.task.start}: {on_the_day}"]
    ending = "Stopped early" if summary["interrupted"] else "Best found"
    outcome = "Proven optimal" if summary["status"] == "optimal" else ending
    gap = "–" if summary["gap"] is None else gap_words(summary["gap"])
    if has_earlier_rules:
        outcome = "By earlier rules"
        gap = "–"
    return [run.name, _fleet_of(summary), outcome, money(run.running_cost), gap]


def _fleet_of(summary: dict[str, Any]) -> str:
    parts = [fleet_words(summary["fleet"]) or "none owned"]
    for season, fleet in summary.get("rented", {}).items():
        if rented := fleet_words(fleet):
            parts.append(f"{rented} rented in {season}" if season else f"{rented} rented")
    return "; ".join(parts)


def _side_by_side(desk: Desk, plans: list[Run]) -> None:
    by_number = {run.number: run for run in plans}
    names = {run.number: run.name for run in plans}

    async def show(_: object = None) -> None:
        pair = [by_number[field.value] for field in fields]
        with desk.telling_of_faults():
            found = await desk.read(lambda: differences(desk.folder, *map(problem_of, pair)))
            if home.is_deleted:
                return
            keys = [[title_of(key), one, other] for key, one, other in found[:MOST_DIFFERENCES]]
            with home.clear():
                titles = ["", *(run.name for run in pair), "Difference"]
                table(titles, [*_figures(pair), *keys], figures=3).classes("pair")

    heading("Side by side", level="h2")
    with ui.row().classes("line"):
        chosen = ("First run", plans[1]), ("Second run", plans[0])
        fields = [select(label, names, run.number, show).classes("wide") for label, run in chosen]
    home = ui.element()
    background_tasks.create(show())


def _figures(pair: list[Run]) -> Iterator[list[str]]:
    summaries = [run.summary or {} for run in pair]
    yield ["Fleet", *map(_fleet_of, summaries)]
    costs = {
        name: [summary["costs"].get(part, 0) for summary in summaries]
        for part, name in PART_NAMES.items()
    }
    # It is paid once, and so stands apart from the year's.
    change = costs.pop(PART_NAMES["change"])
    costs |= {TOTAL: [run.running_cost for run in pair], PART_NAMES["change"]: change}
    for name, (one, other) in costs.items():
        if one or other:
            sign = "+" if other - one >= 0.5 else ""
            yield [name, money(one), money(other), sign + money(other - one)]


def _numbers_to_vary(spec: ProblemSpec) -> dict[str, str]:
    """Their titles, by key."""
    stated = values_of(spec)
    numeric = {"slowdown", "delivery_cost", "unit_cost", "demand_factor"}
    numeric.update(VehicleType.numeric_fields(), Product.numeric_fields())
    keys = ["demand_scale", *Problem.numeric_fields()]
    keys += [key for key in stated if "." in key and key.rpartition(".")[2] in numeric]
    keys += [key for key in stated if ".compartments." in key]
    return {
        key: f"{title_of(key)} (now {stated[key]})" if key in stated else title_of(key)
        for key in keys
    }


def _vary(desk: Desk, comparisons: list[Run]) -> None:
    async def compare() -> None:
        with desk.telling_of_faults():
            vary = f"{key.value}={','.join(values_to_vary(desk.spec, key.value, values.value))}"
            await desk.start(Task(title=f"{title_of(key.value)}: {values.value}", vary=vary))

    heading("Vary one number", "The problem is solved once for each value.", level="h2")
    with ui.row().classes("line"):
        numbers = _numbers_to_vary(desk.spec)
        key = select("Number", numbers, "demand_scale", lambda _: None).classes("wide")
        values = text_field("Values", "1; 1.2; 1.5").classes("narrow")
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
                list_remarks(failure_of(desk, run), desk)

    select("Comparison", {run.number: run.name for run in runs}, runs[0].number, show).classes(
        "wide"
    )
    home = ui.element().classes("stack")
    show(runs[0].number)
