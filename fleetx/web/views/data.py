"""Step 1: the tables, which column is which, and what the reader says of their rows."""

from collections import defaultdict
from functools import partial
from pathlib import Path

from nicegui import background_tasks, events, ui

from fleetx.io.atomic import draft_folder
from fleetx.io.read.table_settings import OrdersFile, TableFile, TableSettings
from fleetx.runtime.errors import InputError
from fleetx.web.checking import Remark
from fleetx.web.example import write_example
from fleetx.web.folder import safe_name
from fleetx.web.guard import MOST_BYTES
from fleetx.web.preview import SHAPES, Preview, preview_of, source_of
from fleetx.web.uploads import renaming, taken_in
from fleetx.web.views.desk import FLEET, Desk, button, heading, list_remarks, select, table
from fleetx.web.views.forms import Form, label_of

TITLES = {"orders": "Orders", "customers": "Customers", "today": "Today's plan"}
TITLES |= {"vehicle_types": "Vehicle types"}
MOST_ROWS = 20
DROP = """
<div class="drop-words">
  <q-icon name="upload_file" size="2rem" />
  <div><strong>Drop your exports here</strong><br>
    Order lines, and customers with their places, as CSV or XLSX</div>
  <q-btn no-caps unelevated color="primary" label="Choose files" :loading="props.isUploading"
    @click="props.pickFiles"><q-uploader-add-trigger /></q-btn>
</div>
"""


def draw(desk: Desk) -> None:
    heading("Your data", "Files are copied into the folder, and stay on this machine.")
    upload = ui.upload(multiple=True, auto_upload=True, max_total_size=MOST_BYTES).classes("drop")
    upload.on_multi_upload(partial(_take, desk)).props("flat").add_slot("header", DROP)
    upload.on_rejected(lambda: desk.tell(f"The limit is {MOST_BYTES // 10**6:,} MB.", True))
    if not desk.document.text.strip():
        with ui.row().classes("line"):
            button("Try the synthetic example", partial(_try_the_example, desk))
            ui.label("It has invented shops with their orders, vehicles and costs.").classes("note")
    general, form, cards = ui.element(), Form(desk), list[_Card]()
    try:
        files = desk.folder.files_of(desk.document.keys)
        cards = [_Card(desk, form, key, files[key]) for key in TITLES if key in files]
    except InputError:
        pass  # The check names the path.
    if desk.document.keys:
        with ui.element().classes("foot"), ui.row():
            button("Next: fleet and costs", lambda: desk.show(FLEET), is_main=True)

    async def show_remarks() -> None:
        remarks = form.mark(desk.checked.remarks)
        keys = {card.key for card in cards}
        with general.clear():
            list_remarks((r for r in remarks if r.table not in keys and _is_of_data(r)), desk)
        for card in cards:
            await card.fill([own for own in remarks if own.table == card.key])

    desk.on_checked = show_remarks
    background_tasks.create(show_remarks())


def _is_of_data(remark: Remark) -> bool:
    return not remark.field or remark.field.startswith(("orders", "customers", "columns", "today"))


async def _take(desk: Desk, event: events.MultiUploadEventArguments) -> None:
    for file in event.files:
        with desk.telling_of_faults(), draft_folder(desk.folder.root) as stage:
            await file.save(draft := stage / safe_name(file.name))
            edits = await desk.read(taken_in, desk.folder, desk.document.keys, draft, draft.name)
            if ("roads", "file") in edits:
                desk.tell(f"{draft.name} now gives the distances and driving times.")
            if "vehicle_types" not in {*desk.document.keys, *(place[0] for place in edits)}:
                edits["vehicle_types", 0] = {"name": "van"}
            desk.document.change(edits)
    desk.changed(redraw=True)


def _try_the_example(desk: Desk) -> None:
    if desk.document.reload():
        return desk.edited_elsewhere()
    with desk.telling_of_faults():
        desk.document.write(write_example(desk.folder))
        desk.changed(redraw=True)


