"""Step 3: starting a run, and watching it."""

from typing import Any

from nicegui import ui

from fleetx.plan.solution import relative_gap
from fleetx.report.words import fleet_words, money
from fleetx.web.checking import Remark
from fleetx.web.runs import Live, Run, Task
from fleetx.web.views.desk import Desk, as_sentence, button, heading, list_remarks

FIGURES = ("Annual cost", "No plan costs less than", "Gap", "Fleet")
LONGEST_LIMIT = 86_400


def draw(desk: Desk) -> None:
    if live := desk.runs.live:
        return _watch(desk, live)
    heading("Solve", "The search ends once a plan is proven best, or at the time limit.")
    last = next(iter(desk.runs.all()), None)
    if last and not (last.summary or last.has_cases):
        list_remarks(failure_of(desk, last))
    solve_controls(desk)


def solve_controls(desk: Desk) -> None:
    with ui.row().classes("line"):
        limit_field(desk)
        title = ui.input("Name of this run").props("outlined dense maxlength=60").classes("narrow")
        button("Solve", lambda: desk.start(Task(title=title.value.strip())), is_main=True)


def limit_field(desk: Desk, label: str = "Time limit") -> None:
    def keep(seconds: float | None) -> None:
        desk.time_limit = (
            min(seconds, LONGEST_LIMIT) if seconds and seconds > 0 else Task().time_limit
        )

    field = ui.number(label, value=desk.time_limit, min=1, suffix="s", format="%g")
    field.on_value_change(lambda event: keep(event.value)).props("outlined dense").classes("short")


def failure_of(desk: Desk, run: Run) -> list[Remark]:
    causes = run.task.causes or [
        "its process ended before it had a result, perhaps for lack of memory"
    ]
    return [Remark(f"Run {run.number}: {desk.folder.shortened(cause)}", True) for cause in causes]


def _watch(desk: Desk, live: Live) -> None:
    heading(live.task.name_as(live.number))
    shown = []
    with ui.element().classes("figures"):
        for title in () if live.task.vary else FIGURES:
            with ui.element().classes("card"):
                ui.label(title).classes("note")
                shown.append(ui.label().classes("figure"))
    bar = ui.linear_progress(show_value=False, size="10px").props("rounded aria-label=Progress")
    with ui.row().classes("line"):
        stop = button("Stop", live.stop, is_main=True)
        stage = ui.label().props("role=status")
    kept = "the cases that are finished" if live.task.vary else "the best plan so far"
    ui.label(f"Stop keeps {kept}. The run goes on if you close this tab.").classes("note")

    def update() -> None:
        news = live.news
        for label, text in zip(shown, _figures(news), strict=False):
            label.text = text
        bar.value = min(news.get("share", 0), 1)
        words = news.get("stage") or "reading the problem"
        stage.text = "Stopping, and saving." if live.is_stopping else as_sentence(words)
        stop.enabled = not live.is_stopping

    desk.on_tick = update
    update()


def _figures(news: dict[str, Any]) -> list[str]:
    cost = news.get("cost")
    bound = news.get("lower_bound")
    gap = relative_gap(cost, bound)
    fleet = news.get("fleet")
    return [
        "–" if cost is None else money(cost),
        money(bound // 1) if bound else "–",
        "–" if gap is None else f"{gap:.2%}",
        "–" if fleet is None else fleet_words(fleet) or "none",
    ]
