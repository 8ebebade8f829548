"""Solving and evaluating: the steps that are the same for every method."""

import logging
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleetx.exact.search.stop_order import order_stops
from fleetx.io.roads.routing import with_tables
from fleetx.plan import costing
from fleetx.plan.basis import basis_of
from fleetx.plan.comparison import Baseline, Comparison, compare
from fleetx.plan.costing import Evaluation
from fleetx.plan.dispatch import Dispatch
from fleetx.plan.interim import Receiver, plans_handed_to
from fleetx.plan.loyalty import Loyalty
from fleetx.plan.provenance import run_digest
from fleetx.plan.solution import Outcome, Solution
from fleetx.plan.timetable import Driver, by_season
from fleetx.prepare.deadlines import deadlines_of
from fleetx.prepare.forced_changes import without_forced_changes
from fleetx.prepare.normalise import normalised
from fleetx.prepare.prepared import Prepared, prepare, prepare_unchecked
from fleetx.prepare.seasons import Seasons, parts_of, prepare_seasons
from fleetx.problem.distances import Distances
from fleetx.problem.options import WARM_SOLVERS, DispatchOptions, Method, Options
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.problem.schema import LARGEST_NUMBER
from fleetx.problem.seasons import in_seasons, season_problems
from fleetx.runtime.clock import Clock
from fleetx.runtime.errors import FleetLimitError, InputError, NoPlanError
from fleetx.runtime.progress import Listener, Progress

if TYPE_CHECKING:
    from fleetx.dispatching.run import DayListener

# Imported on use, since linopy and Numba each take a second to load.
_MODULES = {
    "exact": "fleetx.exact.solve",
    "fo": "fleetx.paper.fix_and_optimize",
    "pss": "fleetx.paper.problem_space_search",
    "mip": "fleetx.paper.mip",
}


def solve(
    problem: Problem,
    method: Method = "exact",
    *,
    progress: Listener | None = None,
    stop: threading.Event | None = None,
    on_plan: Receiver | None = None,
    start: Plan | None = None,
    keep: bool | float = False,
    **options: Any,
) -> Solution:
    """Find a plan, check it and price it. The keywords are the fields of `Options`.

    Ctrl-C or setting `stop` ends the search, and the best plan so far is returned with
    `interrupted` set. `on_plan` gets better solutions as they are found, and last the result.
    The search begins with as much of the plan `start` as suits the problem. With `keep`, the
    customers keep its days and vehicles unless a move saves a good deal, or more than that number.
    """
    checked = Options.checked(method=method, **options)
    problem = with_tables(normalised(problem))
    starts = [in_seasons(problem, start)] if start else []
    loyalty = None if keep is False else _loyalty_to_start(problem, checked, starts, keep)
    return run(
        problem, checked, progress, neighbours=starts, stop=stop, on_plan=on_plan, loyalty=loyalty
    )


def _loyalty_to_start(
    problem: Problem, options: Options, starts: Sequence[Plan], keep: object
) -> Loyalty:
    if not isinstance(keep, int | float) or not 0 <= keep <= LARGEST_NUMBER:
        raise InputError(f"option keep: should be True, False or a cost from 0 up, not {keep!r}")
    if not starts:
        raise InputError("option keep: give the plan to keep as start")
    if options.method != "exact":
        raise InputError(f"option keep: {options.method} cannot keep a plan. Use the method exact")
    return Loyalty.to_start(problem, starts[0], None if keep is True else float(keep))


