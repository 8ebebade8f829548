"""The runs of a folder: each a folder under `runs`, and while it lasts a process."""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any, Self

from filelock import BaseFileLock
from pydantic import BaseModel, ValidationError

from fleetx.io.atomic import lock_at, write_text
from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import Answer
from fleetx.web.folder import PROBLEM, Folder
from fleetx.whatif.cases import TABLES
from fleetx.whatif.stating import TableCopies, statement

RUNS = "runs"
TASK = "run.json"
# The server holds this lock, in the folder of a run, for as long as that is to go on.
GO_ON = ".go-on.lock"
HEADING = "# The problem of this run. It names copies of its tables.\n"
# In seconds: how long a run may take to save its plan once the server has been stopped.
LAST_WAIT = 60


class Dates(BaseModel):
    """Those to route."""

    first: date
    last: date


class Task(BaseModel):
    """What a run was to do, and what it had to say."""

    title: str = ""
    time_limit: float = 60
    start: int | None = None
    """The run from whose plan it starts, or with whose plan it dispatches."""
    keep: bool | float = False
    """Whether that plan's days and drivers are kept, or what a move must save."""
    vary: str | None = None
    """`KEY=V1,V2`, for a comparison."""
    dispatch: Dates | None = None
    notices: list[str] = []
    causes: list[str] = []
    """Why it has no result."""
    answers: dict[str, tuple[Answer, ...]] = {}
    """By cause, for those that are questions."""

    @property
    def is_a_solve(self) -> bool:
        return not self.vary and not self.dispatch

    def name_as(self, number: int) -> str:
        return f"Run {number}: {self.title}" if self.title else f"Run {number}"

    @classmethod
    def read(cls, run: Path) -> Self:
        return cls.model_validate_json((run / TASK).read_bytes())

    def write(self, run: Path) -> None:
        write_text(run / TASK, self.model_dump_json(indent=2, exclude_defaults=True) + "\n")


@dataclass(frozen=True)
class Run:
    number: int
    path: Path
    task: Task
    summary: dict[str, Any] | None
    has_cases: bool

    @property
    def name(self) -> str:
        return self.task.name_as(self.number)

    @property
    def has_plan(self) -> bool:
        return self.task.is_a_solve and self.summary is not None

    @property
    def has_failed(self) -> bool:
        return not self.summary and not self.has_cases

    @property
    def running_cost(self) -> float:
        """Of its plan. A cost of change is paid once, and so is no part of a year."""
        assert self.summary
        return float(self.summary.get("running_cost", self.summary["total_cost"]))

    def url(self, file: str) -> str:
        """From the page, whose own path is a secret."""
        return f"{RUNS}/{self.number}/{file}"


@dataclass
class Live:
    number: int
    task: Task
    process: subprocess.Popen[bytes]
    go_on: BaseFileLock
    news: dict[str, Any] = field(default_factory=dict)
    """The latest of each thing that the process has told."""
    is_stopping: bool = False

    def stop(self) -> None:
        """The system frees the lock too if the server dies, so the process then stops as well."""
        self.is_stopping = True
        self.go_on.release()


class Runs:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._lock = threading.Lock()
        self.live: Live | None = None
        self.ended = 0
        """How many have, so that a page can tell."""
        self.last_ended = 0
        """Its number."""

    def path_of(self, number: int, file: str = "") -> Path:
        return self._folder.inside(Path(RUNS, str(number), file))

    def all(self) -> list[Run]:
        """The latest first, without one that is running."""
        names = (path.name for path in (self._folder.root / RUNS).glob("[0-9]*"))
        numbers = {int(name) for name in names if name.isdecimal()}
        if live := self.live:
            numbers.discard(live.number)
        return [run for number in sorted(numbers, reverse=True) if (run := self.find(number))]

    def find(self, number: int) -> Run | None:
        with suppress(OSError, ValueError, ValidationError, InputError):
            # A folder that came from elsewhere may hold links.
            for file in self.path_of(number).iterdir():
                self._folder.inside(file)
            path = self.path_of(number)
            summary = self.path_of(number, "summary.json")
            figures = json.loads(summary.read_bytes()) if summary.is_file() else None
            return Run(number, path, Task.read(path), figures, (path / "compare.html").is_file())
        return None

    def start(self, spec: ProblemSpec, task: Task) -> None:
        with self._lock:
            if self.live:
                raise InputError("a run is under way. Wait for it, or stop it")
            home = self._folder.inside(RUNS)
            home.mkdir(exist_ok=True)
            for path in (home / TABLES, *home.glob(f"{TABLES}/*")):
                self._folder.inside(path)
            self._folder.files_of(spec)
            text = statement(spec, TableCopies(home), HEADING)
            number = self._new_number(home)
            path = self.path_of(number)
            write_text(path / PROBLEM, text)
            task.write(path)
            go_on = lock_at(path / GO_ON)
            go_on.acquire()
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "fleetx.web.worker", path],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                start_new_session=True,
            )
            self.live = Live(number, task, process, go_on)
            threading.Thread(target=self._follow, args=[self.live], daemon=True).start()

    def close(self) -> None:
        if live := self.live:
            live.stop()
            with suppress(subprocess.TimeoutExpired):
                live.process.wait(LAST_WAIT)

    @staticmethod
    def _new_number(home: Path) -> int:
        taken = (int(path.name) for path in home.iterdir() if path.name.isdecimal())
        for number in count(max(taken, default=0) + 1):
            with suppress(FileExistsError):
                (home / str(number)).mkdir()
                break
        return number

    def _follow(self, live: Live) -> None:
        def listen() -> None:
            for line in live.process.stdout or ():
                with suppress(ValueError, TypeError):
                    live.news = live.news | json.loads(line)

        # A process that the run has started may hold the pipe open after a crash.
        threading.Thread(target=listen, daemon=True).start()
        live.process.wait()
        live.stop()
        self.last_ended = live.number
        self.live = None
        self.ended += 1
