"""A process of its own for a solver that linopy calls.

In ours, such a solver would print, SCIP would keep the interpreter lock from all other threads, and
nothing could stop a solve.
"""

import os
import pickle
import signal
import subprocess
import sys
import time
import weakref
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from fleetx.paper.solvers.adapter import Answer, Columns, Limits, Rows, SolverOptions

# The seconds that a solver gets to hand over its best solution, once it is told to stop.
GRACE = 3
HAS_GROUPS = os.name == "posix"


@dataclass(frozen=True)
class Request:
    solver: str
    rows: Rows
    columns: Columns
    limits: Limits
    threads: int
    seed: int
    is_quick: bool
    options: SolverOptions
    folder: Path
    """For the solver's files."""
    made: float = field(default_factory=time.time)
    """The time limit counts from here."""

    @property
    def log(self) -> Path:
        return self.folder / "log"


class Reply(NamedTuple):
    answer: Answer
    fault: str | None = None
    cpu_seconds: float = 0.0


class Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "fleetx.paper.solvers.linopy_call"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            # A signal to its group also reaches a solver that is a program, as CBC is.
            process_group=0 if HAS_GROUPS else None,
        )
        members = [self._process]
        if HAS_GROUPS:
            # Its input closes however we end. Else a solver could run on for hours, for nobody.
            guard = ["/bin/sh", "-c", "trap '' INT; read -r _; kill -KILL 0"]
            members.append(
                subprocess.Popen(guard, stdin=subprocess.PIPE, process_group=self._process.pid)
            )
        self.close = weakref.finalize(self, _end, members)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, request: Request, must_stop: Callable[[], bool]) -> Reply:
        """Once it `must_stop`, the solver gets Ctrl-C, and after the `GRACE` it is killed."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(self._exchange, request)
            try:
                while wait([running], timeout=0.1).not_done and not must_stop():
                    pass
                is_stopped = not running.done()
                for _ in range(GRACE):  # A solver that has not yet begun misses the first.
                    if not running.done():
                        self._interrupt()
                        wait([running], timeout=1)
            finally:
                if not running.done():
                    _kill(self._process)
        if reply := running.result():
            return reply
        self.close()
        fault = None if is_stopped else f"its process ended with code {self._process.returncode}"
        return Reply(Answer("unknown"), fault)

    def _exchange(self, request: Request) -> Reply | None:
        """None if the process has ended."""
        process = self._process
        assert process.stdin and process.stdout
        try:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            reply: Reply = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        return reply

    def _interrupt(self) -> None:
        if HAS_GROUPS:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGINT)


# Starting one takes a second, so one is kept. It goes by process, since a fork must not share it.
_spare: dict[int, Worker] = {}


def hire() -> Worker:
    worker = _spare.pop(os.getpid(), None)
    return worker if worker and worker.is_alive else Worker()


def release(worker: Worker) -> None:
    if not worker.is_alive or _spare.setdefault(os.getpid(), worker) is not worker:
        worker.close()


def _kill(process: subprocess.Popen[bytes]) -> None:
    if HAS_GROUPS:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


def _end(members: list[subprocess.Popen[bytes]]) -> None:
    for process in members:
        process.kill()
        with suppress(OSError), process:  # This closes its pipes, and waits for it.
            pass
