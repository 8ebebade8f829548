"""What any method needs before and after it, where customers have places."""

from collections.abc import Callable
from dataclasses import replace

from fleetx.exact.search.compaction import compact_trips
from fleetx.exact.search.stop_order import order_stops
from fleetx.exact.warm_up import warm_up
from fleetx.plan.solution import Outcome
from fleetx.plan.timetable import Driver
from fleetx.prepare.estimate import priced_by_stop
from fleetx.prepare.prepared import Prepared
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.progress import Progress

Method = Callable[[Prepared, Options, Progress], Outcome]


def solve_with_geography(
    method: Method, prepared: Prepared, planned: Prepared, options: Options, progress: Progress
) -> Outcome:
    """Run the method, make its trips compact where that is free, and order the stops.

    `planned` is as much of the problem as the method can take.
    """
    warm_up(progress.clock, doors=bool(planned.travel.days.doors))
    solved = planned if options.routes(prepared.problem) else priced_by_stop(planned)
    if solved is planned:
        outcome = method(planned, options, progress)
    else:
        outcome = method(solved, options, progress.aside()).of_a_stand_in()
    if outcome.extension:
        return replace(outcome, plan=only_ordered(prepared, outcome.plan, progress))
    return replace(outcome, plan=tidied(prepared, solved, outcome.plan, options, progress))


def tidied(
    prepared: Prepared, solved: Prepared, plan: Plan, options: Options, progress: Progress
) -> Plan:
    if not options.routes(prepared.problem):
        progress.report(stage="making trips compact")
        plan = compact_trips(solved, plan, options.seed, progress.clock)
    return only_ordered(prepared, plan, progress)


def only_ordered(prepared: Prepared, plan: Plan, progress: Progress) -> Plan:
    """Each customer keeps its vehicle and its days, as the rows of an extension need."""
    progress.report(stage="ordering the stops")
    driver = Driver(prepared.problem, plan, prepared.travel.distances)
    return order_stops(driver, plan, clock=progress.clock)
