"""The frame of the page: its steps, and keeping up with the workspace and the folder."""

from collections.abc import Callable
from contextlib import suppress
from itertools import cycle

from nicegui import ui

from fleetx.runtime.errors import InputError
from fleetx.web.checking import Remark, Stamp, stamps_of
from fleetx.web.views import change, data, dispatch, fleet, history, picker, plan, solving
from fleetx.web.views.desk import DATA, FLEET, PLAN, SOLVE, STEPS, Desk, Listeners
from fleetx.web.views.dropping import DropZone
from fleetx.web.views.remarks import list_remarks
from fleetx.web.views.status import StatusBar, step_of
from fleetx.web.workspace import Workspace

DRAW = dict(zip(STEPS, (data, fleet, solving, plan, change, dispatch, history), strict=True))
# In seconds. The folder is looked at on one tick in four.
TICK = 0.25
LOOKS = (False, False, False, True)


class Page:
    def __init__(self, workspace: Workspace) -> None:
        ui.add_head_html('<link rel="stylesheet" href="static/page.css">')
        picker.add_to_head()
        ui.colors(primary="#0b5c94", negative="#b3261e", info="#3b4754")
        workspace.document.reload()
        desk = Desk(workspace, self._show)
        self._desk = desk
        self._looks = cycle(LOOKS)
        self._state_of_runs = workspace.state_of_runs
        self._ended = workspace.runs.ended
        self._waiting = list(workspace.waiting)
        self._stamps: tuple[int, list[Stamp | None]] = (0, [])
        """The revision at the last look, and what its files were then."""
        self._step = _first_step(workspace)
        self._draw_header()
        self._status = StatusBar(desk)
        # It outlasts the steps, so that an upload goes on while the user looks at another.
        self._drop_zone = DropZone(desk)
        self._body = ui.element().classes("step stack")
        self._show(self._step)
        self._tabs.on_value_change(lambda event: self._turn_to(event.value))
        ui.timer(TICK, self._tick)
        desk.changed(redraw=False)

    def _draw_header(self) -> None:
        document = self._desk.document
        with ui.header():
            ui.label("fleetx").classes("brand")
            with ui.tabs().props("no-caps dense inline-label align=left") as self._tabs:
                for number, step in enumerate(STEPS, start=1):
                    ui.tab(step, f"{number}. {step}")
            ui.space()
            ui.label(self._desk.folder.root.name).classes("folder")
            with ui.element().classes("undoing"):
                self._undo = ui.button("Undo", icon="undo", on_click=self._step_back)
                self._redo = ui.button(icon="redo", on_click=lambda: self._take(document.redo))
        for button in (self._undo, self._redo):
            button.props("flat dense no-caps color=white")

    def _step_back(self) -> None:
        document = self._desk.document
        words = document.to_undo
        self._take(document.undo)
        if words and document.to_redo == words:
            self._desk.tell(f"Undone: {words}.")

    def _take(self, step: Callable[[], None]) -> None:
        with self._desk.telling_of_faults():
            step()
            self._desk.changed()

    def _turn_to(self, step: str) -> None:
        if step != self._step:
            self._show(step)

    def _show(self, step: str | None) -> None:
        desk = self._desk
        self._step = step or self._step
        desk.listeners = Listeners()
        self._state_of_runs = desk.workspace.state_of_runs
        self._waiting = list(desk.workspace.waiting)
        self._tabs.value = self._step
        self._drop_zone.show(self._step == DATA and not desk.document.fault)
        with self._body.clear():
            if desk.document.fault:
                list_remarks([Remark(desk.folder.shortened(desk.document.fault), True)])
            if not (desk.document.fault and self._step in (DATA, FLEET)):
                DRAW[self._step].draw(desk)
        self._show_the_state()
        if step and self._body.client.has_socket_connection:
            self._body.client.run_javascript("scrollTo(0, 0)")

    def _tick(self) -> None:
        desk = self._desk
        if next(self._looks):
            desk.document.reload()
            self._follow_the_tables()
        desk.catch_up()
        self._follow_the_runs()
        if self._step == DATA and self._waiting != desk.workspace.waiting:
            self._show(None)
        self._show_the_state()
        desk.listeners.tick()

    def _follow_the_tables(self) -> None:
        """A new export may be saved over an old one."""
        desk = self._desk
        revision, before = self._stamps
        with suppress(InputError):
            now = stamps_of(desk.folder, desk.spec)
            self._stamps = (desk.document.revision, now)
            if revision == desk.document.revision and now != before:
                desk.changed(redraw=self._step != FLEET)

    def _follow_the_runs(self) -> None:
        desk = self._desk
        runs = desk.runs
        has_ended = self._ended != runs.ended
        self._ended = runs.ended
        if has_ended and self._step == SOLVE and (run := runs.find(runs.last_ended)):
            return self._show(SOLVE if run.has_failed else step_of(run.task))
        if self._state_of_runs == desk.workspace.state_of_runs:
            return
        if desk.listeners.runs:
            self._state_of_runs = desk.workspace.state_of_runs
            desk.listeners.runs()
        else:
            self._show(None)

    def _show_the_state(self) -> None:
        document = self._desk.document
        steps = (self._undo, "Undo", document.to_undo), (self._redo, "Redo", document.to_redo)
        for button, verb, words in steps:
            label = f"{verb}: {words}" if words else verb
            if button.props.get("title") != label:
                button.props.update({"title": label, "aria-label": verb})
            button.enabled = bool(words)
        self._status.update(self._step)


def _first_step(workspace: Workspace) -> str:
    if live := workspace.runs.live:
        return step_of(live.task) if live.task.dispatch else SOLVE
    return PLAN if workspace.plan and not workspace.waiting else DATA
