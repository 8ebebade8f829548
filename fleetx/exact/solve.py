"""A search for plans beside a branch and price for bounds. It can stop at any time."""

import math
from itertools import chain

from threadpoolctl import threadpool_limits

from fleetx.exact.bounds.branch_and_price.prover import Prover
from fleetx.exact.bounds.fleet_choice import FleetPrices
from fleetx.exact.bounds.lagrangian.needs import has_blind_spots, needs_kernels
from fleetx.exact.bounds.pooled import InstantBounds
from fleetx.exact.closing import close_with_mip
from fleetx.exact.schedule import EXACT, Schedule, briefly, hides_gains, stands_still
from fleetx.exact.search.fleet_search import Explorer
from fleetx.exact.search.other_fleets import other_fleets
from fleetx.exact.search.pool import SolutionPool
from fleetx.exact.search.scales import scales_by_stop
from fleetx.exact.warm_up import warm_up
from fleetx.plan.solution import OPTIMALITY_GAP, Outcome
from fleetx.prepare.estimate import priced_by_stop, relaxed
from fleetx.prepare.prepared import Prepared
from fleetx.problem.options import Options
from fleetx.runtime.jobs import Job, Timed, beside, run_jobs
from fleetx.runtime.progress import Progress


def solve(prepared: Prepared, options: Options, progress: Progress) -> Outcome:
    warm_up(progress.clock, prepared.travel.has_shifts, needs_kernels(prepared))
    # The matrices are small, and BLAS threads would only fight ours for the cores.
    with threadpool_limits(1):
        return (_by_kilometre if prepared.travel.routed else _by_stop)(prepared, options, progress)


def _by_stop(prepared: Prepared, options: Options, progress: Progress) -> Outcome:
    pool, prover = _search_and_prove(prepared, options, progress, time_share=1)  # Steps 1 to 3.
    pool.require_plan()
    # Step 4: what the nearest other fleets would cost, for the report.
    progress.report(stage="pricing other fleets")
    briefly(Explorer(pool).try_neighbours(), progress.clock)
    others, nodes = (
        other_fleets(pool, prover.fleet_bounds()),
        prover.tree.nodes if prover.tree else 0,
    )
    return Outcome(pool.plan(), prover.bound, others, statistics={"nodes": nodes})


def _search_and_prove(
    prepared: Prepared, options: Options, progress: Progress, time_share: float
) -> tuple[SolutionPool, Prover]:
    # Step 1: an instant bound, which also sets the scale of the search.
    instant = InstantBounds(bounded := relaxed(prepared))
    pool = SolutionPool(
        prepared, scales_by_stop(prepared, instant.mean_cost), progress, options.seed
    )
    prover = Prover(bounded, instant, pool)
    progress.report(lower_bound=prover.bound, stage="building a first plan")

    # Step 2: greedy plans, and the fleet that the bound favours.
    pool.post_first_plans()
    pool.suggest(instant.best.whole_fleet(prepared), instant.best.bound)

    # Step 3: one thread proves, and the others search. Each side prunes with the other's results.
    schedule = Schedule(pool, prover, instant, time_share)
    explorer = Explorer(pool, prover.fleet_bounds)
    searches = [explorer.explore() for _ in range(options.cores)]
    proof = prover.prove(progress.clock, options.seed, schedule.is_done, schedule.patience)
    if prepared.is_whole and (not pool.best or (time_share == 1 and has_blind_spots(prepared))):
        seconds = EXACT.lagrangian_share * progress.clock.deadlines.method
        proof = chain(Timed(_lagrangian_proof(pool, prover), seconds), proof)
    if schedule.is_small and bounded.is_whole:
        proof = chain(proof, close_with_mip(pool, explorer, prover, schedule))
    progress.report(stage="searching and proving")
    jobs = beside(proof, searches, schedule.proof_share) if schedule.needs_proof else searches
    run_jobs(jobs, schedule.is_done, tick=lambda: progress.report(lower_bound=prover.bound))

    if not pool.best and prover.proves_no_plan and prepared.is_whole:
        raise prepared.fleet_limit_error()
    return pool, prover


def _lagrangian_proof(pool: SolutionPool, prover: Prover) -> Job:
    """What the tree cannot see: the whole calendar, driving time, and a fleet that is too small."""
    # SciPy's matrices take a moment to load, which a plain problem is spared.
    from fleetx.exact.bounds.lagrangian.prover import LagrangianProver

    lagrangian = LagrangianProver([pool.prepared])
    lagrangian.start(FleetPrices.of(pool.prepared))
    prover.note_by_fleet(lagrangian.bound_owning)
    for _ in lagrangian.prove(
        lambda: pool.cost, lambda fleet, bound: pool.suggest(fleet[0], bound)
    ):
        prover.note(math.inf if lagrangian.bound >= lagrangian.ceiling else lagrangian.bound)
        yield


def _by_kilometre(prepared: Prepared, options: Options, progress: Progress) -> Outcome:
    from fleetx.exact.bounds.lagrangian.prover import LagrangianProver

    # Step 1: an instant bound, and first plans from an estimate by the stop.
    clock, prover = progress.clock, LagrangianProver([prepared])
    prover.start(FleetPrices.of(prepared))
    if prepared.max_count.max() < len(prepared.services):
        run_jobs([prover.relax_fleet()], clock.must_stop, lambda: None)
    if prover.bound >= prover.ceiling:
        raise prepared.fleet_limit_error()
    progress.report(lower_bound=prover.bound)
    estimate = priced_by_stop(prepared)
    rough, _ = _search_and_prove(estimate, options, progress.aside(), EXACT.estimate_share)
    pool = rough.by_km(prepared, progress, options.seed)
    pool.post_first_plans()

    # Step 2: one thread proves for a while. Its bounds show the search which fleets deserve time.
    explorer = Explorer(pool, lambda: prover.bound_owning)
    searches = [explorer.explore() for _ in range(options.cores)]
    proof = chain(
        prover.prove(lambda: pool.cost, lambda fleets, bound: pool.suggest(fleets[0], bound)),
        prover.survey(explorer.rivals, lambda: pool.cost),
    )
    timed = Timed(proof, EXACT.lagrangian_share * clock.deadlines.method)

    def is_done() -> bool:
        is_closed = prover.bound >= min(pool.cost / (1 + 0.999 * OPTIMALITY_GAP), prover.ceiling)
        is_closed &= not hides_gains([pool], [pool.best], pool.cost, pool.idle_moves)
        return (
            clock.must_stop()
            or is_closed
            or (timed.has_ended and stands_still([pool], pool.idle_moves))
        )

    progress.report(stage="improving the routes and proving")
    jobs = beside(timed, searches, EXACT.lagrangian_share)
    run_jobs(jobs, is_done, lambda: progress.report(lower_bound=prover.bound))
    if not pool.best and prover.bound >= prover.ceiling:
        raise prepared.fleet_limit_error()
    pool.require_plan()
    return Outcome(pool.plan(), prover.bound, other_fleets(pool, prover.bound_owning))
