"""The clock of a run, and the record of its cost and bound."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import NamedTuple


class Snapshot(NamedTuple):
    """The best cost and bound at one moment. Either is None until there is one."""

    seconds: float
    cost: float | None
    lower_bound: float | None


Listener = Callable[[Snapshot, str], None]
"""Called with the state of the run and a few words on what it is doing, from any thread."""


class Progress:
    """What a method tells its caller while it runs. Threads may share it."""

    def __init__(self, listener: Listener | None = None) -> None:
        self.history: list[Snapshot] = []
        self.interrupted = False
        """Set on Ctrl-C: the method should return its best plan soon."""
        self._listener = listener
        self._stage = ""
        self._start, self._cpu_start = time.perf_counter(), time.process_time()
        self._lock = threading.Lock()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def cpu_seconds(self) -> float:
        """Of the whole process, over all its threads."""
        return time.process_time() - self._cpu_start

    def must_stop(self, time_limit: float | None) -> bool:
        return self.interrupted or (time_limit is not None and self.seconds >= time_limit)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the time of a block, such as compiling, out of the run's."""
        seconds, cpu_seconds = self.seconds, self.cpu_seconds
        yield
        self._start = time.perf_counter() - seconds
        self._cpu_start = time.process_time() - cpu_seconds

    def aside(self) -> "Progress":
        """For work on a stand-in problem: the same clock and stages, but costs that don't count."""
        return _Aside(self)

    def report(
        self, *, cost: float | None = None, lower_bound: float | None = None, stage: str = ""
    ) -> None:
        """Note a feasible plan's cost, a proven bound or a new stage. Worse values are ignored."""
        with self._lock:
            last = self.history[-1] if self.history else Snapshot(0, None, None)
            now = Snapshot(
                self.seconds,
                min((c for c in (last.cost, cost) if c is not None), default=None),
                max((b for b in (last.lower_bound, lower_bound) if b is not None), default=None),
            )
            if now[1:] != last[1:]:
                self.history.append(now)
            self._stage = stage or self._stage
            if self._listener:
                self._listener(now, self._stage)

    def history_ending_at(self, cost: float, bound: float | None) -> tuple[Snapshot, ...]:
        """The history, closed by the checked result. Rounding cannot take an entry past that."""
        self.report(cost=cost, lower_bound=bound)
        entries = (
            Snapshot(
                entry.seconds,
                None if entry.cost is None else max(entry.cost, cost),
                None
                if entry.lower_bound is None or bound is None
                else min(entry.lower_bound, bound),
            )
            for entry in self.history[:-1]
        )
        return (*entries, Snapshot(self.seconds, cost, bound))


class _Aside(Progress):
    def __init__(self, main: Progress) -> None:
        super().__init__(lambda _, stage: main.report(stage=stage))
        self._main = main

    @property
    def seconds(self) -> float:
        return self._main.seconds

    def must_stop(self, time_limit: float | None) -> bool:
        return self._main.must_stop(time_limit)

    def paused(self) -> AbstractContextManager[None]:  # type: ignore[override]
        return self._main.paused()
