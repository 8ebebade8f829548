"""The plan on show, as the steps that work with one all present it."""

from nicegui import background_tasks, ui

from fleetx.runtime.errors import some
from fleetx.web.differences import differences, problem_of
from fleetx.web.runs import Run
from fleetx.web.views.desk import FLEET, SOLVE, Desk
from fleetx.web.views.labels import title_of
from fleetx.web.views.remarks import list_remarks
from fleetx.web.views.solving import failure_of
from fleetx.web.views.widgets import button, heading, select

MOST_NAMED = 5


def plan_on_show(desk: Desk) -> Run | None:
    """First says if the latest solve has failed. With no plan, the step says so."""
    run = desk.workspace.plan
    if failed := desk.workspace.failed_solve:
        list_remarks(failure_of(desk, failed), desk)
        if run:
            ui.label(f"What follows is the earlier plan of run {run.number}.").classes("notice")
    if not run and desk.runs.live:
        heading("No plan yet", "It will be shown here once the run has ended.")
    elif not run:
        heading("No plan yet", "Give your data, fleet and costs, and solve.")
        button("Fleet and costs", lambda: desk.show(FLEET), is_main=True)
    return run


def run_field(desk: Desk, run: Run) -> None:
    def choose(number: int) -> None:
        desk.workspace.choose(number)
        desk.show(None)

    names = {plan.number: plan.name for plan in desk.workspace.plans}
    select("Run", names, run.number, choose).classes("wide")


def is_todays(desk: Desk, run: Run) -> bool:
    return desk.spec.file_names("today") == (run.url("plan.csv"),)


def tell_of_changed_inputs(desk: Desk, run: Run) -> None:
    async def fill() -> None:
        with desk.telling_of_faults():
            found = await desk.read(lambda: differences(desk.folder, problem_of(run), desk.spec))
            if is_todays(desk, run):
                found = [difference for difference in found if difference.key != "today"]
            if found and not home.is_deleted:
                titles = some([title_of(difference.key) for difference in found], MOST_NAMED, "; ")
                with home, ui.row().classes("line notice"):
                    ui.label(f"The inputs have changed since this plan: {titles}.")
                    button("Solve again", lambda: desk.show(SOLVE)).props("dense")

    home = ui.element()
    background_tasks.create(fill())


def download(run: Run, file: str, words: str) -> None:
    button(words).props.update(href=run.url(file), download=f"run-{run.number}-{file}")


def frame(run: Run, file: str, title: str) -> ui.element:
    shown = ui.element("iframe").classes("report")
    shown.props.update(src=run.url(file), title=title)
    return shown