def run(
    problem: Problem,
    options: Options,
    listener: Listener | None,
    reading: float | None = None,
    baseline: Baseline | None = None,
    neighbours: Sequence[Plan] = (),
    stop: threading.Event | None = None,
    on_plan: Receiver | None = None,
    loyalty: Loyalty | None = None,
) -> Solution:
    """Solve a problem that is normalised and has its road tables, as the reader gives it.

    `reading` is the time that a command has used, which counts towards its limit.
    The method starts from the problem's `today`, whose `baseline` a caller may have at hand, and
    from the plans of like problems. With no other `loyalty`, it stays near that baseline.
    """
    if options.solver not in WARM_SOLVERS:
        from fleetx.paper.solvers.registry import get_ready

        get_ready(options)
    clock = Clock(deadlines_of(problem, options, reading), stop)
    progress = Progress(clock, listener)
    starts = [*neighbours]
    if problem.today:
        baseline = baseline or baseline_of(problem, problem.today)
        starts.insert(0, baseline.plan)
        _tell_of_faults(baseline.evaluation.violations)
    if baseline and not loyalty:
        loyalty = Loyalty.to_today(problem, baseline.plan)

    def planner(stated: Problem, more_starts: Sequence[Plan], progress: Progress) -> Outcome:
        whole = prepared if stated is problem else prepared_of(stated)
        free, forced = without_forced_changes(stated, parts_of(whole))
        planned = (prepared_of(free) if forced else whole).starting_from([*starts, *more_starts])
        outcome = _solved(planned.loyal_to(loyalty), options, progress.plus(forced)).plus(forced)
        # An extension's rows may go by the vehicles' names.
        if loyalty and not outcome.extension:
            return replace(outcome, plan=loyalty.named(outcome.plan))
        return outcome

    sizing = None
    try:
        prepared = prepared_of(problem)
        with _ctrl_c_stops(clock), plans_handed_to(on_plan, problem, options.to_store(), progress):
            if problem.orders:
                from fleetx.dispatching.fill_rate import sized_by_dispatch

                outcome, sizing = sized_by_dispatch(problem, prepared, planner, options, progress)
            else:
                outcome = planner(problem, [], progress)
    except FleetLimitError as error:
        progress.report(stage="finding a fleet that is enough")
        *others, last = error.causes
        raise FleetLimitError(*others, last + _what_would_do(problem, clock)) from None
    plan = replace(outcome.plan, basis=basis_of(problem))
    result = prepared.evaluate(plan)
    if not result.feasible and problem.lacks_roads and options.method != "exact":
        raise NoPlanError(
            f"{options.method} plans without knowing the roads, and its plan needs a missing one: "
            f"{result.violations[0]}. Use the default method, exact."
        )
    if not result.feasible:
        raise RuntimeError(f"{options.method} made an invalid plan: {result.violations[0]}")
    extension_cost = outcome.extension(plan) if outcome.extension else None
    result = result.with_extension(extension_cost)
    outcome = outcome.with_checked_bounds(result.total_cost, options.method)
    bound = outcome.lower_bound
    solution = Solution(
        problem=problem,
        plan=plan,
        options=options.to_store(),
        seconds=clock.seconds,
        lower_bound=bound,
        history=progress.history_ending_at(result.total_cost, bound),
        other_fleets=outcome.other_fleets,
        interrupted=clock.interrupted,
        statistics=outcome.statistics | {"cpu_seconds": clock.cpu_seconds},
        extension_cost=extension_cost,
        sizing=sizing,
        draw_costs=outcome.draw_costs,
        code_digest=run_digest(problem, options, outcome.statistics),
    ).checked_as(result, prepared.distances)
    if on_plan:
        on_plan(solution)
    return solution


def prepared_of(problem: Problem) -> Prepared | Seasons:
    return prepare_seasons(problem) if problem.is_seasonal else prepare(problem)


def _solved(prepared: Prepared | Seasons, options: Options, progress: Progress) -> Outcome:
    planned = [part if options.method == "exact" else part.linear() for part in parts_of(prepared)]
    with progress.clock.paused():
        method = import_module(_MODULES[options.method]).solve
    if isinstance(prepared, Seasons):
        from fleetx.runners.seasonal import solve_by_season

        return solve_by_season(method, prepared, options, progress)
    if prepared.problem.has_places:
        from fleetx.runners.geography import solve_with_geography

        return solve_with_geography(method, prepared, planned[0], options, progress)
    return method(planned[0], options, progress)


