"""A search for plans beside a proof of bounds. A steady problem is a year of one season."""

import numpy as np

from fleetx.exact.bounds.lagrangian.needs import needs_kernels
from fleetx.exact.bounds.pooled import best_pooled, whole_fleet
from fleetx.exact.bounds.prover import Prover
from fleetx.exact.bridging import bridged
from fleetx.exact.closing import close_with_mip
from fleetx.exact.keeping import Keeper, keeping_share
from fleetx.exact.schedule import EXACT, improve, is_small
from fleetx.exact.search.fleet_search import Explorer
from fleetx.exact.search.nested_intervals import nested_patterns
from fleetx.exact.search.other_fleets import other_fleets
from fleetx.exact.search.pool import SolutionPool
from fleetx.exact.search.scales import scales_of
from fleetx.exact.search.tuning import NESTED
from fleetx.exact.search.year_pool import YearPool
from fleetx.exact.warm_up import warm_up
from fleetx.plan.provenance import CLOSING_MIP
from fleetx.plan.solution import Outcome
from fleetx.prepare.estimate import priced_by_stop, relaxed
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.seasons import Seasons
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.errors import NoPlanError
from fleetx.runtime.jobs import run_jobs
from fleetx.runtime.progress import Progress


def solve(prepared: Prepared, options: Options, progress: Progress) -> Outcome:
    return solve_year(Seasons.steady(prepared), options, progress)


def solve_year(seasons: Seasons, options: Options, progress: Progress) -> Outcome:
    clock = progress.clock
    has_waits = bool(seasons.waits.longest)
    has_carrier = not all(part.services.needs_vehicle.all() for part in seasons.parts)
    may_rent = seasons.most_rented.any()
    renting_end = clock.deadlines.method * (1 - EXACT.no_carrier_share if has_carrier else 1)
    keeping_end = renting_end * (1 - EXACT.no_renting_share if may_rent else 1)
    bridging_end = keeping_end * (1 - keeping_share(seasons))
    main_share = 1 - EXACT.changeover_share if has_waits else 1
    main_end = bridging_end * main_share
    # Where the user has asked to stay near a plan, the plans that ignore that are not shown.
    loyalty = seasons.parts[0].loyalty
    free = progress.aside() if loyalty and loyalty.is_firm else progress

    # Step 1: greedy plans. Until the changeovers are mended, a year's cost is not that of a plan.
    year = first_plans(seasons, options.seed, free.aside() if has_waits else free)

    # Step 2: one thread proves, and the others search. Each side prunes with the other's results.
    free.report(stage="searching and proving")
    prover = Prover(year, options.seed, clock, main_end)
    keeper = None
    if loyalty and loyalty.steers:
        keeper = Keeper(year, loyalty, prover, options, progress)
        if loyalty.is_firm:
            keeper.show_the_known()
    improve(year, prover, options.cores, main_end, free)
    if not year.best and bridging_end < keeping_end:
        bridging_end = keeping_end
        improve(year, prover, options.cores, bridging_end * main_share, free)
    if not year.best and prover.bound >= prover.ceiling:
        raise seasons.parts[0].fleet_limit_error()

    # Step 3: keep shelf life across the changeovers, and in a small problem close the gap.
    plan = bridged(year, prover, options, bridging_end, free)
    bound = prover.bound
    statistics: dict[str, float] = {}
    if is_small(seasons) and (closed := close_with_mip(seasons, plan, bound, free)):
        plan, bound = closed
        statistics[CLOSING_MIP] = 1
    if plan is None:
        raise _no_plan_error(seasons)

    # Step 4: with a plan to stay near, weigh what it costs to leave that.
    if keeper:
        plan = keeper.search(plan, bound, keeping_end)
        year = keeper.year

    # Step 5, for the report: the nearest other fleets, owning for the peak, and no carrier.
    progress.report(stage="pricing other fleets")
    until = min(clock.seconds + EXACT.other_fleets_share * (clock.seconds + 1), keeping_end)
    trials = Explorer(year, prover.bounds_of, keeping_end, threads=1).try_neighbours()
    run_jobs([trials], lambda: clock.is_past(until), tick=lambda: None)
    others = other_fleets(year, plan, prover.bound_owning)
    statistics["nodes"] = sum(tree.nodes for season in prover.routes for tree in season.trees)
    rivals: dict[str, Plan | None] = {}
    if any(line.rented for line in plan.assignments):
        rivals["renting"] = _without_renting(year, prover, options, renting_end, progress)
    if plan.carried:
        rivals["carrier"], figures = _without_carrier(seasons, plan, options, progress)
        statistics |= figures
    for what, rival in rivals.items():
        if rival:
            statistics[f"cost_without_{what}"] = cost = seasons.evaluate(rival).total_cost
            if keeper:
                plan = keeper.best_with(rival)
            elif cost < seasons.evaluate(plan).total_cost:
                plan = rival
    return Outcome(plan, bound, others, statistics)


