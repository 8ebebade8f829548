"""Step 2: the vehicles, the depot, the costs and the working day. What few need is folded away."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from fleetx.io.read.records import read_vehicle_types
from fleetx.io.read.validation import KeyPath, key_name
from fleetx.problem.calendar import Calendar
from fleetx.problem.problem import Problem
from fleetx.problem.records import Carrier, Depot, Season, VehicleType
from fleetx.problem.roads import Roads
from fleetx.web.folder import MAP_SUFFIXES
from fleetx.web.preview import source_of
from fleetx.web.views.desk import Desk, button, heading, list_remarks, select
from fleetx.web.views.forms import Form
from fleetx.web.views.solving import solve_controls
from fleetx.whatif.keys import as_written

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
        self._desk, self._form, self._keys = desk, Form(desk), desk.document.keys
        self.homes: dict[str, ui.element] = {}
        """Where the faults of a whole record go, by its key."""

    def show_remarks(self) -> None:
        others = self._form.mark(self._desk.checked.remarks)
        for key, home in self.homes.items():
            with home.clear():
                own = (r for r in others if (r.field if r.field in self.homes else "") == key)
                shown = (r for r in own if r.is_fault or not r.table)
                list_remarks((r._replace(field="") if key else r for r in shown), self._desk)

    def vehicles(self) -> None:
        def fields(place: KeyPath) -> None:
            self._form.fields(VehicleType, place, FIRST_OF_A_TYPE)
            with self._form.folded("Wages, reloads, breaks, weight, counts and renting"):
                self._form.fields(VehicleType, place)

        with ui.element("section").classes("card"):
            heading("Vehicles that you could own", level="h2")
            if isinstance(self._keys.get("vehicle_types"), str | dict):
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
            if "depots" in self._keys:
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
                    Problem, (), ["service_level", "in_stock_level", "demand_cv", "max_fill"]
                )
            with form.folded("A carrier"):
                form.fields(Carrier, ("carrier",))
            with form.folded("Real roads"):
                self._roads()
            with form.folded("Other rules"):
                form.fields(Problem, ())

    def _axes(self) -> tuple[str, str]:
        problem, get = self._desk.checked.problem, self._desk.document.get
        is_flat = get(("depot", "x")) or (problem and problem.customers[0].x is not None)
        return ("x", "y") if is_flat and not get(("depot", "lat")) else ("lat", "lon")

    def _records(self, key: str, noun: str, fields: Callable[[KeyPath], None]) -> None:
        edit = partial(self._desk.edit, redraw=True)
        count = len(listed) if isinstance(listed := self._keys.get(key), list) else 0
        for number in range(count):
            with ui.element().classes("record"):
                with ui.element().classes("stack"):
                    fields(place := (key, number))
                    self.homes[key_name(place)] = ui.element()
                remove = ui.button(icon="delete_outline", on_click=partial(edit, {place: None}))
                remove.props("flat round dense").props["aria-label"] = f"Remove {noun} {number + 1}"
        new = {(key, count): {"name": f"{noun} {count + 1}"}}
        button(f"Add a {noun}", partial(edit, new))

    def _roads(self) -> None:
        desk = self._desk
        maps = {own.name for own in desk.folder.root.iterdir() if own.suffix in MAP_SUFFIXES}
        maps |= {named} if isinstance(named := desk.document.get(("roads", "file")), str) else set()
        ui.label("Drop an extract of OpenStreetMap, an .osm.pbf, in the first step.").classes(
            "note"
        )

        def choose(name: str | None) -> None:
            desk.edit({("roads", "file") if name else ("roads",): name})

        select("Map file", sorted(maps), named, choose).props("clearable").classes("narrow")
        self._form.fields(Roads, ("roads",), ["slowdown"])

    async def _list_the_types(self) -> None:
        desk, key = self._desk, "vehicle_types"
        with desk.telling_of_faults():
            source = source_of(self._keys, key, desk.folder.files_of(self._keys)[key])
            types = await desk.read(read_vehicle_types, source, dict)
            desk.edit({(key,): [as_written(own.model_dump()) for own in types]}, redraw=True)
