"""How the exact method shares out its time, and when it stops."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from fleetx.exact.bounds.branch_and_price.prover import Prover
from fleetx.exact.bounds.pooled import InstantBounds
from fleetx.exact.search.annealer import Found
from fleetx.exact.search.pool import SolutionPool
from fleetx.plan.solution import OPTIMALITY_GAP
from fleetx.runtime.clock import Clock
from fleetx.runtime.jobs import Job


class Exact(NamedTuple):
    most_decisive: int = 100  # Up to so many customers, a lossless tree alone can finish the job.
    decisive_share: float = 0.85  # Such a tree's share of the time, on one core.
    proof_share: float = 0.35  # Any other tree's.
    grace_share: float = 0.3  # Of the time to the proof, spent after it on the last 0.01%.
    decisive_grace: float = 5.0  # The fewest seconds for that, with a decisive tree.
    least_grace: float = 1.5  # And with any other.
    most_small: int = 12  # Up to so many customers, the linopy model takes over from the tree.
    small_patience: float = 0.5  # The seconds for which the tree may stall before that.
    small_moves: int = 1000  # For each customer: the moves with no gain that come first.
    other_fleets_share: float = 0.1  # Of the time so far, spent on trying other fleets.
    lagrangian_share: float = 0.3  # Of one thread's time, at most, for the Lagrangian bound.
    estimate_share: float = 0.06  # Of the time, for the estimate by the stop.
    still_moves: int = 6000  # By the kilometre: the moves with no gain that end a tiny problem.
    most_still: int = 15  # A problem with more customers uses all of its time.
    hidden_moves: int = 2000  # For each customer: those that end a run whose cost is mostly change.
    least_size: int = 8  # One with fewer customers waits as if it had these.
    most_small_year: int = 18  # With seasons: as `most_small`, for the customers of all together.
    year_proof_share: float = 0.6  # Of the time, on one core.
    changeover_share: float = 0.25  # Of the time, kept for shelf life across changeovers.
    changeover_turns: int = 4  # The most searches in it, each with other weeks to spare.
    no_renting_share: float = 0.1  # Of the time, kept for pricing a fleet with no renting.


EXACT = Exact()


class Schedule:
    def __init__(
        self, pool: SolutionPool, prover: Prover, instant: InstantBounds, share: float
    ) -> None:
        """With a plan, the run ends after this share of the method's time."""
        self._pool, self._prover, self._clock = pool, prover, pool.progress.clock
        count = len(pool.prepared.services)
        is_decisive = instant.best.view.lossless and count <= EXACT.most_decisive
        is_decisive &= not pool.prepared.travel.days.keys
        self.needs_proof = pool.prepared.is_whole or not pool.prepared.resources.has_further
        """For an estimate, a tree that is blind to some resource would only mislead."""
        self.is_small = count <= EXACT.most_small
        self.patience = EXACT.small_patience if self.is_small else None
        self.proof_share = EXACT.decisive_share if is_decisive else EXACT.proof_share
        self._grace = EXACT.decisive_grace if is_decisive else EXACT.least_grace
        self._until = share * self._clock.deadlines.method
        self._end_of_grace: float | None = None

    def waive_grace(self) -> None:
        self._end_of_grace = 0

    def is_done(self) -> bool:
        pool, prover, clock = self._pool, self._prover, self._clock
        may_leave = pool.best or not pool.prepared.is_whole
        if clock.is_past(self._until) if may_leave else clock.must_stop():
            return True
        if hides_gains([pool], [pool.best], pool.cost, pool.idle_moves):
            return False
        if prover.is_closed:
            return True
        if pool.cost > prover.bound * (1 + 0.999 * OPTIMALITY_GAP):
            # The bound leaves out the rules of the day, so it may never close the gap.
            return bool(pool.prepared.travel.days.keys) and stands_still([pool], pool.idle_moves)
        if self._end_of_grace is None:
            self._end_of_grace = clock.seconds + max(EXACT.grace_share * clock.seconds, self._grace)
        return clock.is_past(self._end_of_grace)


def hides_gains(
    pools: Sequence[SolutionPool], found: Sequence[Found | None], cost: float, idle_moves: int
) -> bool:
    """Where change makes up most of the cost, a gap of 0.01% can hold much of the running costs."""
    if 2 * sum(map(SolutionPool.change_cost, pools, found)) <= cost:
        return False
    return idle_moves < EXACT.hidden_moves * sum(len(pool.prepared.services) for pool in pools)


def stands_still(pools: Sequence[SolutionPool], idle_moves: int) -> bool:
    """With no proof to wait for, a small problem ends once the search has long gained nothing."""
    return idle_moves > sum(_still_moves(len(pool.prepared.services)) for pool in pools)


def _still_moves(customers: int) -> float:
    if customers > EXACT.most_still:
        return math.inf
    return EXACT.still_moves * max(customers * (1 + customers // 10), EXACT.least_size)


def briefly(job: Job, clock: Clock) -> None:
    until = (1 + EXACT.other_fleets_share) * clock.seconds + 0.1
    for _ in job:
        if clock.must_stop() or clock.is_past(until):
            break
