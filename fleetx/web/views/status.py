"""A line above every step, on the run that is under way or has just ended."""

from nicegui import ui

from fleetx.web.runs import Live, Task
from fleetx.web.views.desk import DISPATCH, PLAN, RUNS, SOLVE, Desk
from fleetx.web.views.widgets import as_sentence, button


def step_of(task: Task) -> str:
    """The one that shows such a run's result."""
    if task.dispatch:
        return DISPATCH
    return RUNS if task.vary else PLAN


def stage_of(live: Live) -> str:
    if live.is_stopping:
        return "Stopping, and saving."
    return as_sentence(live.news.get("stage") or "reading the problem")


class StatusBar:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._ended = desk.runs.ended
        self._unseen: tuple[str, str] | None = None
        """What to say of the last run, and the step that this tab has yet to show for it."""
        with ui.row().classes("line status") as self._bar:
            self._words = ui.label().props("role=status")
            self._progress = ui.linear_progress(show_value=False, size="6px").props("rounded")
            self._go = button("Show it", self._show_it).props("dense")
            self._stop = button("Stop", self._stop_it).props("dense")

    def update(self, step: str) -> None:
        runs = self._desk.runs
        if self._ended != runs.ended and (run := runs.find(runs.last_ended)):
            outcome = "has no result" if run.has_failed else "has ended"
            self._unseen = f"{run.name} {outcome}.", step_of(run.task)
        self._ended = runs.ended
        live = runs.live
        if live or (self._unseen and step in (self._unseen[1], SOLVE)):
            self._unseen = None
        if live:
            self._words.text = f"{live.task.name_as(live.number)} is under way. {stage_of(live)}"
            self._progress.value = min(live.news.get("share", 0), 1)
            self._stop.enabled = not live.is_stopping
        elif self._unseen:
            self._words.text = self._unseen[0]
        self._bar.visible = bool(self._unseen) or (bool(live) and step != SOLVE)
        self._progress.visible = self._stop.visible = bool(live)
        self._go.visible = not live

    def _show_it(self) -> None:
        if self._unseen:
            self._desk.show(self._unseen[1])

    def _stop_it(self) -> None:
        if live := self._desk.runs.live:
            live.stop()
