"""Step 1: the tables, which column is which, and what the reader makes of them."""

from dataclasses import replace
from functools import partial

from nicegui import background_tasks, ui

from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.io.read.product_columns import CAPACITY
from fleetx.io.read.table_ref import OrdersRef, TableRef
from fleetx.io.tables.names import plain
from fleetx.io.tables.source import Source
from fleetx.problem.records import DEMAND
from fleetx.runtime.errors import InputError, some
from fleetx.web.checking import Remark
from fleetx.web.contents import Contents, contents_of
from fleetx.web.example import write_example
from fleetx.web.preview import SHAPES, Preview, preview_of
from fleetx.web.record_edits import names_in
from fleetx.web.uploads import is_free, moving
from fleetx.web.views.desk import FLEET, Desk
from fleetx.web.views.dropping import ask_about_waiting
from fleetx.web.views.forms import Form
from fleetx.web.views.labels import TABLES, label_of
from fleetx.web.views.line_rules import line_rules
from fleetx.web.views.remarks import list_remarks
from fleetx.web.views.rows import MOST_ROWS, list_corrections, show_rows
from fleetx.web.views.widgets import button, heading, select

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
NO_DEMAND = "Drop these customers' orders too, or choose the column that has their demand."


def draw(desk: Desk) -> None:
    ask_about_waiting(desk)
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
    cards = [_Card(desk, form, key) for key in TABLES if key in files]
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
        contents = await desk.read(contents_of, desk.folder, desk.spec) if cards else {}
        for card in cards:
            card.tell_of(contents.get(card.key))

    desk.listeners.checked = show_remarks
    desk.listeners.runs = lambda: None
    background_tasks.create(show_remarks())


def _is_of_data(remark: Remark) -> bool:
    return not remark.field or remark.field.startswith(("orders", "customers", "columns", "today"))


def _try_the_example(desk: Desk) -> None:
    desk.document.reload()
    if desk.catch_up():
        return
    with desk.telling_of_faults():
        desk.document.write(write_example(desk.folder), "the example")
        desk.changed()


