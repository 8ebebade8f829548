"""Handing a caller the plans of a search that is still running."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

from fleetx.plan.basis import basis_of
from fleetx.plan.costing import evaluate
from fleetx.plan.solution import Outcome, Solution
from fleetx.problem.distances import Distances
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.runtime.progress import Progress

Receiver = Callable[[Solution], None]
# Between two plans: the least seconds, and so many times what the last took to check and hand over.
LEAST_PAUSE = 0.1
PAUSE_FACTOR = 8


@contextmanager
def plans_handed_to(
    receiver: Receiver | None, problem: Problem, options: Options, progress: Progress
) -> Iterator[None]:
    """Each is checked first. If the receiver raises, the search ends and the error is passed on."""
    if not receiver:
        yield
        return
    latest = deque[Callable[[], Plan]](maxlen=1)
    ended = threading.Event()

    def hand_over() -> None:
        basis = basis_of(problem)
        distances = Distances(problem)
        pause = LEAST_PAUSE
        while not ended.wait(pause):
            started = time.perf_counter()
            bound = progress.lower_bound
            plan = replace(latest.pop()(), basis=basis) if latest else None
            if plan and (result := evaluate(problem, plan, distances)).feasible:
                outcome = Outcome(plan, bound)
                bound = outcome.with_checked_bounds(result.total_cost, options.method).lower_bound
                solution = Solution(problem, plan, options, progress.clock.seconds, bound)
                receiver(solution.checked_as(result, distances))
            pause = max(LEAST_PAUSE, PAUSE_FACTOR * (time.perf_counter() - started))

    progress.offer = latest.append
    with ThreadPoolExecutor(1) as pool:
        handing = pool.submit(hand_over)
        handing.add_done_callback(
            lambda _: progress.clock.interrupt() if handing.exception() else None
        )
        try:
            yield
        finally:
            ended.set()
    handing.result()
