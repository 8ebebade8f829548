"""Step 5: picking customers, pinning them or setting their days, and solving again."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from nicegui import background_tasks, ui

import fleetx
from fleetx.io.tables.names import as_seen
from fleetx.plan.solution import Solution
from fleetx.problem.records import Customer
from fleetx.problem.schema import as_text
from fleetx.report.words import counted, number, pattern_words
from fleetx.runtime.errors import InputError
from fleetx.web.adjusting import Adjusting
from fleetx.web.checking import checked
from fleetx.web.document import Cells
from fleetx.web.field_edits import number_in
from fleetx.web.runs import Run, Task
from fleetx.web.views.desk import Desk
from fleetx.web.views.on_show import plan_on_show, run_field
from fleetx.web.views.picker import Picker
from fleetx.web.views.solving import keep_field, limit_field
from fleetx.web.views.widgets import button, heading, table, text_field, weekdays_field

TITLES = ["Customer", "Vehicle", "Deliveries", "Quantity", "Rule"]
PAGE_ROWS = 10
# The table's own box would pick only the rows of its present page.
PICK_ALL = """
<q-checkbox dense aria-label="Pick all that are listed" :model-value="props.selected"
  @update:model-value="(picks) => $parent.$emit('pickall', picks)" />
"""


def draw(desk: Desk) -> None:
    if run := plan_on_show(desk):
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
        self._picked: set[str] = set()

    async def load(self) -> None:
        with self._desk.telling_of_faults():
            solution = await self._desk.read(fleetx.read_solution, self._run.path / "solution.nc")
            if not self._home.is_deleted:
                self._solution = solution
                with self._home:
                    self._draw()

    def _draw(self) -> None:
        solution = self._solution
        has_map = solution.problem.has_coordinates and solution.plan.vehicles
        with ui.element().classes("halves" if has_map else ""):
            if has_map:
                self._map = Picker(self._run, solution, self._pick_on_the_map)
            with ui.element().classes("stack"):
                self._draw_table()
        with ui.element().classes("foot"):
            self._draw_rules()
            self._draw_solving()
        self._desk.listeners.checked = self._show_the_rules
        self._show_the_rules()

    def _draw_table(self) -> None:
        self._search = text_field("Customer, vehicle or day").props("clearable debounce=200")
        self._search.on_value_change(self._show_the_rows)
        self._table = table(
            TITLES, _rows(self._solution), selection="multiple", pagination=PAGE_ROWS
        )
        self._rows = list(self._table.rows)
        self._table.props["rows-per-page-options"] = [PAGE_ROWS]
        self._table.props("hide-selected-banner").add_slot("header-selection", PICK_ALL)
        self._table.on("pickall", lambda event: self._pick_all(bool(event.args)))
        self._table.on_select(lambda: self._pick({row["c0"] for row in self._table.selected}))

    def _draw_rules(self) -> None:
        working = (self._desk.checked.problem or self._solution.problem).calendar.weekdays
        with ui.row().classes("line"):
            self._count = ui.label().props("role=status").classes("count")
            pin = button("Pin their days", self._pin)
            self._days = weekdays_field("Other days", working, []).classes("narrow")
            self._actions = [
                pin,
                button("Deliver on each", lambda: self._give_days("day_sets")),
                button("Deliver on any", lambda: self._give_days("weekdays")),
                button("Clear their rule", lambda: self._adjust(Adjusting.cleared, "clearing")),
                button("Pick none", lambda: self._pick(set())),
            ]

    def _draw_solving(self) -> None:
        with ui.row().classes("line"):
            limit_field(self._desk)
            button("Solve again from this plan", self._solve, is_main=True)
            keeps = keep_field(self._desk, "Keep the others' days and drivers")
            self._saving = text_field("Unless a move saves").props("stack-label")
            self._saving.props.update(suffix="a year", placeholder="a good deal")
            self._saving.classes("narrow").bind_enabled_from(keeps, "value")

    def _pick_on_the_map(self, names: set[str], toggles: bool) -> None:
        self._pick(self._picked ^ names if toggles else self._picked | names)

    def _pick_all(self, picks: bool) -> None:
        listed = {row["c0"] for row in self._table.rows}
        self._pick(self._picked | listed if picks else self._picked - listed)

    def _pick(self, names: set[str]) -> None:
        self._picked = names
        self._table.selected = [row for row in self._rows if row["c0"] in names]
        self._count.text = f"{counted(len(names), 'customer')} picked"
        for action in self._actions:
            action.enabled = bool(names)
        if self._map:
            self._map.mark(sorted(names))

    def _show_the_rules(self) -> None:
        """Those of the problem as it stands now."""
        problem = self._desk.checked.problem
        customers = problem.customers if problem else ()
        rules = {customer.id: _rule_of(customer) for customer in customers}
        self._rows = [row | {"c4": rules.get(row["c0"], "")} for row in self._rows]
        self._show_the_rows()

    def _show_the_rows(self) -> None:
        self._table.rows = _found(self._rows, self._search.value or "")
        self._pick(self._picked)

    async def _solve(self) -> None:
        desk = self._desk
        with desk.telling_of_faults():
            keep = desk.keeps and (self._least_saving() or True)
            start = self._run.number
            await desk.start(Task(title=f"from run {start}", start=start, keep=keep))

    def _least_saving(self) -> float | None:
        text = self._saving.value.strip()
        try:
            saving = float(number_in(self._desk.spec, "", text)) if text else None
        except ValueError:
            saving = -1
        if saving is not None and not 0 < saving < 1e12:
            raise InputError(f"the saving should be a number above 0, not {text}")
        return saving

    async def _pin(self) -> None:
        await self._adjust(lambda adjusting: adjusting.pinned(self._solution), "pinning")

    async def _give_days(self, column: str) -> None:
        if not (days := self._days.value):
            return self._desk.tell("First choose the days.")
        await self._adjust(lambda adjusting: adjusting.on_days(column, days), "giving days to")

    async def _adjust(self, cells_of: Callable[[Adjusting], Cells], verb: str) -> None:
        desk = self._desk
        desk.document.reload()
        if desk.catch_up():
            return
        names = self._picked
        with desk.telling_of_faults():
            unadjusted = desk.spec.set(("adjustments",), None)
            problem = (await desk.read(checked, desk.folder, unadjusted)).problem
            if not problem:
                raise InputError("the problem has faults. Mend those first")
            cells = cells_of(Adjusting(desk.document.adjustments(), problem, names))
            if cells == desk.document.adjustments():
                return desk.tell("That changes nothing. Any further rule is in your own table.")
            desk.document.adjust(cells, f"{verb} {counted(len(names), 'customer')}")
            desk.changed(redraw=False)
            if not self._home.is_deleted:
                self._pick(set())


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


def _found(rows: list[dict[str, Any]], search: str) -> list[dict[str, Any]]:
    """Those with every word. One that some row has whole is meant so: van-1 is not van-10."""
    texts = {
        row["id"]: as_seen(f"{row['c0']} {row['c1']} {row['c2']} {row['c4']}").casefold()
        for row in rows
    }
    for word in as_seen(search).casefold().split():
        whole = re.compile(rf"(?<![\w-]){re.escape(word)}(?![\w-])")
        exact = [row for row in rows if whole.search(texts[row["id"]])]
        rows = exact or [row for row in rows if word in texts[row["id"]]]
    return rows


def _rule_of(customer: Customer) -> str:
    if customer.pinned_days:
        return "pinned"
    rules = []
    if customer.pinned:
        rules.append("pinned to today's days")
    if customer.day_sets:
        rules.append(f"every {as_text(customer.day_sets)}")
    if customer.weekdays:
        rules.append(f"only {as_text(customer.weekdays)}")
    return ", ".join(rules)