class _Card:
    """One table. Of one in several files, it shows the first, or the first with a fault."""

    def __init__(self, desk: Desk, form: Form, key: str) -> None:
        self.key = key
        self._desk = desk
        self._preview: Preview | None = None
        self._contents: Contents | None = None
        with ui.element("section").classes("card").props(f"data-table={key}"):
            self._draw_title()
            self._figures = ui.element().classes("contents")
            self._columns = ui.element()
            self._rows = ui.element().classes("stack")
            with form.folded("How to read it") as self._fold:
                self._fold.on_value_change(self._ask_for_columns)
                self._more = ui.element().classes("stack")
                form.fields(TableRef, (key,), ["sheet", "decimal", "encoding"])
                if key == "orders":
                    form.fields(OrdersRef, (key,), ["sheets", *ORDERS_FIELDS])
                elif key == "customers":
                    form.fields(ProblemSpec, (), ["demand_per", "distance_unit"])

    def _draw_title(self) -> None:
        desk = self._desk
        names = [path.name for path in desk.spec.files()[self.key]]
        free = {key: title for key, title in TABLES.items() if is_free(desk.spec, key)}
        choices = {self.key: TABLES[self.key]} | (free if len(names) == 1 else {})
        shown = some(names or desk.spec.file_names(self.key), most=3)
        with ui.row().classes("line"):
            heading(shown, level="h2")
            ui.space()
            select("It holds", choices, self.key, self._move).classes("narrow")
            button("Remove", lambda: desk.edit({(self.key,): None}, f"removing {shown}"))

    def _source(self, fault: Remark | None) -> Source | None:
        """Raises `InputError` if the problem has come to name a file outside the folder."""
        self._desk.folder.files_of(self._desk.spec)
        sources = self._desk.spec.sources(self.key)
        for source in sources:
            if fault and source.path.name == fault.file:
                return replace(source, sheet=fault.sheet or source.sheet, all_sheets=False)
        return next(iter(sources), None)

    async def fill(self, remarks: list[Remark]) -> None:
        preview = None
        of_rows: list[Remark] = []
        try:
            first = next((remark for remark in remarks if remark.is_fault and remark.rows), None)
            if source := self._source(first):
                place = (source.path.name, first.sheet if first else "")
                of_rows = [remark for remark in remarks if (remark.file, remark.sheet) == place]
                pressing = [remark for remark in of_rows if remark.is_fault] or of_rows
                wanted = [*dict.fromkeys(row for remark in pressing for row in remark.rows)]
                preview = await self._desk.read(preview_of, source, self.key, wanted[:MOST_ROWS])
        except InputError as error:
            remarks = remarks or [Remark(self._desk.folder.shortened(error.findings[0].text), True)]
        if self._rows.is_deleted:
            return
        before = self._preview
        self._preview = preview
        if preview and not (before and before.titles == preview.titles):
            self._ask_for_columns()
        with self._rows.clear():
            shown = [r for r in of_rows if preview and not preview.rows.keys().isdisjoint(r.rows)]
            beside_rows = [remark for remark in shown if remark.is_fault and not remark.answers]
            list_remarks((remark for remark in remarks if remark not in beside_rows), self._desk)
            if preview and self._lacks_demand(preview):
                ui.label(NO_DEMAND).classes("notice")
            if preview:
                show_rows(self._desk, self.key, preview, shown)
            list_corrections(self._desk, self.key)

    def _lacks_demand(self, preview: Preview) -> bool:
        has_some = any("demand" in name for name in preview.columns)
        spec = self._desk.spec
        is_elsewhere = "orders" in spec.written or "products" in spec.written
        return self.key == "customers" and not has_some and not is_elsewhere

    def tell_of(self, contents: Contents | None) -> None:
        if self._figures.is_deleted or contents == self._contents:
            return
        self._contents = contents
        with self._figures.clear():
            if contents:
                ui.label(f"Read: {contents.words}").props("role=status")
            if contents and len(contents.weeks) > 1:
                _chart_by_week(contents)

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
            if self._fold.value and others:
                self._column_fields(others, preview, titles)
            if self._fold.value and self.key == "orders":
                line_rules(self._desk, titles)

    def _first_columns(self, preview: Preview) -> list[str]:
        spec = self._desk.spec
        products = names_in(spec, "products")
        names = ["id"] if preview.is_by_date else [*SHAPES[self.key].required]
        if self.key == "orders" and products:
            names.append("product")
        elif self.key == "vehicle_types":
            names += [product + CAPACITY for product in products]
        elif self.key == "customers":
            is_demand = "annual_demand" not in preview.columns and spec.demand_per
            demands = [product + DEMAND for product in products]
            if "orders" not in spec.written:
                names += demands or ["demand" if is_demand else "annual_demand"]
            names += ["x", "y"] if "x" in preview.columns else ["lat", "lon"]
        return names

    def _column_fields(self, names: list[str], preview: Preview, titles: list[str]) -> None:
        spec = self._desk.spec
        by_letters = {plain(title): title for title in titles}
        with ui.element().classes("fields"):
            for name in names:
                stated = spec.get((self.key, "columns", name)) or spec.columns.get(name)
                title = preview.columns.get(name) or by_letters.get(plain(stated or name))
                options = {title: title for title in titles}
                if stated and not title:
                    title = stated
                    options[stated] = f"{stated} (missing)"
                field = select(label_of(name), options, title, partial(self._map, name))
                if name not in SHAPES[self.key].required:
                    field.props("clearable")

    def _map(self, name: str, title: str | None) -> None:
        """A column that is cleared is not read, even where its header is ours."""
        place = (self.key, "columns", name)
        edits: Edits = {place: "" if title is None else title}
        self._desk.edit(edits, f"the column for {label_of(name).lower()}", field=place)

    async def _move(self, key: str) -> None:
        desk = self._desk
        with desk.telling_of_faults():
            edits = await desk.read(moving, desk.folder, desk.spec, self.key, key)
            desk.edit(edits, f"taking the table as {TABLES[key].lower()}")


def _chart_by_week(contents: Contents) -> None:
    mondays, units = zip(*contents.weeks, strict=True)
    small = {"fontSize": 10}
    options = {
        "animation": False,
        "grid": {"left": 4, "right": 4, "top": 18, "bottom": 4, "containLabel": True},
        "title": {"text": "Units by week", "left": "center", "top": 0, "textStyle": small},
        "tooltip": {"trigger": "axis"},
        "xAxis": {"data": [str(monday) for monday in mondays], "axisLabel": small},
        "yAxis": {"splitNumber": 2, "axisLabel": small},
        "series": [{"type": "bar", "data": [round(u, 1) for u in units], "color": "#0b5c94"}],
    }
    ui.echart(options, renderer="svg").classes("weeks").props('role=img aria-label="Units by week"')
