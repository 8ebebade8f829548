"""The process of one run. It tells its news in lines of JSON, and stops when its lock is free."""

import _thread
import json
import logging
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import fleetx
from fleetx.api import against_today
from fleetx.io.atomic import lock_at
from fleetx.io.read.problem_file import read_problem_file, read_to_dispatch
from fleetx.problem.plan import Plan
from fleetx.report import dispatch_outputs
from fleetx.report.outputs import write_outputs
from fleetx.runtime.collector import spare_the_collector
from fleetx.runtime.errors import FleetxError
from fleetx.runtime.progress import Snapshot
from fleetx.web.folder import PROBLEM
from fleetx.web.runs import GO_ON, Dates, Task
from fleetx.whatif import Stopped
from fleetx.whatif.keys import parse_variations

# In seconds: the figures are told no more often.
PAUSE = 0.1


class Worker:
    def __init__(self, run: Path) -> None:
        self._run = run
        self._task = Task.read(run)
        self._stop = threading.Event()
        self._may_be_interrupted = True
        """Not while the search runs, which hears `_stop` itself, nor while files are written."""
        self._last_stage = ""
        self._last_told = 0.0

    def work(self) -> None:
        try:
            threading.Thread(target=self._wait_for_stop, daemon=True).start()
            if self._task.vary:
                self._compare(self._task.vary)
            elif self._task.dispatch:
                self._dispatch(self._task.dispatch)
            else:
                self._solve()
        except FleetxError as error:
            causes = [finding for finding in error.findings if finding.kind != "settled"]
            self._task.causes = [finding.text for finding in causes]
            self._task.answers = {found.text: found.answers for found in causes if found.answers}
        except OSError as error:
            self._task.causes = [f"{error.filename or 'cannot write'}: {error.strerror or error}"]
        except KeyboardInterrupt:
            self._task.causes = ["it was stopped before it had a result"]
        finally:
            self._may_be_interrupted = False
        self._task.write(self._run)

    def _solve(self) -> None:
        source = read_problem_file(self._run / PROBLEM, lambda line: _tell(stage=line))
        self._may_be_interrupted = False
        self._task.notices = [finding.text for finding in source.problem.findings]
        solution = fleetx.solve(
            source.problem,
            time_limit=self._task.time_limit,
            progress=self._hear,
            stop=self._stop,
            on_plan=lambda found: _tell(fleet=found.fleet, checked_cost=found.total_cost),
            start=self._earlier_plan() if self._task.start else None,
            keep=self._task.keep,
        )
        _tell(
            stage="writing the report", cost=solution.total_cost, lower_bound=solution.lower_bound
        )
        write_outputs(self._run, solution, against_today(solution))

    def _dispatch(self, dates: Dates) -> None:
        source, _ = read_to_dispatch(
            self._run / PROBLEM, lambda line: _tell(stage=line), (dates.first, dates.last)
        )
        self._may_be_interrupted = False
        self._task.notices = [finding.text for finding in source.problem.findings]
        result = fleetx.dispatch(
            source.problem,
            self._earlier_plan(),
            first=dates.first,
            last=dates.last,
            progress=lambda day, n, count: _tell(stage=f"routing {day}", share=(n - 1) / count),
            stop=self._stop,
        )
        _tell(stage="writing the sheets", share=1)
        dispatch_outputs.write_outputs(self._run, result)

    def _earlier_plan(self) -> Plan:
        return fleetx.read_solution(self._run.parent / f"{self._task.start}/solution.nc").plan

    def _compare(self, vary: str) -> None:
        # Its finished cases are written all the same.
        with suppress(Stopped):
            fleetx.compare(
                self._run / PROBLEM,
                parse_variations([vary]),
                out=self._run,
                time_limit=self._task.time_limit,
                progress=lambda done, count, news: _tell(share=done / count, stage=news),
            )

    def _hear(self, now: Snapshot, stage: str) -> None:
        if stage != self._last_stage or time.perf_counter() > self._last_told + PAUSE:
            self._last_stage = stage
            self._last_told = time.perf_counter()
            _tell(stage=stage, share=now.seconds / self._task.time_limit, **now._asdict())

    def _wait_for_stop(self) -> None:
        # Not by reading standard input: on Windows a pending read of it blocks the loading of
        # SciPy's libraries (https://github.com/numpy/numpy/issues/24290).
        with lock_at(self._run / GO_ON):
            self._stop.set()
        if self._may_be_interrupted:
            _thread.interrupt_main()


class _AsStage(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _tell(stage=record.getMessage())


def _tell(**news: Any) -> None:
    # With the server gone, the plan must still be saved.
    with suppress(OSError):
        os.write(1, f"{json.dumps(news)}\n".encode())


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The page shows the findings, so they need not be printed as well.
    logging.getLogger("fleetx").setLevel(logging.ERROR)
    compiling = logging.getLogger("fleetx.exact.warm_up")
    compiling.setLevel(logging.WARNING)
    compiling.addHandler(_AsStage())
    spare_the_collector()
    if hasattr(os, "nice"):
        os.nice(5)  # The page and the browser come first.
    Worker(Path(sys.argv[1])).work()
