"""What any method needs before and after it, where the problem has places."""

from collections.abc import Callable
from dataclasses import replace

from fleetx.core.options import Options
from fleetx.core.progress import Progress
from fleetx.core.solution import Outcome
from fleetx.methods.warm_up import warm_up
from fleetx.prepare.estimate import priced_by_stop
from fleetx.prepare.prepared import Prepared
from fleetx.search.compaction import compact_trips
from fleetx.search.stop_order import order_stops

Method = Callable[[Prepared, Options, Progress], Outcome]


def solve_with_geography(
    method: Method, prepared: Prepared, options: Options, progress: Progress
) -> Outcome:
    """Run the method, make its trips compact where that is free, and order the stops."""
    clock, distances = progress.clock, prepared.travel.distances
    assert distances
    warm_up(clock)
    if options.routes(prepared.problem):
        outcome = method(prepared, options, progress)
        plan = outcome.plan
    else:
        by_stop = priced_by_stop(prepared)
        if by_stop is prepared:
            outcome = method(prepared, options, progress)
        else:
            # The stand-in's costs and bound say nothing certain about the true cost.
            outcome = replace(method(by_stop, options, progress.aside()), lower_bound=None)
        progress.report(stage="making trips compact")
        plan = compact_trips(by_stop, outcome.plan, options.seed, clock)
    progress.report(stage="ordering the stops")
    return replace(outcome, plan=order_stops(distances, plan, clock=clock))
