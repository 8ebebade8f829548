"""The frame of the page: its steps, and keeping up with the folder and with the run."""

from itertools import cycle

from nicegui import ui

from fleetx.web.checking import Remark
from fleetx.web.folder import Folder
from fleetx.web.runs import Runs
from fleetx.web.views import change, data, fleet, history, picker, plan, solving
from fleetx.web.views.desk import DATA, FLEET, PLAN, RUNS, SOLVE, STEPS, Desk, list_remarks

DRAW = dict(zip(STEPS, (data, fleet, solving, plan, change, history), strict=True))
# In seconds. The problem file is looked at on one tick in four.
TICK = 0.25
LOOKS = (False, False, False, True)


class Page:
    def __init__(self, folder: Folder, runs: Runs) -> None:
        ui.add_head_html('<link rel="stylesheet" href="static/page.css">')
        picker.add_to_head()
        ui.colors(primary="#0b5c94", negative="#b3261e", info="#3b4754")
        desk = Desk(folder, runs, self._show)
        self._desk = desk
        self._ended = runs.ended
        self._looks = cycle(LOOKS)
        self._step = SOLVE if runs.live else PLAN if desk.plan else DATA
        with ui.header():
            ui.label("fleetx").classes("brand")
            with ui.tabs().props("no-caps dense inline-label align=left") as self._tabs:
                for number, step in enumerate(STEPS, start=1):
                    ui.tab(step, f"{number}. {step}")
            ui.space()
            ui.label(folder.root.name).classes("folder")
        self._body = ui.element().classes("step stack")
        self._show(self._step)
        self._tabs.on_value_change(lambda event: self._turn_to(event.value))
        ui.timer(TICK, self._tick)
        desk.changed()

    def _turn_to(self, step: str) -> None:
        if step != self._step:
            self._show(step)

    def _show(self, step: str | None) -> None:
        desk = self._desk
        self._step = step or self._step
        desk.on_checked = lambda: None
        desk.on_tick = lambda: None
        self._tabs.value = self._step
        with self._body.clear():
            if desk.document.fault:
                list_remarks([Remark(desk.folder.shortened(desk.document.fault), True)])
            if not (desk.document.fault and self._step in (DATA, FLEET)):
                DRAW[self._step].draw(desk)
        if step and self._body.client.has_socket_connection:
            self._body.client.run_javascript("scrollTo(0, 0)")

    def _tick(self) -> None:
        desk = self._desk
        runs = desk.runs
        if next(self._looks) and desk.document.reload():
            desk.edited_elsewhere()
        ended = self._ended
        self._ended = runs.ended
        if self._ended != ended and (last := next(iter(runs.all()), None)):
            if self._step == SOLVE:
                desk.chosen = last.number
                self._show(PLAN if last.summary else RUNS if last.has_cases else SOLVE)
            else:
                desk.tell(f"Run {last.number} has ended.")
        desk.on_tick()
