"""The live model of `fo` and `pss`, whose subproblems go straight to the MIP solver."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.model.costs import Costs
from fleetx.paper.model.live import LiveModel
from fleetx.paper.solvers.adapter import Answer, Limits, Watcher
from fleetx.paper.tuning import FO
from fleetx.problem.options import Options
from fleetx.runtime.clock import Clock


class DirectModel(LiveModel):
    """In a subproblem `V` and `Y` are whole. `C`, `L` and `R` are relaxed while any customer is."""

    is_quick: ClassVar[bool] = False

    def __init__(self, blueprint: Blueprint, options: Options, clock: Clock | None = None) -> None:
        """A solve ends when the `clock` says so."""
        # One thread, since a parallel solver's path would depend on the thread count.
        self._start(blueprint, options, threads=1, quick=self.is_quick)
        self._clock = clock
        self._unedited = blueprint
        self.start_over(blueprint.costs)

    @property
    def blueprint(self) -> Blueprint:
        """Without the edits of a user's heuristic."""
        return self._unedited

    @property
    def is_open(self) -> bool:
        return self._solver is not None

    def start_over(self, costs: Costs) -> None:
        """Take these costs, and forget all that earlier edits, masks and solves could pass on."""
        self._mirror = None
        if self._blueprint is not self._unedited:
            self._take(self._unedited)
        self._open_solver().adapter.forget()
        self.was_stopped = False
        """Whether a user's limit has ended a solve, so that finding nothing proves nothing."""
        self._columns = self._blueprint.columns()
        self._values = None
        self._costs = costs
        self._columns.cost = self._blueprint.cost_vector(costs)

    def solve_subproblem(self, gap: float, node_limit: int | None, improve: bool = False) -> bool:
        """Solve as masked; say whether a solution was found. `improve` wants a cheaper one.

        `gap` and `node_limit` suit a quick solve, and this one goes far beyond them.
        """
        is_relaxed = self._has_relaxed_customers()
        # In fractions, `L` and `R` would let a group break a user's rows on them.
        for variable in ("C",) if self._blueprint.restricts_days else ("C", "L", "R"):
            (self.relax if is_relaxed else self.free)(variable=variable)
        nodes = node_limit and FO.solver_nodes
        result = self.solve(gap=FO.solver_gap, node_limit=nodes, warm=improve)
        self.was_stopped |= result.status == "unknown" and nodes is None
        return result.found

    def _has_relaxed_customers(self) -> bool:
        columns = self._columns
        x = self._blueprint.x
        return bool((~columns.integer & (columns.lower < columns.upper))[x[x >= 0]].any())

    def _ask(self, limits: Limits, start: np.ndarray | None, watcher: Watcher | None) -> Answer:
        if clock := self._clock:
            if clock.must_stop():
                return Answer("unknown")
            seconds = max(min(clock.left, limits.seconds or np.inf), 0.01)
            limits = replace(limits, seconds=seconds if np.isfinite(seconds) else None)
            if not self.is_quick:  # Ctrl-C can wait for the end of a quick solve.
                watcher = Watcher(lambda values: None, lambda bound: clock.must_stop())
        return super()._ask(limits, start, watcher)
