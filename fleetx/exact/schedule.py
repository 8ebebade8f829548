"""How the exact method shares out its time, and when it stops."""

import math
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from fleetx.exact.bounds.lagrangian.needs import has_blind_spots
from fleetx.exact.bounds.prover import Prover
from fleetx.exact.search.fleet_search import Explorer
from fleetx.exact.search.year_pool import YearPool
from fleetx.plan.solution import OPTIMALITY_GAP
from fleetx.prepare.seasons import Seasons
from fleetx.runtime.jobs import Timed, beside, run_jobs
from fleetx.runtime.progress import Progress


class Exact(NamedTuple):
    most_decisive: int = 100  # Up to so many customers, a lossless tree alone can finish the job.
    decisive_share: float = 0.85  # Such a tree's share of the time, on one core.
    proof_share: float = 0.35  # Any other proof's.
    grace_share: float = 0.3  # Of the time to the proof, spent after it on the last 0.01%.
    decisive_grace: float = 5.0  # The fewest seconds for that, with a decisive tree.
    least_grace: float = 1.5  # And with any other.
    most_small: int = 12  # Up to so many customers, the linopy model takes over from the tree.
    most_small_year: int = 18  # And so many in all seasons together.
    small_seconds: float = 0.5  # The proof's time before that.
    small_moves: int = 1000  # For each customer: the moves with no gain that come first.
    other_fleets_share: float = 0.1  # Of a second more than the time so far, for other fleets.
    still_moves: int = 6000  # For each customer: the moves with no gain that end a tiny problem.
    most_still: int = 15  # A problem with more customers uses all of its time.
    hidden_moves: int = 2000  # For each customer: those that end a run whose cost is mostly change.
    least_size: int = 8  # One with fewer customers waits as if it had these.
    small_fleet_seconds: float = 2  # For finding what would do, where the fleet is too small.
    changeover_share: float = 0.25  # Of the time, kept for shelf life across changeovers.
    changeover_turns: int = 4  # The most searches in it, each with other weeks to spare.
    no_renting_share: float = 0.1  # Of the time, kept for pricing a fleet with no renting.
    no_carrier_share: float = 0.2  # And for pricing a plan with no carrier.


EXACT = Exact()


def improve(
    year: YearPool,
    prover: Prover,
    cores: int,
    until: float,
    shown: Progress,
    proving: bool = True,
    patience: float = math.inf,
) -> None:
    """Search and prove side by side, until nothing is left to gain or the time is up.

    It also ends after `patience` moves for each customer with no gain.
    """
    clock = shown.clock
    parts = year.seasons.parts
    small = is_small(year.seasons)
    decisive = is_decisive(year.seasons)
    most_idle = patience * sum(max(len(part.services), EXACT.least_size) for part in parts)
    grace = EXACT.decisive_grace if decisive else EXACT.least_grace
    proof_seconds = EXACT.small_seconds if small else math.inf
    proof = Timed(prover.prove(), proof_seconds if proving else 0)
    # A tree that leaves out the rules of the day may go on for ever, and never close the gap.
    is_blind = not parts[0].travel.routed and any(part.travel.days.keys for part in parts)

    def is_done() -> bool:
        nonlocal until
        if year.idle_moves > most_idle:
            return True
        if _hides_gains(year):
            return clock.is_past(until)
        if year.cost <= prover.bound * (1 + 0.999 * OPTIMALITY_GAP):
            until = min(until, clock.seconds + max(EXACT.grace_share * clock.seconds, grace))
        elif (proof.has_ended or is_blind) and _stands_still(year, small and proving):
            return True
        return clock.is_past(until) or (proving and prover.is_closed)

    def tick() -> None:
        shown.report(lower_bound=prover.bound)

    tick()
    explorer = Explorer(year, prover.bounds_of, until, cores)
    share = EXACT.decisive_share if decisive else EXACT.proof_share
    # The matrices are small, and BLAS threads would only fight ours for the cores.
    with threadpool_limits(1):
        run_jobs(beside(proof, [explorer.explore() for _ in range(cores)], share), is_done, tick)
    prover.renew()


def is_decisive(seasons: Seasons) -> bool:
    """Whether a lossless tree alone can finish the job."""
    is_few = max(len(part.services) for part in seasons.parts) <= EXACT.most_decisive
    return is_few and not any(map(has_blind_spots, seasons.parts))


def is_small(seasons: Seasons) -> bool:
    """Whether the linopy model can state the problem, and solve it in moments."""
    sizes = [len(part.services) for part in seasons.parts]
    is_linear = not any(part.travel.routed or part.travel.days.keys for part in seasons.parts)
    is_linear &= seasons.parts[0].services.service_z is None
    is_linear &= not seasons.problem.prices_vehicle_change
    return is_linear and max(sizes) <= EXACT.most_small and sum(sizes) <= EXACT.most_small_year


def _hides_gains(year: YearPool) -> bool:
    """Where change makes up most of the cost, a gap of 0.01% can hold much of the running costs."""
    if not year.best:
        return False
    pairs = zip(year.pools, year.best.found, strict=True)
    change = sum(pool.change_cost(found) for pool, found in pairs)
    patience = EXACT.hidden_moves * sum(len(part.services) for part in year.seasons.parts)
    return 2 * change > year.cost and year.idle_moves < patience


def _stands_still(year: YearPool, has_mip: bool) -> bool:
    """With no proof to wait for, a small problem ends once the search has long gained nothing."""
    sizes = [len(part.services) for part in year.seasons.parts]
    if has_mip:
        return year.idle_moves > EXACT.small_moves * sum(sizes)
    waits = sum(max(size * (1 + size // 10), EXACT.least_size) for size in sizes)
    return max(sizes) <= EXACT.most_still and year.idle_moves > EXACT.still_moves * waits