def first_plans(seasons: Seasons, seed: int, progress: Progress) -> YearPool:
    """An instant estimate by the stop sets the scales of the search, and suggests a fleet."""
    parts = seasons.parts
    for part in parts:
        warm_up(progress.clock, lagrangian=needs_kernels(part), doors=bool(part.travel.days.doors))
    progress.report(stage="building a first plan")
    pools = []
    fleets = []
    for part in parts:
        by_stop = relaxed(priced_by_stop(part))
        estimate = best_pooled(by_stop)
        scales = scales_of(part, estimate.mean_cost, estimate.deliveries)
        trips = estimate.fleet @ part.travel.days.max_trips * part.services.days.sizes.sum()
        may_nest = part.travel.routed and estimate.deliveries.sum() >= NESTED.least_stops * trips
        nested = nested_patterns(by_stop, lambda p: best_pooled(p).bound) if may_nest else None
        pools.append(SolutionPool(part, scales, seed, nested, estimate.deliveries))
        fleets.append(whole_fleet(part, estimate.fleet))
    year = YearPool(seasons, pools, progress)
    year.suggest(np.array(fleets))
    for pool, fleet in zip(pools, fleets, strict=True):
        pool.post_first_plans(fleet, progress.clock)
    return year


def _without_renting(
    year: YearPool, prover: Prover, options: Options, end: float, progress: Progress
) -> Plan | None:
    """It starts from all that is known of the seasons."""
    progress.report(stage="pricing a fleet with no renting")
    owning = YearPool(year.seasons.without_renting(), year.pools, progress.aside())
    prover.turn_to(owning)
    used = year.best.on_hand if year.best else year.seasons.most_rented
    owning.suggest(np.minimum(used, year.seasons.most_owned))
    return _searched_briefly(owning, prover, options, end)


def _without_carrier(
    seasons: Seasons, plan: Plan, options: Options, progress: Progress
) -> tuple[Plan | None, dict[str, float]]:
    """It starts from the best plan's trips. Those whom no vehicle can serve stay as they are."""
    progress.report(stage="pricing a plan with no carrier")
    clock = progress.clock
    driven = seasons.without_carrier().starting_from([plan])
    if driven.waits.hopeless() or clock.must_stop():
        return None, {}
    year = first_plans(driven, options.seed, progress.aside())
    end = clock.deadlines.method
    prover = Prover(year, options.seed, clock, end)
    rival = _searched_briefly(year, prover, options, end)
    forced = {line.customer for line in rival.carried} if rival else ()
    return rival, {"only_by_carrier": len(forced), "cost_bound_without_carrier": prover.bound}


def _searched_briefly(year: YearPool, prover: Prover, options: Options, end: float) -> Plan | None:
    """For at most as long as the run has taken so far."""
    now = year.progress.clock.seconds
    until = min(now + max(now, EXACT.least_grace), end)
    # Changeovers may need mending, which gets half of that.
    sooner = (now + until) / 2 if year.seasons.waits.longest else until
    improve(year, prover, options.cores, sooner, year.progress)
    return bridged(year, prover, options, until, year.progress)


def _no_plan_error(seasons: Seasons) -> NoPlanError:
    rule = "within max_count"
    remedy = "raise the time limit or max_count"
    if seasons.distances.missing is not None:
        rule = "that keeps to the roads of the table"
        remedy = f"fill in missing roads, or {remedy}"
    elif seasons.problem.is_seasonal:
        rule += " and max_rented that keeps max_weeks between seasons"
        remedy = "raise the time limit or those limits"
    return NoPlanError(f"no plan {rule} was found in time, though one may exist: {remedy}")
