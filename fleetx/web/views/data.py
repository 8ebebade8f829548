"""Step 1: the tables, which column is which, and what the reader says of their rows."""

from collections import defaultdict
from functools import partial

from nicegui import background_tasks, events, ui

from fleetx.io.atomic import draft_folder
from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.io.read.table_ref import OrdersRef, TableRef
from fleetx.io.tables.source import Source
from fleetx.runtime.errors import InputError, some
from fleetx.web.checking import Remark
from fleetx.web.example import write_example
from fleetx.web.folder import safe_name
from fleetx.web.guard import MOST_BYTES
from fleetx.web.preview import SHAPES, Preview, preview_of
from fleetx.web.uploads import Upload, naming, renaming, taken_in
from fleetx.web.views.desk import FLEET, Desk, button, heading, list_remarks, select, table
from fleetx.web.views.forms import Form, label_of

TITLES = {
    "orders": "Orders",
    "customers": "Customers",
    "today": "Today's plan",
    "vehicle_types": "Vehicle types",
}
ORDERS_FIELDS = (
    "date_order",
    "first",
    "last",
    "period",
    "repeats",
    "started_late",
    "stopped",
    "unnamed",
    "totals",
)
MOST_ROWS = 20
EMPTY_CELL = '""'
DROP = """
<div class="drop-words">
  <q-icon name="upload_file" size="2rem" />
  <div><strong>Drop your exports here</strong><br>
    Order lines, and customers with their places, as CSV or XLSX, also packed</div>
  <q-btn no-caps unelevated color="primary" label="Choose files" :loading="props.isUploading"
    @click="props.pickFiles"><q-uploader-add-trigger /></q-btn>
</div>
"""


def draw(desk: Desk) -> None:
    heading("Your data", "Files are copied into the folder, and stay on this machine.")
    upload = ui.upload(multiple=True, auto_upload=True, max_total_size=MOST_BYTES).classes("drop")
    upload.on_multi_upload(partial(_take, desk)).props("flat").add_slot("header", DROP)
    upload.on_rejected(lambda: desk.tell(f"The limit is {MOST_BYTES // 10**6:,} MB.", True))
    if desk.document.is_blank:
        with ui.row().classes("line"):
            button("Try the synthetic example", partial(_try_the_example, desk))
            ui.label("It has invented shops with their orders, vehicles and costs.").classes("note")
    general = ui.element()
    form = Form(desk)
    try:
        files = desk.folder.files_of(desk.spec)
    except InputError:
        files = {}  # The check names the path.
    cards = [_Card(desk, form, key) for key in TITLES if key in files]
    if desk.spec.written:
        with ui.element().classes("foot"), ui.row():
            button("Next: fleet and costs", lambda: desk.show(FLEET), is_main=True)

    async def show_remarks() -> None:
        remarks = form.mark(desk.checked.remarks)
        keys = {card.key for card in cards}
        with general.clear():
            list_remarks((r for r in remarks if r.table not in keys and _is_of_data(r)), desk)
        for card in cards:
            await card.fill([remark for remark in remarks if remark.table == card.key])

    desk.on_checked = show_remarks
    background_tasks.create(show_remarks())


def _is_of_data(remark: Remark) -> bool:
    return not remark.field or remark.field.startswith(("orders", "customers", "columns", "today"))


async def _take(desk: Desk, event: events.MultiUploadEventArguments) -> None:
    uploads: list[Upload] = []
    for file in event.files:
        with desk.telling_of_faults(), draft_folder(desk.folder.root) as stage:
            draft = stage / safe_name(file.name)
            await file.save(draft)
            upload = await desk.read(taken_in, desk.folder, desk.spec, draft)
            edits = naming(desk.spec, upload, earlier=uploads)
            if "vehicle_types" not in (*desk.spec.written, upload.key):
                edits["vehicle_types", 0] = {"name": "van"}
            desk.document.change(edits)
            uploads.append(upload)
            if upload.key == "roads":
                desk.tell(f"{upload.name} now gives the distances and driving times.")
    desk.changed(redraw=True)


def _try_the_example(desk: Desk) -> None:
    if desk.document.reload():
        return desk.edited_elsewhere()
    with desk.telling_of_faults():
        desk.document.write(write_example(desk.folder))
        desk.changed(redraw=True)


