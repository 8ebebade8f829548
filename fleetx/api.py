"""Solving and evaluating: the steps that are the same for every method."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from fleetx.core import costing
from fleetx.core.costing import Evaluation
from fleetx.core.options import Method, Options
from fleetx.core.plan import Plan
from fleetx.core.problem import Problem
from fleetx.core.progress import Listener, Progress
from fleetx.core.solution import Outcome, Solution
from fleetx.prepare.feasibility import check_feasibility
from fleetx.search.stop_order import order_stops

Solver = Callable[[Problem, Options, Progress], Outcome]

# Imported on use, since linopy and Numba each take a second to load.
_MODULES = {
    "exact": "fleetx.methods.exact",
    "fo": "fleetx.methods.fix_and_optimize",
    "pss": "fleetx.methods.problem_space_search",
    "mip": "fleetx.methods.mip",
}


def solve(
    problem: Problem, method: Method = "exact", *, progress: Listener | None = None, **options: Any
) -> Solution:
    """Find a plan, check it and price it. The keywords are the fields of `Options`.

    Ctrl-C ends the search, and the best plan so far is returned with `interrupted` set.
    """
    settings = Options.checked(method=method, **options)
    check_feasibility(problem)
    run: Solver = import_module(_MODULES[method]).solve
    clock = Progress(progress)
    with _ctrl_c_stops(clock):
        if problem.has_distances:
            from fleetx.methods.geography import solve_with_geography

            outcome = solve_with_geography(run, problem, settings, clock)
        else:
            outcome = run(problem, settings, clock)
    result = costing.evaluate(problem, outcome.plan)
    if not result.feasible:
        raise RuntimeError(f"{method} made an invalid plan: {result.violations[0]}")
    bound = None if outcome.lower_bound is None else min(outcome.lower_bound, result.total_cost)
    return Solution(
        problem=problem,
        plan=outcome.plan,
        options=settings,
        seconds=clock.seconds,
        lower_bound=bound,
        history=clock.history_ending_at(result.total_cost, bound),
        other_fleets=outcome.other_fleets,
        interrupted=clock.interrupted,
        statistics=outcome.statistics | {"cpu_seconds": clock.cpu_seconds},
    )


def evaluate(problem: Problem, plan: Plan) -> Evaluation:
    """Price any plan and list the rules that it breaks.

    Where kilometres are priced, a trip whose stop order the plan does not give gets a short one.
    """
    return costing.evaluate(problem, ready_to_price(problem, plan))


def ready_to_price(problem: Problem, plan: Plan) -> Plan:
    return order_stops(problem, plan, keep_given=True) if problem.priced_by_km else plan


@contextmanager
def _ctrl_c_stops(progress: Progress) -> Iterator[None]:
    """The first Ctrl-C asks the method to stop; a second raises `KeyboardInterrupt` as usual."""
    usual = signal.default_int_handler
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not usual:
        yield
        return

    def stop(*_: object) -> None:
        progress.interrupted = True
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
