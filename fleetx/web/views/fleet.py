"""Step 2: the vehicles, the depot, the costs and the working day. What few need is folded away."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from nicegui import ui

from fleetx.io.read.records import read_vehicle_types
from fleetx.io.read.stated_products import StatedProducts
from fleetx.io.read.validation import KeyPath, key_name
from fleetx.problem.calendar import Calendar
from fleetx.problem.problem import Problem
from fleetx.problem.records import Carrier, Depot, Season, VehicleType
from fleetx.problem.roads import Roads
from fleetx.web.folder import MAP_SUFFIXES
from fleetx.web.views.desk import Desk, button, heading, list_remarks, select
from fleetx.web.views.forms import Form
from fleetx.web.views.solving import solve_controls

FIRST_OF_A_TYPE = ("name", "capacity", "ownership_cost", "km_cost", "stop_cost", "max_hours")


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
    desk.on_checked = step.show_remarks
    step.show_remarks()


class _Step:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._form = Form(desk)
        self.homes: dict[str, ui.element] = {}
        """Where the faults of a whole record go, by its key."""

    def show_remarks(self) -> None:
        by_home = defaultdict(list)
        for remark in self._form.mark(self._desk.checked.remarks):
            if remark.field and remark.field in self.homes:
                by_home[remark.field].append(remark._replace(field=""))
            elif remark.is_fault or not remark.table:
                by_home[""].append(remark)
        for key, home in self.homes.items():
            with home.clear():
                list_remarks(by_home[key], self._desk)

    def vehicles(self) -> None:
        def fields(place: KeyPath) -> None:
            self._form.fields(VehicleType, place, FIRST_OF_A_TYPE)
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
        with ui.element("section").classes("card"):
            heading("Costs", level="h2")
            form.fields(Problem, (), ["holding_cost", "order_cost", "trip_cost"])
        with ui.element("section").classes("card"):
            heading("Depot and working day", level="h2")
            if "depots" in self._desk.spec.written:
                self._records("depots", "depot", partial(form.fields, Depot))
            else:
                form.fields(Depot, ("depot",), [*self._axes(), "opens", "closes"])
                self.homes["depot"] = ui.element()
            form.fields(Problem, (), ["speed", "service_minutes", "detour_factor"])
            form.fields(Calendar, ("calendar",), ["weekdays", "every_weeks"])

    def further(self) -> None:
        form = self._form
        with ui.element("section").classes("card"):
            heading("If you need them", level="h2")
            with form.folded("More delivery patterns"):
                form.fields(Calendar, ("calendar",))
            with form.folded("Seasons"):
                self._records("seasons", "season", partial(form.fields, Season))
            with form.folded("Orders that swing"):
                form.fields(
                    Problem,
                    (),
                    ["fill_rate", "service_level", "in_stock_level", "demand_cv", "max_fill"],
                )
            with form.folded("A carrier"):
                form.fields(Carrier, ("carrier",))
            with form.folded("Real roads"):
                self._roads()
            with form.folded("Other rules"):
                form.fields(Problem, ())

    def _axes(self) -> tuple[str, str]:
        problem = self._desk.checked.problem
        get = self._desk.spec.get
        is_flat = get(("depot", "x")) or (problem and problem.customers[0].x is not None)
        return ("x", "y") if is_flat and not get(("depot", "lat")) else ("lat", "lon")

    def _records(self, key: str, noun: str, fields: Callable[[KeyPath], None]) -> None:
        edit = partial(self._desk.edit, redraw=True)
        count = len(self._desk.spec.listed(key))
        for number in range(count):
            place = (key, number)
            with ui.element().classes("record"):
                with ui.element().classes("stack"):
                    fields(place)
                    self.homes[key_name(place)] = ui.element()
                remove = ui.button(icon="delete_outline", on_click=partial(edit, {place: None}))
                remove.props("flat round dense").props["aria-label"] = f"Remove {noun} {number + 1}"
        new = {(key, count): {"name": f"{noun} {count + 1}"}}
        button(f"Add a {noun}", partial(edit, new))

    def _roads(self) -> None:
        desk = self._desk
        named = desk.spec.file_names("roads")
        maps = {path.name for path in desk.folder.root.iterdir() if path.suffix in MAP_SUFFIXES}
        ui.label("Drop an extract of OpenStreetMap, an .osm.pbf, in the first step.").classes(
            "note"
        )

        def choose(name: str | None) -> None:
            desk.edit({("roads", "file") if name else ("roads",): name})

        field = select("Map file", sorted(maps.union(named)), next(iter(named), None), choose)
        field.props("clearable").classes("narrow")
        self._form.fields(Roads, ("roads",), ["slowdown"])

    async def _list_the_types(self) -> None:
        desk = self._desk
        with desk.telling_of_faults():
            desk.folder.files_of(desk.spec)
            products = StatedProducts(desk.spec.get(("products",)))
            for source in desk.spec.sources("vehicle_types"):
                types = await desk.read(read_vehicle_types, source, dict, products)
                desk.edit({("vehicle_types",): [kind.model_dump() for kind in types]}, redraw=True)
