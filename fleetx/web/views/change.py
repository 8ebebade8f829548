"""Step 5: picking customers, pinning them or setting their days, and solving again."""

import re
from collections import defaultdict
from functools import partial
from typing import Any

from nicegui import background_tasks, ui

import fleetx
from fleetx.io.read.problem_spec import Edits
from fleetx.plan.solution import Solution
from fleetx.problem.records import Customer
from fleetx.problem.schema import as_text
from fleetx.report.words import counted, number, pattern_words
from fleetx.web.pins import COLUMNS, with_cells
from fleetx.web.runs import RUNS, Run, Task
from fleetx.web.views.desk import Desk, button, heading, table
from fleetx.web.views.forms import weekdays_field
from fleetx.web.views.picker import Picker
from fleetx.web.views.plan import chosen_plan, run_field
from fleetx.web.views.solving import limit_field

TITLES = ["Customer", "Vehicle", "Deliveries", "Quantity", "Your rule"]
PAGE_ROWS = 10


def draw(desk: Desk) -> None:
    if run := chosen_plan(desk):
        with ui.row().classes("line"):
            heading("Change the plan")
            ui.space()
            run_field(desk, run)
        background_tasks.create(_Step(desk, run).load())


class _Step:
    def __init__(self, desk: Desk, run: Run) -> None:
        self._desk = desk
        self._run = run
        self._home = ui.element().classes("stack")
        self._map: Picker | None = None
        self._plan = f"{RUNS}/{run.number}/plan.csv"

    async def load(self) -> None:
        with self._desk.telling_of_faults():
            solution = await self._desk.read(fleetx.read_solution, self._run.path / "solution.nc")
            if not self._home.is_deleted:
                with self._home:
                    self._draw(solution)

    def _draw(self, solution: Solution) -> None:
        desk = self._desk
        has_map = solution.problem.has_coordinates and solution.plan.vehicles
        with ui.element().classes("halves" if has_map else ""):
            if has_map:
                self._map = Picker(self._run, solution, self._pick)
            with ui.element().classes("stack"):
                search = ui.input("Customer, vehicle or day").props("outlined dense clearable")
                self._table = table(
                    TITLES, _rows(solution), selection="multiple", pagination=PAGE_ROWS
                )
                self._table.props["rows-per-page-options"] = [PAGE_ROWS]
                self._table.props("hide-selected-banner")
                self._table.bind_filter_from(search, "value").on_select(self._show_the_picked)
        with ui.element().classes("foot"):
            with ui.row().classes("line"):
                self._count = ui.label().props("role=status").classes("count")
                pin = button("Pin their days", partial(self._set, {"pinned": "yes"}))
                self._days = weekdays_field("Other days", []).classes("narrow")
                self._actions = [
                    pin,
                    button("Deliver on each", partial(self._set_days, "day_sets")),
                    button("Deliver on any", partial(self._set_days, "weekdays")),
                    button("Clear their rule", partial(self._set, dict.fromkeys(COLUMNS, ""))),
                    button("Pick none", lambda: self._select([])),
                ]
            with ui.row().classes("line"):
                limit_field(desk)
                price = desk.spec.get(("change_cost",))
                self._price = ui.input("Cost of moving a customer", value=str(price or ""))
                self._price.props("outlined dense").classes("wide")
                button("Solve again from this plan", self._solve, is_main=True)
                ui.label("With no such cost, the days of the others may all change.").classes(
                    "note"
                )
        desk.on_checked = self._show_the_rules
        self._show_the_rules()
        self._show_the_picked()

    def _pick(self, names: set[str], toggles: bool) -> None:
        picked = {row["c0"] for row in self._table.selected}
        picked = picked ^ names if toggles else picked | names
        self._select([row for row in self._table.rows if row["c0"] in picked])

    def _select(self, rows: list[dict[str, Any]]) -> None:
        self._table.selected = rows
        self._show_the_picked()

    def _show_the_picked(self) -> None:
        names = [row["c0"] for row in self._table.selected]
        self._count.text = f"{counted(len(names), 'customer')} picked"
        for action in self._actions:
            action.enabled = bool(names)
        if self._map:
            self._map.mark(names)

    def _show_the_rules(self) -> None:
        """Those of the problem as it stands now."""
        problem = self._desk.checked.problem
        customers = problem.customers if problem else ()
        rules = {customer.id: _rule_of(customer) for customer in customers}
        self._table.rows = [row | {"c4": rules.get(row["c0"], "")} for row in self._table.rows]

    async def _solve(self) -> None:
        """A cost of change counts from today's plan, which is this one unless the user has one."""
        desk = self._desk
        price = self._price.value.strip() or None
        today = "".join(desk.spec.file_names("today"))
        if earlier := re.fullmatch(rf"{RUNS}/(\d+)/plan\.csv", today):
            is_outdated = int(earlier[1]) < self._run.number
        else:
            is_outdated = bool(price) and not today
        edits: Edits = {("today",): self._plan} if is_outdated else {}
        with desk.telling_of_faults():
            desk.document.change(edits | {("change_cost",): price})
            await desk.start(Task(title=f"from run {self._run.number}", start=self._run.number))

    async def _set_days(self, column: str) -> None:
        if not self._days.value:
            return self._desk.tell("First choose the days.")
        await self._set(dict.fromkeys(COLUMNS, "") | {column: "+".join(self._days.value)})

    async def _set(self, cells: dict[str, str]) -> None:
        desk = self._desk
        if desk.document.reload() or not desk.spec.written:
            return desk.edited_elsewhere()
        names = {row["c0"] for row in self._table.selected}
        today = "".join(desk.spec.file_names("today"))
        with desk.telling_of_faults():
            edits = await desk.read(with_cells, desk.folder, desk.spec, names, cells, self._plan)
            desk.document.change(edits)
            if ("today",) in edits and today != self._plan:
                instead = f", in place of {today}" if today else ""
                desk.tell(f"Pins keep today's days, so this plan is now today's{instead}.")
            await desk.check()
            if not self._home.is_deleted:
                self._select([])


def _rows(solution: Solution) -> list[list[str]]:
    by_customer = defaultdict(list)
    for line in solution.plan.assignments:
        by_customer[line.customer].append(line)
    quantities = solution.quantities
    rows = []
    for name, lines in by_customer.items():
        patterns = [line.pattern for line in lines]
        vehicles = ", ".join(dict.fromkeys(line.vehicle for line in lines))
        deliveries = "; ".join(f"{p.season} {pattern_words(p)}".strip() for p in patterns)
        sizes = "; ".join(dict.fromkeys(number(quantities[p.season][name]) for p in patterns))
        rows.append([name, vehicles, deliveries, sizes, ""])
    return rows


def _rule_of(customer: Customer) -> str:
    rules = []
    if customer.pinned:
        rules.append("pinned")
    if customer.day_sets:
        rules.append(f"every {as_text(customer.day_sets)}")
    if customer.weekdays:
        rules.append(f"only {as_text(customer.weekdays)}")
    return ", ".join(rules)