class _Card:
    def __init__(self, desk: Desk, form: Form, key: str, path: Path) -> None:
        self._desk, self.key, self._path = desk, key, path
        self._preview: Preview | None = None
        with ui.element("section").classes("card"):
            with ui.row().classes("line"):
                heading(path.name, level="h2")
                ui.space()
                free = {k: v for k, v in TITLES.items() if k == key or k not in desk.document.keys}
                select("It holds", free, key, self._rename).classes("narrow")
                button("Remove", lambda: desk.edit({(key,): None}, redraw=True))
            self._columns, self._rows = ui.element(), ui.element().classes("stack")
            with form.folded("How to read it") as self._fold:
                self._fold.on_value_change(self._ask_for_columns)
                self._more = ui.element()
                form.fields(TableFile, (key,), ["sheet", "decimal", "encoding"])
                if key == "orders":
                    names = ["date_order", "first", "last", "repeats", "started_late", "stopped"]
                    form.fields(OrdersFile, (key,), names)
                elif key == "customers":
                    form.fields(TableSettings, (), ["demand_per", "distance_unit"])

    async def fill(self, remarks: list[Remark]) -> None:
        by_row = defaultdict(list)
        for remark in remarks:
            for row in remark.rows:
                by_row[row].append(remark)
        source, preview = source_of(self._desk.document.keys, self.key, self._path), None
        try:
            preview = await self._desk.read(
                preview_of, source, self.key, sorted(by_row)[:MOST_ROWS]
            )
        except InputError as error:
            remarks = remarks or [Remark(self._desk.folder.shortened(error.causes[0]), True)]
        if self._rows.is_deleted:
            return
        before, self._preview = self._preview, preview
        if preview and not (before and before.titles == preview.titles):
            self._ask_for_columns()
        with self._rows.clear():
            beside = preview.rows.keys() & by_row if preview else set()
            listed = (r for r in remarks if r.answers or not beside & {*r.rows})
            list_remarks(listed, self._desk)
            if preview:
                _show_rows(preview, {row: by_row[row] for row in beside})

    def _ask_for_columns(self) -> None:
        """The many optional ones are drawn only once their fold is open."""
        if not (preview := self._preview):
            return
        shape, keys = SHAPES[self.key], self._desk.document.keys
        first = ["id"] if preview.is_by_date else [*shape.required]
        if self.key == "customers":
            demand = (
                [] if "orders" in keys else ["demand" if "demand_per" in keys else "annual_demand"]
            )
            first += [*demand, *(("x", "y") if "x" in preview.columns else ("lat", "lon"))]
        stated = source_of(keys, self.key, self._path).habits.columns
        titles = [*dict.fromkeys(filter(None, preview.titles))]
        others = [name for name in dict.fromkeys(shape.optional) if name not in first]
        for home, names in (self._columns, first), (self._more, others * self._fold.value):
            with home.clear(), ui.element().classes("fields"):
                for name in names:
                    title = preview.columns.get(name, stated.get(name))
                    field = select(label_of(name), titles, title, partial(self._map, name))
                    field.props("clearable" * (name not in shape.required))
        if self.key == "orders" and self._fold.value:
            with self._more:
                self._ask_for_lines(titles)

    def _ask_for_lines(self, titles: list[str]) -> None:
        """One rule on lines to leave out, and one on lines to keep. Any further ones stay."""
        with ui.element().classes("fields"):
            for key, words in ("skip", "Skip lines by"), ("only", "Keep only lines by"):
                _LineRule(self._desk, key, words, titles)

    def _map(self, name: str, title: str | None) -> None:
        self._desk.edit({(self.key, "columns", name): title})

    async def _rename(self, key: str) -> None:
        desk = self._desk
        with desk.telling_of_faults():
            edits = await desk.read(renaming, desk.folder, desk.document.keys, self.key, key)
            desk.edit(edits, redraw=True)


class _LineRule:
    def __init__(self, desk: Desk, key: str, words: str, titles: list[str]) -> None:
        self._desk, self._place = desk, ("orders", key)
        rules = given if isinstance(given := desk.document.get(self._place), dict) else {}
        self._saved: str | None
        self._saved, values = next(iter(rules.items()), (None, []))
        text = "; ".join(map(str, values)) if isinstance(values, list) else str(values)
        self._column = select(words, titles, self._saved, self._save).props("clearable")
        self._values = ui.input("With these values", value=text, on_change=self._save)
        self._values.props("outlined dense debounce=400 placeholder='Cancelled; Draft'")

    def _save(self, _: object = None) -> None:
        values = [own.strip() for own in self._values.value.split(";") if own.strip()]
        edits: dict = {(*self._place, self._saved): None} if self._saved else {}
        self._saved = self._column.value if values else None
        self._desk.edit(edits | ({(*self._place, self._saved): values} if self._saved else {}))


def _show_rows(preview: Preview, remarks: dict[int, list[Remark]]) -> None:
    def notes(row: int) -> list[str]:
        return [" ".join(own.text for own in remarks.get(row, ()))] * bool(remarks)

    titles = ["Row", *["Remark"] * bool(remarks), *preview.titles]
    rows = ([row, *notes(row), *cells] for row, cells in preview.rows.items())
    shown = table(titles, rows).classes("rows")
    if remarks:
        is_fault = any(own.is_fault for some in remarks.values() for own in some)
        shown.classes("remarked faulty" if is_fault else "remarked")
