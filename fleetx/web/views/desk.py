"""What the steps of one browser tab share. All that outlasts a tab is in the workspace."""

import asyncio
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from nicegui import background_tasks, ui

from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.runtime.errors import FleetxError
from fleetx.runtime.findings import Answer
from fleetx.web.checking import Checked, checked
from fleetx.web.document import EDITED_ELSEWHERE
from fleetx.web.runs import Task
from fleetx.web.views.widgets import as_sentence
from fleetx.web.workspace import Workspace

Result = TypeVar("Result")
DATA, FLEET, SOLVE, PLAN, CHANGE, DISPATCH, RUNS = STEPS = (
    "Data",
    "Fleet and costs",
    "Solve",
    "Plan",
    "Change",
    "Dispatch",
    "Runs",
)
# Files are read here, one job at a time, so that the page keeps answering.
_READER = ThreadPoolExecutor(1)


def _nothing() -> None:
    pass


@dataclass
class Listeners:
    """Those of the step that is drawn."""

    checked: Callable[[], Any] = _nothing
    tick: Callable[[], None] = _nothing
    runs: Callable[[], None] | None = None
    """Hears that the runs have changed. A step that has none is drawn anew."""


class Desk:
    def __init__(self, workspace: Workspace, show: Callable[[str | None], None]) -> None:
        self.workspace = workspace
        self.folder = workspace.folder
        self.runs = workspace.runs
        self.document = workspace.document
        self.show = show
        """Draws the named step, or the present one anew."""
        self.checked = Checked()
        self.has_tried = False
        self.listeners = Listeners()
        self.open_folds: set[tuple[str, int]] = set()
        self.keeps = True
        """Whether the next solve keeps the days and drivers of the plan on show."""
        self._client = ui.context.client
        self._revision = self.document.revision

    @property
    def spec(self) -> ProblemSpec:
        return self.document.spec

    @staticmethod
    async def read(job: Callable[..., Result], *arguments: Any) -> Result:
        return await asyncio.wrap_future(_READER.submit(job, *arguments))

    def tell(self, message: str, is_fault: bool = False) -> None:
        with self._client:
            kind: Any = "negative" if is_fault else "info"
            text = self.folder.shortened(message)
            if text.split(" ")[0].isalpha():
                text = as_sentence(text)
            close = [{"icon": "close", "color": "white", "round": True, "aria-label": "Close"}]
            seconds = 20 if is_fault else 7
            ui.notify(text, type=kind, position="top-right", actions=close, timeout=1000 * seconds)

    @contextmanager
    def telling_of_faults(self) -> Iterator[None]:
        try:
            yield
        except FleetxError as error:
            for finding in [found for found in error.findings if found.kind != "settled"][:3]:
                self.tell(finding.text, is_fault=True)
        except OSError as error:
            self.tell(f"{error.filename or 'cannot write'}: {error.strerror or error}", True)

    def edit(self, edits: Edits, words: str, field: Hashable = None) -> None:
        """What is typed into a `field` leaves the step as it is. All else draws it anew."""
        with self.telling_of_faults():
            is_up_to_date = self._revision == self.document.revision
            self.document.change(edits, words, field)
            self.changed(redraw=field is None or not is_up_to_date)

    def answer(self, answer: Answer) -> None:
        self.edit({(answer.key,): answer.value}, f"the answer that {answer.meaning}")

    def changed(self, redraw: bool = True) -> None:
        """To be called once this tab has changed the problem."""
        self._revision = self.document.revision
        if redraw:
            self.checked = Checked()
            self.show(None)
        background_tasks.create(self.check())

    def catch_up(self) -> bool:
        """With a change by another tab, or outside the page. Says whether there was one."""
        if self._revision == self.document.revision:
            return False
        if self._revision < self.document.outside_revision:
            self.tell(f"{EDITED_ELSEWHERE}.")
        self.changed()
        return True

    async def check(self) -> None:
        spec = self.spec

        def unless_outdated() -> Checked | None:
            return checked(self.folder, spec) if spec is self.spec else None

        found = await self.read(unless_outdated)
        if found and spec is self.spec:
            self.checked = found
            if found.problem and not self.runs.live:
                self.workspace.compiler.prepare(bool(found.problem.door_rules))
            with self._client:
                drawing = self.listeners.checked()
                if asyncio.iscoroutine(drawing):
                    await drawing

    async def start(self, task: Task) -> None:
        """A run of the problem as it stands, unless that has faults."""
        self.has_tried = True
        self.document.reload()
        if self.catch_up():
            return
        if self.workspace.waiting:
            self.tell("First say what to do with the table that you dropped.")
            return self.show(DATA)
        if not self.spec.written:
            self.tell("There is nothing to solve yet: start with your data.")
            return self.show(DATA)
        await self.check()
        # A dispatch reads the orders of its own dates, and so has its own faults.
        if not self.checked.problem and not task.dispatch:
            is_in_a_table = any(remark.is_fault and remark.table for remark in self.checked.remarks)
            return self.show(DATA if is_in_a_table else FLEET)
        with self.telling_of_faults():
            task.time_limit = self.workspace.time_limit
            await self.read(self.runs.start, self.spec, task)
            self.show(DISPATCH if task.dispatch else SOLVE)
