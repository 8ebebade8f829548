"""The exact method for a year of seasons: one search and one proof for each, under one fleet."""

import math
from dataclasses import replace
from itertools import chain

from threadpoolctl import threadpool_limits

from fleetx.exact.bounds.branch_and_price.year_prover import YearProof, YearProver
from fleetx.exact.bounds.lagrangian.needs import has_blind_spots, needs_kernels
from fleetx.exact.bounds.pooled import InstantBounds
from fleetx.exact.bounds.tuning import SEASONS
from fleetx.exact.closing import close_year_with_mip
from fleetx.exact.schedule import EXACT, hides_gains, stands_still
from fleetx.exact.search.other_fleets import other_owned_fleets
from fleetx.exact.search.pool import SolutionPool
from fleetx.exact.search.scales import scales_by_stop
from fleetx.exact.search.year_pool import YearPool
from fleetx.exact.search.year_search import YearExplorer
from fleetx.exact.warm_up import warm_up
from fleetx.plan.solution import OPTIMALITY_GAP, Outcome
from fleetx.prepare.estimate import priced_by_stop, relaxed
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.seasons import Seasons
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.errors import NoPlanError
from fleetx.runtime.jobs import Job, Timed, run_jobs, taking_turns
from fleetx.runtime.progress import Progress


def solve(seasons: Seasons, options: Options, progress: Progress) -> Outcome:
    shifts = any(part.travel.has_shifts for part in seasons.parts)
    warm_up(progress.clock, shifts, any(map(needs_kernels, seasons.parts)))
    with threadpool_limits(1):
        return _solve(seasons, options, progress)


def _solve(seasons: Seasons, options: Options, progress: Progress) -> Outcome:
    clock, routed = progress.clock, seasons.parts[0].travel.routed
    is_small = sum(len(part.services) for part in seasons.parts) <= EXACT.most_small_year
    end, has_waits = clock.deadlines.method, bool(seasons.waits.longest)
    bridging_end = end * (1 - EXACT.no_renting_share * seasons.most_rented.any())
    main_end = bridging_end * (1 - EXACT.changeover_share * has_waits)
    # Until the changeovers are mended, a year's cost is not that of a plan.
    shown = progress.aside() if has_waits else progress

    # Step 1: search and prove, leaving out shelf life across changeovers. By the kilometre, an
    # estimate by the stop comes first, and its trees prove nothing.
    year, trees = _first_year(seasons, options, progress.aside() if routed else shown)
    progress.report(stage="searching and proving")
    if routed:
        _improve(year, trees, options, EXACT.estimate_share * main_end, progress.aside(), is_small)
        if trees.bound >= trees.ceiling and all(part.is_whole for part in year.seasons.parts):
            raise seasons.parts[0].fleet_limit_error()
        progress.report(stage="improving the routes and proving")
        year = _by_km(seasons, year, options, shown)
    prover = _prover(seasons, None if routed else trees)
    _improve(year, prover, options, main_end, progress, is_small)
    if not year.best and prover.bound >= prover.ceiling:
        raise seasons.parts[0].fleet_limit_error()
    bound = prover.bound

    # Step 2: keep shelf life across the changeovers, and in a small problem close the gap.
    plan = _in_step(year, options, bridging_end, progress)
    if is_small and not routed:
        plan, bound = close_year_with_mip(seasons, plan, bound, progress)
    if plan is None:
        raise NoPlanError(
            "no plan within max_count and max_rented that keeps max_weeks between seasons was "
            "found in time, though one may exist: raise the time limit or those limits"
        )
    others = other_owned_fleets(year, plan, prover.bound_owning)
    statistics: dict[str, float] = {"nodes": trees.nodes}

    # Step 3: what owning for the peak would cost, from all that is known of the seasons.
    if any(line.rented for line in plan.assignments):
        progress.report(stage="pricing a fleet with no renting")
        owning = YearPool(seasons.without_renting(), year.pools, progress.aside())
        until = min(clock.seconds + max(clock.seconds, EXACT.least_grace), end)
        sooner = until - (until - clock.seconds) / 2 * has_waits
        _improve(owning, prover, options, sooner, progress.aside(), is_small)
        if owned := _in_step(owning, options, until, progress.aside()):
            statistics["cost_without_renting"] = cost = seasons.evaluate(owned).total_cost
            plan = owned if cost < seasons.evaluate(plan).total_cost else plan
    return Outcome(plan, bound, others, statistics)


