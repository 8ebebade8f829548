"""Step 2: the vehicles, the depot, the costs and the working day. What few need is folded away."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from nicegui import ui

from fleetx.io.read.validation import KeyPath, key_name
from fleetx.problem.calendar import Calendar
from fleetx.problem.problem import Problem
from fleetx.problem.products import Product
from fleetx.problem.records import Carrier, Depot, Season, VehicleType
from fleetx.problem.roads import Roads
from fleetx.web import record_edits
from fleetx.web.folder import MAP_SUFFIXES
from fleetx.web.record_edits import names_in
from fleetx.web.uploads import listed_types
from fleetx.web.views.desk import Desk
from fleetx.web.views.forms import Form
from fleetx.web.views.references import consignment_fields, holiday_fields, type_references
from fleetx.web.views.remarks import list_remarks
from fleetx.web.views.solving import solve_controls
from fleetx.web.views.widgets import bin_button, button, heading, select

FIRST_OF_A_TYPE = ("name", "capacity", "ownership_cost", "km_cost", "stop_cost", "max_hours")
SWINGS = ("fill_rate", "service_level", "in_stock_level", "demand_cv", "max_fill")


def draw(desk: Desk) -> None:
    step = _Step(desk)
    heading(
        "Fleet and costs", "Use one currency and one unit of product. Fields with * are needed."
    )
    step.vehicles()
    step.needed()
    step.further()
    with ui.element().classes("foot"):
        step.homes[""] = ui.element()
        solve_controls(desk)
    desk.listeners.checked = step.show_remarks
    step.show_remarks()


class _Step:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._form = Form(desk)
        self._form.on_renamed = self._draw_the_named
        self._named: list[tuple[ui.element, Callable[[], None]]] = []
        """The parts that show the names of products or depots, each with what draws it."""
        self.homes: dict[str, ui.element] = {}
        """Where the faults of a whole record go, by its key."""

    def show_remarks(self) -> None:
        by_home = defaultdict(list)
        for remark in self._form.mark(self._desk.checked.remarks):
            if remark.field and remark.field in self.homes:
                by_home[remark.field].append(remark._replace(field=""))
            elif not remark.table:
                by_home[""].append(remark)
            elif remark.is_fault:
                by_home[""].append(remark._replace(field=remark.table))
        for key, home in self.homes.items():
            with home.clear():
                list_remarks(by_home[key], self._desk)

    def vehicles(self) -> None:
        def fields(place: KeyPath) -> None:
            self._form.fields(VehicleType, place, FIRST_OF_A_TYPE)
            self._with_names(partial(type_references, self._desk, self._form, int(place[-1])))
            with self._form.folded("Wages, reloads, breaks, weight, counts and renting"):
                self._form.fields(VehicleType, place)

        with ui.element("section").classes("card"):
            heading("Vehicles that you could own", level="h2")
            if self._desk.spec.vehicle_types:
                with ui.row().classes("line"):
                    ui.label("They come from a table, which the first step shows.")
                    button("Edit them here", self._list_the_types)
            else:
                self._records("vehicle_types", "vehicle type", fields)

    def needed(self) -> None:
        form = self._form
        place_fields = [*self._axes(), "opens", "closes"]
        with ui.element("section").classes("card"):
            heading("Costs", level="h2")
            form.fields(Problem, (), ["holding_cost", "order_cost", "trip_cost"])
        with ui.element("section").classes("card"):
            heading("Depot and working day", level="h2")
            if "depots" not in self._desk.spec.written:
                form.fields(Depot, ("depot",), place_fields)
                self.homes["depot"] = ui.element()
            self._records(
                "depots", "depot", partial(form.fields, Depot, names=["name", *place_fields])
            )
            form.fields(Problem, (), ["speed", "service_minutes", "detour_factor"])
            form.fields(Calendar, ("calendar",), ["weekdays", "every_weeks"])

    def further(self) -> None:
        form = self._form
        with ui.element("section").classes("card"):
            heading("If you need them", level="h2")
            with form.folded("Products"):
                words = "Goods that need their own compartment, or have their own shelf life."
                ui.label(words).classes("note")
                self._records("products", "product", partial(form.fields, Product))
                self._with_names(partial(consignment_fields, self._desk))
            with form.folded("More delivery patterns"):
                form.fields(Calendar, ("calendar",))
            with form.folded("Holidays"):
                holiday_fields(self._desk)
            with form.folded("Seasons"):
                self._records("seasons", "season", partial(form.fields, Season))
            with form.folded("Orders that swing"):
                form.fields(Problem, (), SWINGS)
            with form.folded("A carrier"):
                form.fields(Carrier, ("carrier",))
            with form.folded("Real roads"):
                self._roads()
            with form.folded("Other rules"):
                form.fields(Problem, ())

    def _axes(self) -> tuple[str, str]:
        spec = self._desk.spec
        problem = self._desk.checked.problem
        first = ("depots", 0) if spec.listed("depots") else ("depot",)
        is_flat = spec.get((*first, "x")) or (problem and problem.customers[0].x is not None)
        return ("x", "y") if is_flat and not spec.get((*first, "lat")) else ("lat", "lon")

    def _with_names(self, draw_it: Callable[[], None]) -> None:
        with ui.element() as home:
            draw_it()
        self._named.append((home, draw_it))

    def _draw_the_named(self) -> None:
        for home, draw_it in self._named:
            if not home.is_deleted:
                with home.clear():
                    draw_it()

    def _records(self, key: str, noun: str, fields: Callable[[KeyPath], None]) -> None:
        desk = self._desk

        def remove(number: int) -> None:
            name = names_in(desk.spec, key)[number] or noun
            desk.edit(record_edits.removing(desk.spec, key, number), f"removing {name}")

        def add() -> None:
            desk.edit(record_edits.adding(desk.spec, key, noun), f"adding a {noun}")

        for number in range(len(desk.spec.listed(key))):
            place = (key, number)
            with ui.element().classes("record"):
                with ui.element().classes("stack"):
                    fields(place)
                    self.homes[key_name(place)] = ui.element()
                bin_button(f"Remove {noun} {number + 1}", partial(remove, number))
        button(f"Add {'another' if key == 'depots' else 'a'} {noun}", add)

    def _roads(self) -> None:
        desk = self._desk
        named = desk.spec.file_names("roads")
        maps = {path.name for path in desk.folder.root.iterdir() if path.suffix in MAP_SUFFIXES}
        ui.label("Drop an extract of OpenStreetMap, an .osm.pbf, in the first step.").classes(
            "note"
        )

        def choose(name: str | None) -> None:
            desk.edit({("roads", "file") if name else ("roads",): name}, "the map")

        field = select("Map file", sorted(maps.union(named)), next(iter(named), None), choose)
        field.props("clearable").classes("narrow")
        self._form.fields(Roads, ("roads",), ["slowdown"])

    async def _list_the_types(self) -> None:
        desk = self._desk
        with desk.telling_of_faults():
            types = await desk.read(listed_types, desk.folder, desk.spec)
            desk.edit({("vehicle_types",): types}, "editing the table's types here")