class _Card:
    """One table. Of one in several files or sheets, it shows the first."""

    def __init__(self, desk: Desk, form: Form, key: str) -> None:
        self.key = key
        self._desk = desk
        self._preview: Preview | None = None
        with ui.element("section").classes("card"):
            self._draw_title()
            self._columns = ui.element()
            self._rows = ui.element().classes("stack")
            with form.folded("How to read it") as self._fold:
                self._fold.on_value_change(self._ask_for_columns)
                self._more = ui.element()
                form.fields(TableRef, (key,), ["sheet", "decimal", "encoding"])
                if key == "orders":
                    form.fields(OrdersRef, (key,), ["sheets", *ORDERS_FIELDS])
                elif key == "customers":
                    form.fields(ProblemSpec, (), ["demand_per", "distance_unit"])

    def _draw_title(self) -> None:
        desk = self._desk
        names = [path.name for path in desk.spec.files()[self.key]]
        free = {key: title for key, title in TITLES.items() if key not in desk.spec.written}
        choices = {self.key: TITLES[self.key]} | (free if len(names) == 1 else {})
        with ui.row().classes("line"):
            heading(some(names or desk.spec.file_names(self.key), most=3), level="h2")
            ui.space()
            select("It holds", choices, self.key, self._rename).classes("narrow")
            button("Remove", lambda: desk.edit({(self.key,): None}, redraw=True))

    def _source(self) -> Source | None:
        """Raises `InputError` if the problem has come to name a file outside the folder."""
        self._desk.folder.files_of(self._desk.spec)
        return next(iter(self._desk.spec.sources(self.key)), None)

    async def fill(self, remarks: list[Remark]) -> None:
        by_row = defaultdict(list)
        for remark in remarks:
            for row in remark.rows:
                by_row[row].append(remark)
        preview = None
        try:
            if source := self._source():
                wanted = sorted(by_row)[:MOST_ROWS]
                preview = await self._desk.read(preview_of, source, self.key, wanted)
        except InputError as error:
            remarks = remarks or [Remark(self._desk.folder.shortened(error.causes[0]), True)]
        if self._rows.is_deleted:
            return
        before = self._preview
        self._preview = preview
        if preview and not (before and before.titles == preview.titles):
            self._ask_for_columns()
        with self._rows.clear():
            shown_rows = preview.rows.keys() & by_row if preview else set()
            above = (r for r in remarks if r.answers or shown_rows.isdisjoint(r.rows))
            list_remarks(above, self._desk)
            if preview:
                _show_rows(preview, {row: by_row[row] for row in shown_rows})

    def _ask_for_columns(self) -> None:
        """The many optional ones are drawn only once their fold is open."""
        preview = self._preview
        if not preview:
            return
        first = self._first_columns(preview)
        others = [name for name in dict.fromkeys(SHAPES[self.key].optional) if name not in first]
        titles = [*dict.fromkeys(filter(None, preview.titles))]
        with self._columns.clear():
            self._column_fields(first, preview, titles)
        with self._more.clear():
            if self._fold.value:
                self._column_fields(others, preview, titles)
            if self._fold.value and self.key == "orders":
                self._ask_for_lines(titles)

    def _first_columns(self, preview: Preview) -> list[str]:
        spec = self._desk.spec
        names = ["id"] if preview.is_by_date else [*SHAPES[self.key].required]
        if self.key == "customers":
            if "orders" not in spec.written:
                names.append("demand" if spec.demand_per else "annual_demand")
            names += ["x", "y"] if "x" in preview.columns else ["lat", "lon"]
        return names

    def _column_fields(self, names: list[str], preview: Preview, titles: list[str]) -> None:
        spec = self._desk.spec
        with ui.element().classes("fields"):
            for name in names:
                stated = spec.get((self.key, "columns", name)) or spec.columns.get(name)
                title = preview.columns.get(name, stated)
                field = select(label_of(name), titles, title, partial(self._map, name))
                if name not in SHAPES[self.key].required:
                    field.props("clearable")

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
            edits = await desk.read(renaming, desk.folder, desk.spec, self.key, key)
            desk.edit(edits, redraw=True)


class _LineRule:
    def __init__(self, desk: Desk, key: str, words: str, titles: list[str]) -> None:
        self._desk = desk
        self._place = ("orders", key)
        given = desk.spec.get(self._place)
        rules = given if isinstance(given, dict) else {}
        self._saved: str | None = next(iter(rules), None)
        """The header of the rule that the file has."""
        values = rules.get(self._saved, [])
        listed = values if isinstance(values, list) else [values]
        text = "; ".join(str(value or EMPTY_CELL) for value in listed)
        self._column = select(words, titles, self._saved, self._save).props("clearable")
        self._values = ui.input("With these values", value=text, on_change=self._save)
        self._values.props("outlined dense debounce=400 placeholder='Cancelled; Draft'")

    def _save(self, _: object = None) -> None:
        typed = [value.strip() for value in self._values.value.split(";") if value.strip()]
        values = ["" if value == EMPTY_CELL else value for value in typed]
        edits: Edits = {(*self._place, self._saved): None} if self._saved else {}
        self._saved = self._column.value if values else None
        if self._saved:
            edits[*self._place, self._saved] = values
        self._desk.edit(edits)


def _show_rows(preview: Preview, remarks: dict[int, list[Remark]]) -> None:
    if not remarks:
        rows = ([row, *cells] for row, cells in preview.rows.items())
        table(["Row", *preview.titles], rows).classes("rows")
        return
    notes = {row: " ".join(remark.text for remark in of_row) for row, of_row in remarks.items()}
    rows = ([row, notes.get(row, ""), *cells] for row, cells in preview.rows.items())
    shown = table(["Row", "Remark", *preview.titles], rows).classes("rows remarked")
    if any(remark.is_fault for of_row in remarks.values() for remark in of_row):
        shown.classes("faulty")
