"""Staying near a known plan: a second search, whose costs include those of leaving it.

The first search and the proof leave those costs out, so the bound holds and the proof is no harder.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fleetx.exact.bounds.prover import Prover
from fleetx.exact.bridging import bridged
from fleetx.exact.schedule import EXACT, improve, is_decisive
from fleetx.exact.search.ties import with_ties_broken
from fleetx.exact.search.year_pool import YearPool
from fleetx.plan.loyalty import Loyalty
from fleetx.plan.solution import OPTIMALITY_GAP
from fleetx.prepare.loyal import priced_loyally
from fleetx.prepare.seasons import Seasons
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.progress import Progress


class Keeping(NamedTuple):
    price: float = 0.08  # The preference's price of a move, in mean costs of a customer.
    most_loss: float = 0.015  # Of the running costs: the most that today's vehicles may cost.
    rounds: tuple[float, ...] = (0.5, 0.6, 1)  # The share of each, of the time that is left.
    discount: float = 3  # After a round that loses more, the price falls by this factor.
    heat: float = 0.5  # The most, in that price. A hotter run loses what the known plan got right.
    time_share: float = 0.5  # Of the search's time, for all rounds.
    decisive_share: float = 0.15  # The same, where the proof may well use the rest.
    firm_share: float = 0.75  # And where the user has asked for it.
    mending_share: float = 0.3  # Of the first round, for mending the known plan with its own fleet.
    mending_moves: int = 25  # For each customer: the most for that.
    patience: int = 1000  # For each customer: the moves with no gain that end a round.
    tie_patience: int = 200  # The same, where only ties are to be broken.
    tie_share: float = 0.3  # Of a second more than the time so far, for each way to break them.


KEEPING = Keeping()


class _Candidate(NamedTuple):
    plan: Plan
    cost: float
    running_cost: float
    moves: float
    """How often the preference's price is due."""


def keeping_share(seasons: Seasons) -> float:
    """Of the search's time."""
    loyalty = seasons.parts[0].loyalty
    if not loyalty or not loyalty.steers:
        return 0
    if loyalty.is_firm:
        return KEEPING.firm_share
    return KEEPING.decisive_share if is_decisive(seasons) else KEEPING.time_share


