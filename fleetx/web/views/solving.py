"""Step 3: starting a run, and watching it."""

from typing import Any

from nicegui import ui

from fleetx.plan.solution import relative_gap
from fleetx.report.words import fleet_words, gap_words, money
from fleetx.web.checking import Remark
from fleetx.web.runs import Live, Run, Task
from fleetx.web.views.desk import Desk
from fleetx.web.views.remarks import list_remarks
from fleetx.web.views.status import stage_of
from fleetx.web.views.widgets import button, heading, text_field

FIGURES = ("Annual cost", "No plan costs less than", "Gap", "Fleet")
LONGEST_LIMIT = 86_400


def draw(desk: Desk) -> None:
    if live := desk.runs.live:
        return _watch(desk, live)
    heading("Solve", "The search ends once a plan is proven best, or at the time limit.")
    last = next(iter(desk.runs.all()), None)
    if last and last.has_failed:
        list_remarks(failure_of(desk, last), desk)
    solve_controls(desk)
    desk.listeners.runs = None


def solve_controls(desk: Desk) -> None:
    def show_the_plan_to_keep() -> None:
        plan = desk.workspace.plan
        keeps.visible = plan is not None
        keeps.text = f"Keep the days and drivers of run {plan.number}" if plan else ""

    async def solve() -> None:
        plan = desk.workspace.plan if desk.keeps else None
        start = plan.number if plan else None
        await desk.start(Task(title=title.value.strip(), start=start, keep=plan is not None))

    with ui.row().classes("line"):
        limit_field(desk)
        title = text_field("Name of this run").props("maxlength=60").classes("narrow")
        button("Solve", solve, is_main=True)
        keeps = keep_field(desk, "")
    desk.listeners.runs = show_the_plan_to_keep
    show_the_plan_to_keep()


def keep_field(desk: Desk, words: str) -> ui.checkbox:
    return ui.checkbox(words).bind_value(desk, "keeps").props("dense")


def limit_field(desk: Desk, label: str = "Time limit") -> None:
    workspace = desk.workspace

    def keep(seconds: float | None) -> None:
        is_sound = seconds is not None and seconds > 0
        workspace.time_limit = min(seconds or 0, LONGEST_LIMIT) if is_sound else Task().time_limit

    field = ui.number(label, value=workspace.time_limit, min=1, suffix="s", format="%g")
    field.on_value_change(lambda event: keep(event.value)).props("outlined dense").classes("short")


def failure_of(desk: Desk, run: Run) -> list[Remark]:
    causes = run.task.causes or [
        "its process ended before it had a result, perhaps for lack of memory"
    ]
    return [
        Remark(
            f"Run {run.number} has no result: {desk.folder.shortened(cause)}",
            is_fault=True,
            answers=run.task.answers.get(cause, ()),
        )
        for cause in causes
    ]


def _watch(desk: Desk, live: Live) -> None:
    heading(live.task.name_as(live.number))
    shown = []
    with ui.element().classes("figures"):
        for title in FIGURES if live.task.is_a_solve else ():
            with ui.element().classes("card"):
                ui.label(title).classes("note")
                shown.append(ui.label().classes("figure"))
    bar = ui.linear_progress(show_value=False, size="10px").props("rounded aria-label=Progress")
    with ui.row().classes("line"):
        stop = button("Stop", live.stop, is_main=True)
        stage = ui.label().props("role=status")
    kept = "the best plan so far" if live.task.is_a_solve else "what is finished"
    ui.label(f"Stop keeps {kept}. The run goes on if you close this tab.").classes("note")

    def update() -> None:
        for label, text in zip(shown, _figures(live.news), strict=False):
            label.text = text
        bar.value = min(live.news.get("share", 0), 1)
        stage.text = stage_of(live)
        stop.enabled = not live.is_stopping

    desk.listeners.tick = update
    update()


def _figures(news: dict[str, Any]) -> list[str]:
    # A search that keeps a plan has costs of its own, and so tells none.
    cost = news.get("cost") or news.get("checked_cost")
    bound = news.get("lower_bound")
    gap = relative_gap(cost, bound)
    fleet = news.get("fleet")
    return [
        "–" if cost is None else money(cost),
        money(bound // 1) if bound else "–",
        "–" if gap is None else gap_words(gap),
        "–" if fleet is None else fleet_words(fleet) or "none",
    ]
