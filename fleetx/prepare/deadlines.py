"""When each stage of a solve must end. All the time that is kept back is reckoned here."""

from typing import NamedTuple

from fleetx.problem.options import Options
from fleetx.problem.problem import Problem
from fleetx.runtime.clock import Deadlines


class Reserves(NamedTuple):
    loading: float = 1.0  # Seconds for a command to load its method and start writing.
    writing: float = 1.5e-4  # Seconds a customer, to write the results.
    writing_routes: float = 1.9e-4  # The same, where trips have kilometres.
    tracing: float = 1.5e-3  # And on top, to trace and draw the routes on an extract.
    least_solve: float = 1.5  # Seconds that those leave for solving, or half of a shorter limit.
    checking: float = 1e-4  # Seconds a customer, to check and price plans after a stage.
    doors: float = 1.5  # A factor on that, for choosing windows and breaks.
    compacting: float = 0.08  # The share of the time for making trips compact.
    ordering: float = 0.02  # The share of the time for ordering the stops.


RESERVES = Reserves()


def deadlines_of(problem: Problem, options: Options, reading: float | None = None) -> Deadlines:
    """`reading` is the time that a command has used. Its limit must then cover writing too."""
    if (limit := options.seconds) is None:
        return Deadlines()
    count = len(problem.customers)
    checking = count * RESERVES.checking * (RESERVES.doors if problem.door_rules else 1)
    if reading is not None:
        writing = count * (RESERVES.writing_routes if problem.has_places else RESERVES.writing)
        if problem.roads:
            writing += count * RESERVES.tracing
        left = limit - reading - RESERVES.loading - writing
        limit = max(left, min(limit / 2, RESERVES.least_solve))

    def with_time_to_check(end: float) -> float:
        return max(end - checking, end / 2)

    end = with_time_to_check(limit)
    if not problem.has_places:
        return Deadlines(end, end, end)
    kept = RESERVES.ordering + (0 if options.routes(problem) else RESERVES.compacting)
    return Deadlines(with_time_to_check(end * (1 - kept)), end * (1 - RESERVES.ordering), end)