def _what_would_do(problem: Problem, clock: Clock) -> str:
    """A sentence to add, with limits under which a plan was found."""
    from fleetx.exact.small_fleet import vehicles_to_add

    seasons = season_problems(problem)
    parts = [prepare_unchecked(season) for season in seasons if season.customers]
    more = vehicles_to_add(parts, clock)
    if more is None or not more.any():
        return ""
    limits = " and ".join(
        f"{(kind.max_count or 0) + extra} for {kind.name}"
        for kind, extra in zip(problem.vehicle_types, more, strict=True)
        if extra
    )
    when = " for each season" if len(seasons) > 1 else ""
    return f". A max_count of {limits} would be enough{when}"


def evaluate(problem: Problem, plan: Plan) -> Evaluation:
    """Price any plan and list the rules that it breaks.

    Where the order of the stops matters, a day whose order the plan does not give gets a good one.
    """
    return as_driven(with_tables(normalised(problem)), plan)[1]


def dispatch(
    problem: Problem | str | os.PathLike[str],
    plan: Plan | str | os.PathLike[str],
    *,
    first: date | str | None = None,
    last: date | str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: "DayListener | None" = None,
    stop: threading.Event | None = None,
) -> Dispatch:
    """Route each date's real orders with the plan's fleet. Either may be given by its path.

    Ctrl-C or setting `stop` keeps the dates that are done.
    """
    from fleetx.dispatching import run as dispatching
    from fleetx.io.read.problem_file import read_to_dispatch
    from fleetx.io.stored.plan_file import read_plan

    given = DispatchOptions.checked(first=first, last=last, time_limit=time_limit, seed=seed)
    if not isinstance(problem, Problem):
        source, dates = read_to_dispatch(Path(problem), None, (given.first, given.last))
        problem = source.problem
        given = given.model_copy(update={"first": dates[0], "last": dates[1]})
    problem = with_tables(normalised(problem))
    plan = in_seasons(problem, plan) if isinstance(plan, Plan) else read_plan(plan, problem)
    clock = Clock(stop=stop)
    with _ctrl_c_stops(clock):
        return dispatching.dispatch(problem, plan, given, clock, progress)


def baseline_of(problem: Problem, today: Plan) -> Baseline:
    """Today's plan under this problem's rules and prices. To go on with it is no change."""
    plan, priced = as_driven(problem, in_seasons(problem, today))
    costs = {part: 0.0 if part == "change" else cost for part, cost in priced.costs.items()}
    return Baseline(plan, replace(priced, costs=costs))


def against_today(solution: Solution) -> Comparison | None:
    """None if its problem has no `today`."""
    problem = solution.problem
    return compare(*baseline_of(problem, problem.today), solution) if problem.today else None


def _tell_of_faults(violations: Sequence[str]) -> None:
    if violations:
        first, *others = violations
        rest = f". `fleetx evaluate` lists {len(others):,} more" if others else ""
        logging.getLogger(__name__).warning(f"today's plan must be mended: {first}{rest}")


def as_driven(problem: Problem, plan: Plan) -> tuple[Plan, Evaluation]:
    """The plan with its stops in order, and its evaluation."""
    distances = Distances(problem)
    if problem.priced_by_km or problem.day_rules:
        ordered = [
            order_stops(Driver(season, part, distances), part, keep_given=True)
            for season, part in by_season(problem, plan)
        ]
        plan = replace(Plan.joined(ordered), assignments=plan.assignments, basis=plan.basis)
    checked = costing.evaluate(problem, plan, distances)
    return plan, costing.with_replay(checked, problem, plan, distances)


@contextmanager
def _ctrl_c_stops(clock: Clock) -> Iterator[None]:
    """The first Ctrl-C asks the method to stop; a second raises `KeyboardInterrupt` as usual."""
    usual = signal.default_int_handler
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not usual:
        yield
        return

    def stop(*_: object) -> None:
        clock.interrupt()
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