def _first_year(
    seasons: Seasons, options: Options, progress: Progress
) -> tuple[YearPool, YearProver]:
    progress.report(stage="building a first plan")
    parts = [priced_by_stop(part) for part in seasons.parts]
    instants = [InstantBounds(relaxed(part)) for part in parts]
    pools = []
    for part, instant in zip(parts, instants, strict=True):
        scales = scales_by_stop(part, instant.mean_cost)
        pools.append(SolutionPool(_without_ownership(part), scales, progress.aside(), options.seed))
        pools[-1].post_first_plans()
    year = YearPool(replace(seasons, parts=tuple(parts)), pools, progress)
    return year, YearProver([*map(relaxed, parts)], instants, options.seed)


def _without_ownership(part: Prepared) -> Prepared:
    """A season's search leaves the vehicles' cost to the year. A trace keeps their order."""
    return replace(part, ownership_cost=1e-12 * part.ownership_cost)


def _prover(seasons: Seasons, trees: YearProver | None) -> YearProof:
    if trees and not any(map(has_blind_spots, seasons.parts)):
        return trees
    from fleetx.exact.bounds.lagrangian.year import YearLagrangian

    return YearLagrangian(seasons.parts, EXACT.lagrangian_share, trees)


def _by_km(seasons: Seasons, rough: YearPool, options: Options, progress: Progress) -> YearPool:
    pools = []
    for n, (part, pool) in enumerate(zip(seasons.parts, rough.pools, strict=True)):
        pool.best = rough.best.found[n] if rough.best else None
        pools.append(pool.by_km(_without_ownership(part), progress.aside(), options.seed))
        pools[-1].post_first_plans()
    year = YearPool(seasons, pools, progress)
    year.suggested = rough.best.on_hand if rough.best else None
    year.renew()
    return year


def _in_step(year: YearPool, options: Options, until: float, progress: Progress) -> Plan | None:
    """The best plan. If it leaves someone waiting too long, the search goes on within the rule."""
    if year.is_in_step():
        return year.plan()
    progress.report(stage="bridging the seasons")
    clock, whole, best = progress.clock, year.pools, year
    for turn in range(EXACT.changeover_turns):
        year = best.in_step(whole, turn, options.seed, progress)
        share = 2 / (EXACT.changeover_turns + 1 - turn)
        _improve(year, None, options, clock.seconds + share * (until - clock.seconds), progress)
        if not year.best:
            return None
        if clock.is_past(until) or (turn > 1 and year.cost >= best.cost):
            break
        best = year
    return year.plan()


def _improve(
    year: YearPool,
    prover: YearProof | None,
    options: Options,
    until: float,
    progress: Progress,
    is_small: bool = False,
) -> None:
    """One thread proves and the others search, until the gap is closed or the time is up."""
    clock, explorer = progress.clock, YearExplorer(year, until, options.cores)
    searches = [explorer.explore() for _ in range(options.cores)]
    routed = year.seasons.parts[0].travel.routed
    can_close = prover and not is_small and not any(p.travel.days.keys for p in year.seasons.parts)

    def is_done() -> bool:
        nonlocal until
        if (best := year.best) and hides_gains(year.pools, best.found, best.cost, year.idle_moves):
            return clock.is_past(until)
        if prover and prover.bound >= min(year.cost * (1 - SEASONS.closed), prover.ceiling):
            return True
        if prover and year.cost <= prover.bound * (1 + 0.999 * OPTIMALITY_GAP):
            until = min(until, (1 + EXACT.grace_share) * clock.seconds + EXACT.least_grace)
        elif (timed.has_ended if routed else not can_close) and stands_still(
            year.pools, year.idle_moves
        ):
            return True
        return clock.is_past(until)

    def tick() -> None:
        year.renew()
        progress.report(lower_bound=prover.bound if prover else None)

    proof: Job = iter(())
    if prover:
        prover.start(year)
        proof = prover.prove(year, clock, is_done)
        if options.cores == 1:
            proof = taking_turns(proof, searches[0], EXACT.year_proof_share)
    timed = Timed(proof, math.inf)
    tick()
    run_jobs([chain(timed, searches[0]), *searches[1:]], is_done, tick)
    tick()
