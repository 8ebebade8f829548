"""What any method needs before and after it, where the problem has places."""

from collections.abc import Callable
from dataclasses import replace

from fleetx.core.options import Options
from fleetx.core.problem import Problem
from fleetx.core.progress import Progress
from fleetx.core.solution import Outcome
from fleetx.methods.warm_up import warm_up
from fleetx.prepare.estimate import priced_by_stop
from fleetx.search.compaction import compact_trips
from fleetx.search.stop_order import order_stops

# Shares of the time limit that are kept back.
COMPACTING_SHARE, ORDERING_SHARE = 0.08, 0.02


def solve_with_geography(
    method: Callable[[Problem, Options, Progress], Outcome],
    problem: Problem,
    options: Options,
    progress: Progress,
) -> Outcome:
    """Run the method, make its trips compact where that is free, and order the stops."""
    warm_up(progress)
    limit = options.seconds
    routes_itself = problem.priced_by_km and options.method == "exact"
    if limit:
        limit = max(limit - 1e-4 * len(problem.customers), limit / 2)
        kept = ORDERING_SHARE + (0 if routes_itself else COMPACTING_SHARE)
        options = options.model_copy(update={"time_limit": limit * (1 - kept)})

    if routes_itself or not problem.priced_by_km:
        solved, outcome = problem, method(problem, options, progress)
    else:
        # The stand-in's costs and bound say nothing certain about the true cost.
        solved = priced_by_stop(problem)
        outcome = replace(method(solved, options, progress.aside()), lower_bound=None)

    plan = outcome.plan
    if not routes_itself:
        progress.report(stage="making trips compact")
        started = progress.seconds
        budget = max(limit * (1 - ORDERING_SHARE) - started, 1e-3) if limit else float("inf")

        def urgency() -> float:
            # Half speed is allowed, so that the clock seldom has a say in the result.
            return 1 if progress.interrupted else 2 * (progress.seconds - started) / budget - 1

        plan = compact_trips(solved, plan, options.seed, urgency)
    progress.report(stage="ordering the stops")
    return replace(
        outcome, plan=order_stops(problem, plan, must_stop=lambda: progress.must_stop(limit))
    )
