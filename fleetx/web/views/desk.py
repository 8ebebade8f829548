"""What the steps of one browser tab share."""

import asyncio
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from nicegui import background_tasks, ui

from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.runtime.errors import FleetxError
from fleetx.runtime.findings import Answer
from fleetx.web.checking import Checked, Remark, checked
from fleetx.web.document import Document, EditedElsewhereError
from fleetx.web.folder import Folder
from fleetx.web.runs import Run, Runs, Task

Result = TypeVar("Result")
DATA, FLEET, SOLVE, PLAN, CHANGE, RUNS = STEPS = (
    "Data",
    "Fleet and costs",
    "Solve",
    "Plan",
    "Change",
    "Runs",
)
MOST_REMARKS = 12
# Files are read here, one job at a time, so that the page keeps answering.
_READER = ThreadPoolExecutor(1)


class Desk:
    def __init__(self, folder: Folder, runs: Runs, show: Callable[[str | None], None]) -> None:
        self.folder = folder
        self.runs = runs
        self.document = Document(folder)
        self.show = show
        """Draws the named step, or the present one anew."""
        self.checked = Checked()
        self.has_tried = False
        self._client = ui.context.client
        self.on_checked: Callable[[], Any] = lambda: None
        self.on_tick: Callable[[], None] = lambda: None
        """The present step sets these two."""
        latest = next(iter(runs.all()), None)
        self.time_limit = latest.task.time_limit if latest else Task().time_limit
        self.chosen: int | None = None
        self.open_folds: set[tuple[str, int]] = set()

    @property
    def spec(self) -> ProblemSpec:
        return self.document.spec

    @property
    def plans(self) -> list[Run]:
        return [run for run in self.runs.all() if run.summary]

    @property
    def plan(self) -> Run | None:
        """The chosen run, or else the latest that has a plan."""
        plans = self.plans
        return next((run for run in plans if run.number == self.chosen), next(iter(plans), None))

    @staticmethod
    async def read(job: Callable[..., Result], *arguments: Any) -> Result:
        return await asyncio.wrap_future(_READER.submit(job, *arguments))

    def tell(self, message: str, is_fault: bool = False) -> None:
        with self._client:
            kind: Any = "negative" if is_fault else "info"
            text = self.folder.shortened(message)
            close = [{"icon": "close", "color": "white", "round": True, "aria-label": "Close"}]
            seconds = 20 if is_fault else 7
            ui.notify(text, type=kind, position="top-right", actions=close, timeout=1000 * seconds)

    @contextmanager
    def telling_of_faults(self) -> Iterator[None]:
        try:
            yield
        except FleetxError as error:
            for cause in error.causes[:3]:
                self.tell(cause, is_fault=True)
            if isinstance(error, EditedElsewhereError):
                self.changed(redraw=True)
        except OSError as error:
            self.tell(f"{error.filename or 'cannot write'}: {error.strerror or error}", True)

    def edit(self, edits: Edits, redraw: bool = False) -> None:
        with self.telling_of_faults():
            self.document.change(edits)
            self.changed(redraw)

    def answer(self, answer: Answer) -> None:
        self.edit({(answer.key,): answer.value}, redraw=True)

    def changed(self, redraw: bool = False) -> None:
        if redraw:
            self.checked = Checked()
            self.show(None)
        background_tasks.create(self.check())

    async def check(self) -> None:
        spec = self.spec

        def unless_outdated() -> Checked | None:
            return checked(self.folder, spec) if spec is self.spec else None

        found = await self.read(unless_outdated)
        if found and spec is self.spec:
            self.checked = found
            with self._client:
                drawing = self.on_checked()
                if asyncio.iscoroutine(drawing):
                    await drawing

    async def start(self, task: Task) -> None:
        """A run of the problem as it stands, unless that has faults."""
        self.has_tried = True
        if self.document.reload():
            return self.edited_elsewhere()
        await self.check()
        if not self.spec.written:
            self.tell("There is nothing to solve yet: start with your data.")
            return self.show(DATA)
        if not self.checked.problem:
            is_in_a_table = any(remark.is_fault and remark.table for remark in self.checked.remarks)
            return self.show(DATA if is_in_a_table else FLEET)
        with self.telling_of_faults():
            task.time_limit = self.time_limit
            await self.read(self.runs.start, self.spec, task)
            self.show(SOLVE)

    def edited_elsewhere(self) -> None:
        self.tell("problem.yaml was changed elsewhere. The page now shows it as it is.")
        self.changed(redraw=True)


def heading(title: str, words: str = "", level: str = "h1") -> None:
    with ui.element(level):
        ui.label(title)
    if words:
        ui.label(words).classes("note")


def list_remarks(remarks: Iterable[Remark], desk: Desk | None = None) -> None:
    """The faults and questions first. With a desk, each answer has a button."""
    ordered = sorted(remarks, key=lambda remark: not remark.is_fault)
    for remark in ordered[:MOST_REMARKS]:
        text = f"{remark.field}: {remark.text}" if remark.field else remark.text
        # A file's name or a key stays as it is spelt.
        starts_with_a_word = text.split(" ")[0].isalpha()
        line = ui.label(as_sentence(text) if starts_with_a_word else text)
        line.classes("fault" if remark.is_fault else "notice")
        if desk and remark.answers:
            _offer(desk, remark.answers)
    if len(ordered) > MOST_REMARKS:
        ui.label(f"And {len(ordered) - MOST_REMARKS:,} more.").classes("note")


def _offer(desk: Desk, answers: Iterable[Answer]) -> None:
    with ui.row().classes("line"):
        for answer in answers:
            if answer.has_a_blank:
                ui.label(str(answer)).classes("note")
            else:
                button(as_sentence(answer.meaning), partial(desk.answer, answer))


def as_sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def button(
    text: str, on_click: Callable[..., Any] | None = None, is_main: bool = False
) -> ui.button:
    return ui.button(text, on_click=on_click).props(
        f"no-caps {'unelevated' if is_main else 'outline'}"
    )


def select(label: str, options: Any, value: Any, on_change: Callable[[Any], Any]) -> ui.select:
    """The handler gets the value."""
    field = ui.select(options, label=label, value=value if value in options else None)
    field.on_value_change(lambda event: on_change(event.value))
    return field.props("outlined dense options-dense hide-bottom-space")


def table(
    titles: list[str], rows: Iterable[Iterable[Any]], figures: int = 0, **more: Any
) -> ui.table:
    """Cells go by position, so no user's text is a key. The last `figures` columns align right."""
    columns = []
    for n, title in enumerate(titles):
        align = "right" if n >= len(titles) - figures else "left"
        columns.append({"name": f"c{n}", "field": f"c{n}", "label": title, "align": align})
    cells = [
        {f"c{n}": cell for n, cell in enumerate(row)} | {"id": at} for at, row in enumerate(rows)
    ]
    return ui.table(rows=cells, columns=columns, **more).props("flat bordered dense")
