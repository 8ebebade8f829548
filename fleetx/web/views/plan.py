"""Step 4: a run's report, and its files."""

from nicegui import background_tasks, ui

import fleetx
from fleetx.io.read.problem_spec import Edits
from fleetx.report.outdated import outdated_lines
from fleetx.report.words import money
from fleetx.web.checking import Remark
from fleetx.web.runs import Run
from fleetx.web.views.desk import CHANGE, Desk
from fleetx.web.views.on_show import (
    download,
    frame,
    is_todays,
    plan_on_show,
    run_field,
    tell_of_changed_inputs,
)
from fleetx.web.views.remarks import list_remarks
from fleetx.web.views.widgets import button

DOWNLOADS = {"plan.xlsx": "Download the workbook", "report.html": "Download the report"}


def draw(desk: Desk) -> None:
    run = plan_on_show(desk)
    if not run:
        return
    with ui.row().classes("line"):
        run_field(desk, run)
        ui.space()
        for file, words in DOWNLOADS.items():
            download(run, file, words)
        if desk.spec.written and not is_todays(desk, run):
            button("Make it today's plan", lambda: _make_it_todays(desk, run))
        button("Change this plan", lambda: desk.show(CHANGE), is_main=True)
    tell_of_changed_inputs(desk, run)
    start = desk.runs.find(run.task.start) if run.task.start else None
    if start and start.has_plan:
        ui.label(_difference(run, start)).classes("verdict")
    if notices := run.task.notices:
        fold = ui.expansion(f"Notices on the input ({len(notices)})")
        with fold.props("dense switch-toggle-side"):
            list_remarks(Remark(desk.folder.shortened(text), is_fault=False) for text in notices)
    background_tasks.create(_tell_if_outdated(desk, run, ui.element()))
    frame(run, "report.html", "The plan's report")


def _make_it_todays(desk: Desk, run: Run) -> None:
    edits: Edits = {("today",): run.url("plan.csv")}
    desk.edit(edits, f"making run {run.number} today's plan")
    desk.tell(f"Savings are now counted against the plan of run {run.number}.")


async def _tell_if_outdated(desk: Desk, run: Run, home: ui.element) -> None:
    """The report is shown as it was written, perhaps under rules that were corrected since."""
    with desk.telling_of_faults():
        solution = await desk.read(fleetx.read_solution, run.path / "solution.nc")
        if not home.is_deleted:
            with home:
                for line in outdated_lines(solution):
                    ui.label(line).classes("fault")


def _difference(run: Run, start: Run) -> str:
    assert run.summary and start.summary
    more = run.running_cost - start.running_cost
    how = f"{money(abs(more))} a year {'more' if more > 0 else 'less'} than"
    share = f" ({more / start.running_cost:+.1%})" if start.running_cost else ""
    if round(more) == 0:
        how = "the same as"
        share = ""
    words = f"This plan costs {how} that of run {start.number}{share}."
    if run.task.keep and run.summary["status"] != "optimal":
        return f"{words} It keeps that plan's days and drivers, so a free one may be cheaper."
    if run.summary["status"] == start.summary["status"] == "optimal":
        return words
    return (
        f"{words} Not both are proven best, so a part of any difference may come from the search."
    )
