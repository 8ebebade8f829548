"""The clock of a run."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from threading import Event, Lock, local
from typing import NamedTuple


class _Delegated:
    """The CPU seconds that other processes have spent for this one."""

    lock = Lock()
    in_all = 0.0
    by_thread = local()


def count_cpu_seconds(seconds: float) -> None:
    """Count what another process has spent for this thread."""
    _Delegated.by_thread.seconds = getattr(_Delegated.by_thread, "seconds", 0.0) + seconds
    with _Delegated.lock:
        _Delegated.in_all += seconds


def thread_seconds() -> float:
    return time.thread_time() + getattr(_Delegated.by_thread, "seconds", 0.0)


def _process_seconds() -> float:
    return time.process_time() + _Delegated.in_all


class Deadlines(NamedTuple):
    """When each stage of a solve must end, in seconds on its clock."""

    method: float = math.inf
    compacting: float = math.inf
    ordering: float = math.inf


class Clock:
    def __init__(self, deadlines: Deadlines | None = None, stop: Event | None = None) -> None:
        """`stop` is a caller's, and is only read."""
        self.deadlines = deadlines or Deadlines()
        self._stop = stop
        self._interrupted = False
        self._whole: Clock | None = None
        self._start = time.perf_counter()
        self._cpu_start = _process_seconds()

    @property
    def interrupted(self) -> bool:
        """Whether the method should return its best plan soon."""
        if self._whole and self._whole.interrupted:
            return True
        return self._interrupted or (self._stop is not None and self._stop.is_set())

    def part(self, share: float, kept_back: float) -> "Clock":
        """From 0, for one of several solves. It has this share of the time that is left."""
        end = self.deadlines.ordering
        part = Clock()
        if end < math.inf:
            left = max(end - self.seconds, 0)
            seconds = max(share * left - kept_back, share * left / 2)
            part.deadlines = Deadlines(*(seconds * deadline / end for deadline in self.deadlines))
        part._whole = self
        return part

    def interrupt(self) -> None:
        self._interrupted = True

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def cpu_seconds(self) -> float:
        """Of the whole process, over all its threads and its solvers' processes."""
        return _process_seconds() - self._cpu_start

    @property
    def left(self) -> float:
        """The seconds until the method's deadline."""
        return self.deadlines.method - self.seconds

    def must_stop(self) -> bool:
        return self.is_past(self.deadlines.method)

    def is_past(self, seconds: float) -> bool:
        return self.interrupted or self.seconds >= seconds

    def share_used(self, started: float, seconds: float) -> Callable[[], float]:
        """It tells how much of so many seconds is gone, from 0 to 1 and on. A stop uses up all."""
        return lambda: 1 if self.interrupted or seconds <= 0 else (self.seconds - started) / seconds

    @contextmanager
    def with_at_least(self, seconds: float) -> Iterator[None]:
        """Within a block, the method's deadline is no nearer than this."""
        usual = self.deadlines
        self.deadlines = usual._replace(method=max(usual.method, self.seconds + seconds))
        try:
            yield
        finally:
            self.deadlines = usual

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the time of a block, such as compiling, out of the run's."""
        seconds, cpu_seconds = self.seconds, self.cpu_seconds
        with self._whole.paused() if self._whole else nullcontext():
            yield
        self._start = time.perf_counter() - seconds
        self._cpu_start = _process_seconds() - cpu_seconds
