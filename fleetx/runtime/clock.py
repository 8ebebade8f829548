"""The clock of a run."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event
from typing import NamedTuple


class Deadlines(NamedTuple):
    """When each stage of a solve must end, in seconds on its clock."""

    method: float = math.inf
    compacting: float = math.inf
    ordering: float = math.inf


class Clock:
    def __init__(self, deadlines: Deadlines | None = None, stop: Event | None = None) -> None:
        """`stop` is a caller's, and is only read."""
        self.deadlines, self._stop, self._interrupted = deadlines or Deadlines(), stop, False
        self._start, self._cpu_start = time.perf_counter(), time.process_time()

    @property
    def interrupted(self) -> bool:
        """Whether the method should return its best plan soon."""
        return self._interrupted or (self._stop is not None and self._stop.is_set())

    def interrupt(self) -> None:
        self._interrupted = True

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def cpu_seconds(self) -> float:
        """Of the whole process, over all its threads."""
        return time.process_time() - self._cpu_start

    @property
    def left(self) -> float:
        """The seconds until the method's deadline."""
        return self.deadlines.method - self.seconds

    def must_stop(self) -> bool:
        return self.is_past(self.deadlines.method)

    def is_past(self, seconds: float) -> bool:
        return self.interrupted or self.seconds >= seconds

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the time of a block, such as compiling, out of the run's."""
        seconds, cpu_seconds = self.seconds, self.cpu_seconds
        yield
        self._start = time.perf_counter() - seconds
        self._cpu_start = time.process_time() - cpu_seconds
