"""Dropping files on the page, and asking about a table whose place in the problem is taken."""

from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import events, ui

from fleetx.io.atomic import draft_folder
from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.runtime.errors import some
from fleetx.web import uploads
from fleetx.web.folder import safe_name
from fleetx.web.guard import MOST_BYTES
from fleetx.web.uploads import Drop
from fleetx.web.views.desk import Desk
from fleetx.web.views.labels import TABLES, label_of
from fleetx.web.views.widgets import button, heading, select

DROP = """
<div class="drop-words">
  <q-icon name="upload_file" size="2rem" />
  <div><strong>Drop your exports here</strong><br>
    Order lines, and customers with their places, as CSV or XLSX, also packed</div>
  <q-btn no-caps unelevated color="primary" label="Choose files" :loading="props.isUploading"
    @click="props.pickFiles"><q-uploader-add-trigger /></q-btn>
</div>
"""
_NAMES = "(info) => emit(info.files.map((file) => file.name))"
_REASONS = "(files) => emit(files.map((file) => [file.file.name, file.failedPropValidation]))"


class DropZone:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        with ui.element().classes("step stack dropping") as self._home:
            heading("Your data", "Files are copied into the folder, and stay on this machine.")
            self._upload = ui.upload(multiple=True, auto_upload=True, max_total_size=MOST_BYTES)
        upload = self._upload.classes("drop").props("flat")
        upload.on_multi_upload(self._take).add_slot("header", DROP)
        upload.on("failed", self._tell_of_failure, js_handler=_NAMES)
        upload.on("rejected", self._tell_of_refusal, js_handler=_REASONS)
        # A file that stayed in its list would be refused when it is dropped again.
        upload.on("finish", upload.reset, args=[])

    def show(self, is_shown: bool) -> None:
        """By its style, since the server refuses uploads to an element that it has hidden."""
        if is_shown:
            self._home.classes(remove="away")
        else:
            self._home.classes("away")

    def _tell_of_failure(self, event: events.GenericEventArguments) -> None:
        self._desk.tell(f"The upload of {some(event.args)} failed. Drop it again.", is_fault=True)

    def _tell_of_refusal(self, event: events.GenericEventArguments) -> None:
        too_large = f"One drop may have {MOST_BYTES // 10**6:,} MB in all"
        for name, reason in event.args:
            why = "It is on its way already" if reason == "duplicate" else too_large
            self._desk.tell(f"{name} was not taken. {why}.", is_fault=True)

    async def _take(self, event: events.MultiUploadEventArguments) -> None:
        desk = self._desk
        drops: list[Drop] = []
        for file in event.files:
            with desk.telling_of_faults(), draft_folder(desk.folder.root) as stage:
                draft = stage / safe_name(file.name)
                await file.save(draft)
                drops += await desk.read(uploads.taken_in, desk.folder, desk.spec, draft)
        for drop in uploads.together(drops):
            with desk.telling_of_faults():
                self._place(drop)
        desk.changed()

    def _place(self, drop: Drop) -> None:
        desk = self._desk
        if uploads.is_in_use(desk.spec, drop):
            desk.tell(f"{_name_of(drop)} is in use already, and has not changed.")
        elif uploads.is_free(desk.spec, drop.key):
            desk.document.change(uploads.using(desk.spec, drop), f"dropping {_name_of(drop)}")
            desk.tell(f"{label_of(drop.key)}: {_name_of(drop)} is now in use.")
        elif drop not in desk.workspace.waiting:
            desk.workspace.waiting.append(drop)
            if "away" in self._home.classes:
                desk.tell(f"{_name_of(drop)} has arrived. Say under Data what to do with it.")


def ask_about_waiting(desk: Desk) -> None:
    for drop in desk.workspace.waiting:
        with ui.element("section").classes("card asking"):
            _ask_about(desk, drop)


def _ask_about(desk: Desk, drop: Drop) -> None:
    spec = desk.spec
    waiting = desk.workspace.waiting
    name = _name_of(drop)
    present = _present(spec, drop.key)

    def holds(key: str) -> None:
        waiting[waiting.index(drop)] = drop._replace(key=key)
        desk.show(None)

    async def answer(edits_of: Callable[[], Edits] | None) -> None:
        with desk.telling_of_faults():
            if edits_of:
                desk.document.change(await desk.read(edits_of), f"dropping {name}")
            if drop in waiting:
                waiting.remove(drop)
            desk.changed()

    def offer(words: str, edits_of: Callable[[], Edits] | None) -> None:
        handler: Callable[[], Awaitable[None]] = partial(answer, edits_of)
        button(words, handler)

    with ui.row().classes("line"):
        heading(f"What is to be done with {name}?", level="h2")
        ui.space()
        if drop.key in TABLES and len(drop.names) == 1:
            select("It holds", TABLES, drop.key, holds).classes("narrow")
    if present:
        ui.label(f"For {label_of(drop.key).lower()}, the problem has {present}.")
    if lost := uploads.lost_headers(spec, drop):
        ui.label(f"The new table has no column {some(lost)}, which you chose.").classes("notice")
    with ui.row().classes("line"):
        if present and drop.key == "orders":
            offer("Add it to those orders", partial(uploads.adding_orders, spec, drop))
        if present and drop.key == "vehicle_types" and spec.listed(drop.key):
            offer("Add its types to those", partial(uploads.adding_types, desk.folder, spec, drop))
        offer("Use it instead" if present else "Use it", partial(uploads.using, spec, drop))
        offer("Leave it out", None)


def _name_of(drop: Drop) -> str:
    names = some(drop.names, most=3)
    return f"{names}, sheet {drop.sheet}" if drop.sheet else names


def _present(spec: ProblemSpec, key: str) -> str:
    """What a table under this key would take the place of."""
    if uploads.is_free(spec, key):
        return ""
    return some(spec.file_names(key), most=3) or f"{len(spec.listed(key))} that were typed"
