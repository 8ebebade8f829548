"""Step 4: a run's report, and its files."""

from nicegui import background_tasks, ui

import fleetx
from fleetx.report.outdated import outdated_lines
from fleetx.report.words import money
from fleetx.web.checking import Remark
from fleetx.web.runs import Run
from fleetx.web.views.desk import CHANGE, FLEET, Desk, button, heading, list_remarks, select

DOWNLOADS = {"plan.xlsx": "Download the workbook", "report.html": "Download the report"}


def draw(desk: Desk) -> None:
    run = chosen_plan(desk)
    if not run:
        return
    with ui.row().classes("line"):
        run_field(desk, run)
        ui.space()
        for file, words in DOWNLOADS.items():
            download(run, file, words)
        button("Change this plan", lambda: desk.show(CHANGE), is_main=True)
    start = desk.runs.find(run.task.start) if run.task.start else None
    if start and start.summary:
        ui.label(_difference(run, start)).classes("verdict")
    if notices := run.task.notices:
        fold = ui.expansion(f"Notices on the input ({len(notices)})")
        with fold.props("dense switch-toggle-side"):
            list_remarks(Remark(desk.folder.shortened(text), is_fault=False) for text in notices)
    background_tasks.create(_tell_if_outdated(desk, run, ui.element()))
    frame(run, "report.html", "The plan's report")


async def _tell_if_outdated(desk: Desk, run: Run, home: ui.element) -> None:
    """The report is shown as it was written, perhaps under rules that were corrected since."""
    with desk.telling_of_faults():
        solution = await desk.read(fleetx.read_solution, run.path / "solution.nc")
        if not home.is_deleted:
            with home:
                for line in outdated_lines(solution):
                    ui.label(line).classes("fault")


def chosen_plan(desk: Desk) -> Run | None:
    """If there is none, the step says so."""
    run = desk.plan
    if not run:
        heading("No plan yet", "Give your data, fleet and costs, and solve.")
        button("Fleet and costs", lambda: desk.show(FLEET), is_main=True)
    return run


def run_field(desk: Desk, run: Run) -> None:
    def choose(number: int) -> None:
        desk.chosen = number
        desk.show(None)

    names = {plan.number: plan.name for plan in desk.plans}
    select("Run", names, run.number, choose).classes("wide")


def download(run: Run, file: str, words: str) -> None:
    button(words).props.update(href=run.url(file), download=f"run-{run.number}-{file}")


def frame(run: Run, file: str, title: str) -> None:
    ui.element("iframe").classes("report").props.update(src=run.url(file), title=title)


def _difference(run: Run, start: Run) -> str:
    assert run.summary and start.summary
    more = run.summary["total_cost"] - start.summary["total_cost"]
    how = f"{money(abs(more))} a year {'more' if more > 0 else 'less'} than"
    share = f" ({more / start.summary['total_cost']:+.1%})" if start.summary["total_cost"] else ""
    if round(more) == 0:
        how = "the same as"
        share = ""
    words = f"This plan costs {how} that of run {start.number}{share}."
    if run.summary["status"] == start.summary["status"] == "optimal":
        return words
    return (
        f"{words} Not both are proven best, so a part of any difference may come from the search."
    )
