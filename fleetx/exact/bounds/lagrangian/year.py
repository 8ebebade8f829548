"""The Lagrangian bound for a year of seasons, alone or ahead of the trees by the stop."""

from collections.abc import Callable, Sequence

import numpy as np

from fleetx.exact.bounds.branch_and_price.year_prover import YearIncumbent, YearProver
from fleetx.exact.bounds.fleet_choice import FleetPrices
from fleetx.exact.bounds.lagrangian.prover import LagrangianProver
from fleetx.prepare.prepared import Prepared
from fleetx.runtime.clock import Clock
from fleetx.runtime.jobs import Job, Timed


class YearLagrangian:
    """It answers as a `YearProver` does. The two raise the same floors."""

    def __init__(self, parts: Sequence[Prepared], share: float, trees: YearProver | None) -> None:
        """`share` is of the time that is left, whenever a proof starts."""
        self._lagrangian = LagrangianProver(parts, trees.floors if trees else None)
        self._share, self._trees = share, trees
        self._provers = [prover for prover in (self._lagrangian, trees) if prover]

    @property
    def bound(self) -> float:
        return max(prover.bound for prover in self._provers)

    @property
    def ceiling(self) -> float:
        return min(prover.ceiling for prover in self._provers)

    def start(self, year: YearIncumbent) -> None:
        self._lagrangian.start(FleetPrices.of(year.seasons))
        if self._trees:
            self._trees.start(year)

    def bound_owning(self, owned: np.ndarray) -> float:
        return max(self._lagrangian.bound_owning(owned), self.bound)

    def prove(self, year: YearIncumbent, clock: Clock, is_done: Callable[[], bool]) -> Job:
        def suggest(on_hand: np.ndarray, _: float) -> None:
            year.suggested = on_hand

        yield from Timed(
            self._lagrangian.prove(lambda: year.cost, suggest), self._share * clock.left
        )
        if self._trees:
            yield from self._trees.prove(year, clock, is_done)