class Keeper:
    """Chooses among a run's plans, by their costs and by how many customers they move."""

    def __init__(
        self, free: YearPool, loyalty: Loyalty, prover: Prover, options: Options, shown: Progress
    ) -> None:
        self.year = free
        """The pool in which to look for other fleets."""
        self._free = free
        self._loyalty = loyalty
        self._prover = prover
        self._options = options
        self._shown = shown
        self._seasons = free.seasons
        self._candidates: list[_Candidate] = []
        self._breaks_only_ties = False
        self._price = 0.0
        self._hottest = math.inf

    def show_the_known(self) -> None:
        """Mended, it is a plan to show while the free search runs."""
        if self._free.best:
            self._set_price(self._free.cost)
            self._near_the_known(self._price, starts=[])

    def search(self, plan: Plan, bound: float, until: float) -> Plan:
        """`plan` is the best of the free search, and `bound` is what has been proven."""
        first = self._add(plan)
        if not first:
            return plan
        self._shown.report(lower_bound=bound, stage="keeping the usual vehicles")
        self._set_price(first.running_cost)
        size = max(len(part.services) for part in self._seasons.parts)
        is_settled = size <= EXACT.most_still or first.cost <= bound * (1 + OPTIMALITY_GAP)
        self._breaks_only_ties = is_settled and not self._loyalty.is_firm
        if self._breaks_only_ties:
            self._break_ties(until)
        else:
            self._trade(bound, until)
        self._shown.report(cost=self._choice().cost)
        return self._choice().plan

    def best_with(self, rival: Plan) -> Plan:
        self._add(rival)
        return self._choice().plan

    def _set_price(self, running_cost: float) -> None:
        customers = sum(len(part.services) for part in self._seasons.parts)
        self._price = KEEPING.price * running_cost / customers
        self._hottest = KEEPING.heat * self._price
        if self._loyalty.asked_price is not None:
            self._price = self._loyalty.asked_price

    def _break_ties(self, end: float) -> None:
        """An optimum may lie near the known plan. Failing that, walk from the one at hand."""
        clock = self._shown.clock
        seconds = KEEPING.tie_share * (clock.seconds + 1)
        if self._choice().moves:
            until = min(clock.seconds + seconds, end)
            self._round(self._price, [], until, KEEPING.tie_patience)
        if self._choice().moves:
            until = min(clock.seconds + seconds, end)
            plan = self._choice().plan
            seed = self._options.seed
            self._add(with_ties_broken(self._seasons, self._loyalty, plan, seed, clock, until))

    def _trade(self, bound: float, end: float) -> None:
        """The first round starts from the known plan alone, since a free one would draw it away."""
        clock = self._shown.clock
        price = self._price
        starts: list[Plan] = []
        for share in KEEPING.rounds:
            until = clock.seconds + share * (end - clock.seconds)
            found = self._round(price, starts, until, KEEPING.patience)
            if found and found.cost > self._cap():
                price /= KEEPING.discount
            choice = self._choice()
            if clock.is_past(end) or (not choice.moves and choice.cost <= bound):
                return
            starts = [candidate.plan for candidate in self._candidates]
            # At a low price, or if the free plan leads, the best may lie far from the known one.
            if self._loyalty.has_stated_price or choice is self._candidates[0]:
                self._hottest = math.inf

    def _near_the_known(self, price: float, starts: Sequence[Plan]) -> YearPool:
        """A pool in which each move away has this price, with the known plan and these in it."""
        loyalty = self._loyalty
        progress = self._shown.aside()
        if loyalty.is_firm:
            progress.offer = self._shown.offer
        pools = []
        for pool in self._free.pools:
            part = priced_loyally(pool.prepared, loyalty, price)
            pools.append(pool.like(part.starting_from([loyalty.plan, *starts]), self._hottest))
        seasons = replace(self._seasons, parts=tuple(pool.prepared for pool in pools))
        year = YearPool(seasons, pools, progress)
        for pool in pools:
            pool.post_starts()
        return year

    def _round(
        self, price: float, starts: Sequence[Plan], until: float, patience: int
    ) -> _Candidate | None:
        loyalty = self._loyalty
        year = self._near_the_known(price, starts)
        progress = year.progress
        clock = progress.clock
        seconds = KEEPING.mending_share * (until - clock.seconds) / len(year.pools)
        for pool in () if starts else year.pools:
            moves = KEEPING.mending_moves * pool.instance.customers.size
            pool.mend_gently(loyalty.plan, moves, clock.share_used(clock.seconds, seconds))
        if self._free.best:
            year.suggest(self._free.best.on_hand)
        if year.best:
            self._add(year.plan(year.best))

        # Changeovers may need mending, which gets half of the time.
        sooner = (clock.seconds + until) / 2 if year.seasons.waits.longest else until
        cores = self._options.cores
        improve(year, self._prover, cores, sooner, progress, proving=False, patience=patience)
        plan = bridged(year, self._prover, self._options, until, progress, patience)
        if loyalty.is_firm and year.best:
            self.year = year
        return self._add(plan) if plan else None

    def _add(self, plan: Plan) -> _Candidate | None:
        """None if it breaks a rule."""
        checked = self._seasons.evaluate(plan)
        if not checked.feasible:
            return None
        moves = self._loyalty.moves_in(plan)
        candidate = _Candidate(plan, checked.total_cost, checked.running_cost, moves)
        self._candidates.append(candidate)
        return candidate

    def _cap(self) -> float:
        """The most that the chosen plan may cost."""
        if self._loyalty.is_asked_for:
            return math.inf
        cheapest = min(self._candidates, key=lambda candidate: candidate.cost)
        loss = 1e-9 if self._breaks_only_ties else KEEPING.most_loss
        return cheapest.cost + loss * cheapest.running_cost

    def _choice(self) -> _Candidate:
        cap = self._cap()
        allowed = (candidate for candidate in self._candidates if candidate.cost <= cap)
        return min(allowed, key=lambda candidate: candidate.cost + self._price * candidate.moves)
