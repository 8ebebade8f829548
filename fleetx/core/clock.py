"""The clock of a run. All the time that is kept back for finishing is reckoned here."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from fleetx.core.options import Options
from fleetx.core.problem import Problem


class Reserves(NamedTuple):
    loading: float = 1.0  # Seconds for a command to load its method and start writing.
    writing: float = 2.5e-4  # Seconds a customer, to write the results.
    writing_routes: float = 4.5e-4  # The same, where trips have kilometres.
    least_solve: float = 1.5  # Seconds that those leave for solving, or half of a shorter limit.
    checking: float = 1e-4  # Seconds a customer, to check and price plans after a stage.
    compacting: float = 0.08  # The share of the time for making trips compact.
    ordering: float = 0.02  # The share of the time for ordering the stops.


RESERVES = Reserves()


class Deadlines(NamedTuple):
    """When each stage of a solve must end, in seconds on its clock."""

    method: float = math.inf
    compacting: float = math.inf
    ordering: float = math.inf


def needs_tidying(problem: Problem) -> bool:
    """Whether plans of equal cost can differ in worth, so that stages follow the method."""
    return problem.has_places or any(customer.visits_per_week for customer in problem.customers)


def needs_compacting(problem: Problem, options: Options) -> bool:
    return not options.routes(problem) or any(c.visits_per_week for c in problem.customers)


def deadlines_of(problem: Problem, options: Options, reading: float | None = None) -> Deadlines:
    """`reading` is the time that a command has used. Its limit must then cover writing too."""
    if (limit := options.seconds) is None:
        return Deadlines()
    count, placed = len(problem.customers), problem.has_places
    if reading is not None:
        writing = count * (RESERVES.writing_routes if placed else RESERVES.writing)
        left = limit - reading - RESERVES.loading - writing
        limit = max(left, min(limit / 2, RESERVES.least_solve))

    def with_time_to_check(end: float) -> float:
        return max(end - count * RESERVES.checking, end / 2)

    end = with_time_to_check(limit)
    if not needs_tidying(problem):
        return Deadlines(end, end, end)
    kept = RESERVES.ordering + RESERVES.compacting * needs_compacting(problem, options)
    return Deadlines(with_time_to_check(end * (1 - kept)), end * (1 - RESERVES.ordering), end)


class Clock:
    def __init__(self, deadlines: Deadlines | None = None) -> None:
        self.deadlines = deadlines or Deadlines()
        self.interrupted = False
        """Set on Ctrl-C: the method should return its best plan soon."""
        self._start, self._cpu_start = time.perf_counter(), time.process_time()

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
