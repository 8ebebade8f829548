"""Step 6: routing the real orders of some dates with the plan on show, and printing the sheets."""

import datetime

from nicegui import ui

from fleetx.runtime.errors import InputError
from fleetx.web.runs import Dates, Run, Task
from fleetx.web.views.desk import DATA, Desk
from fleetx.web.views.on_show import download, frame, plan_on_show, run_field
from fleetx.web.views.remarks import list_remarks
from fleetx.web.views.solving import failure_of
from fleetx.web.views.widgets import button, date_field, heading, select

ABOUT = "This routes each date's real orders with the plan's fleet, and gives each driver a sheet."


def draw(desk: Desk) -> None:
    plan = plan_on_show(desk)
    if not plan:
        return
    if "orders" not in desk.spec.written:
        heading("Dispatch", "This routes each date's real orders, and the problem has none.")
        button("Drop your orders", lambda: desk.show(DATA), is_main=True)
        return
    dispatches = [run for run in desk.runs.all() if run.task.dispatch]
    _controls(desk, plan, dispatches[0].task.dispatch if dispatches else None)
    if its_own := [run for run in dispatches if run.task.start == plan.number]:
        _results(desk, its_own)


def _controls(desk: Desk, plan: Run, latest: Dates | None) -> None:
    def offer_the_last_week() -> None:
        problem = desk.checked.problem
        if not problem or not problem.orders:
            return
        orders = problem.orders
        known.text = f"{ABOUT} Your orders run from {orders.first} to {orders.last}."
        if not first.value and not last.value:
            monday = orders.last - datetime.timedelta(orders.last.weekday())
            first.value = str(max(monday, orders.first))
            last.value = str(orders.last)

    async def route() -> None:
        with desk.telling_of_faults():
            dates = _dates_in(first.value, last.value)
            title = f"{dates.first} to {dates.last}"
            await desk.start(Task(title=title, start=plan.number, dispatch=dates))

    with ui.row().classes("line"):
        heading("Dispatch")
        ui.space()
        run_field(desk, plan)
        first = date_field("From", latest.first if latest else "")
        last = date_field("To", latest.last if latest else "")
        button("Route these days", route, is_main=True)
    known = ui.label(ABOUT).classes("note")
    desk.listeners.checked = offer_the_last_week
    offer_the_last_week()


def _dates_in(first: str, last: str) -> Dates:
    try:
        start, end = map(datetime.date.fromisoformat, (first, last))
    except ValueError:
        raise InputError("first give both dates") from None
    if start > end:
        raise InputError(f"{end} is before the first date, {start}")
    return Dates(first=start, last=end)


def _results(desk: Desk, runs: list[Run]) -> None:
    """The latest first."""

    def show(number: int) -> None:
        run = next(run for run in runs if run.number == number)
        with actions.clear():
            if run.summary:
                download(run, "routes.xlsx", "Download the workbook")
                download(run, "routes.csv", "Download the stops")
                printing = button("Print the drivers' sheets")
        with home.clear():
            if run.summary:
                sheets = frame(run, "routes.html", "The days, and the drivers' sheets")
                window = f"document.getElementById('{sheets.html_id}').contentWindow"
                printing.on("click", js_handler=f"() => {window}.print()")
            else:
                list_remarks(failure_of(desk, run), desk)

    with ui.row().classes("line"):
        names = {run.number: run.name for run in runs}
        select("Routes", names, runs[0].number, show).classes("wide")
        ui.space()
        actions = ui.row().classes("line")
    home = ui.element().classes("stack filling")
    show(runs[0].number)
