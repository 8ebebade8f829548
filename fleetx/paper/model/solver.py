"""A model in a solver, guarded against what the solver's absolute tolerances would let through."""

import math
import time
from dataclasses import replace

import numpy as np

from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.solvers.adapter import Answer, Columns, Limits, Watcher
from fleetx.paper.solvers.registry import adapter_for, too_large
from fleetx.problem.options import WARM_SOLVERS, Options
from fleetx.problem.schema import LOAD_TOLERANCE
from fleetx.runtime.errors import LicenceError

# Solvers' tolerances suit an objective in this range. Any other is scaled to about `USUAL_COST`.
SAFE_COSTS = (1e3, 1e9)
USUAL_COST = 1e5


class Solver:
    def __init__(self, blueprint: Blueprint, options: Options, threads: int, quick: bool) -> None:
        adapter = adapter_for(options.solver, options.seed)
        # Without warm re-solves, the solver's settings are all that can make subproblems quick.
        quick |= options.method != "mip" and options.solver not in WARM_SOLVERS
        self.adapter = adapter(blueprint.rows, threads, quick, options.solver_options)
        self._shape = blueprint.rows.matrix.shape
        self._scale = _cost_scale(blueprint)
        self._parameters = blueprint.parameters
        x = blueprint.columns_of["X"].values
        self._x = x[x >= 0]
        self._service = np.argwhere(x >= 0)

    def solve(
        self, columns: Columns, limits: Limits, start: np.ndarray | None, watcher: Watcher | None
    ) -> Answer:
        scale = self._scale
        held = columns.for_solver()
        self.adapter.set_columns(replace(held, cost=held.cost * scale))
        if watcher:
            on_bound = watcher.on_bound
            watcher = replace(watcher, on_bound=lambda bound: on_bound(bound / scale))
        started = time.perf_counter()
        try:
            answer = self.adapter.solve(limits, start, watcher)
        except LicenceError as error:
            raise too_large(error, self._shape) from None
        if answer.values is not None and held.integer.any() and self._overloads(answer.values):
            left = limits.seconds and max(limits.seconds - (time.perf_counter() - started), 0.01)
            answer = self.adapter.solve(replace(limits, seconds=left, strict=True), start, watcher)
        return answer if answer.bound is None else replace(answer, bound=answer.bound / scale)

    def close(self) -> None:
        self.adapter.close()

    def _overloads(self, values: np.ndarray) -> bool:
        """A solver takes 0.9999999 for 1, and so finds room for a load that just does not fit."""
        p = self._parameters
        who, vehicle, pattern = self._service[values[self._x] > 1 - 1e-5].T
        on_pool = vehicle == np.arange(len(p.v))[:, None]
        used = (on_pool * p.use.values[:, None, who, pattern]) @ p.coincides.values[pattern]
        return bool((used > p.limit.values[:, :, None] * (1 + LOAD_TOLERANCE)).any())


def _cost_scale(blueprint: Blueprint) -> float:
    """A power of two, so that scaling rounds nothing."""
    cost = abs(blueprint.known_cost if blueprint.known_plan else blueprint.columns().cost.max())
    if not cost or SAFE_COSTS[0] <= cost <= SAFE_COSTS[1]:
        return 1.0
    return 2.0 ** min(round(math.log2(USUAL_COST) - math.log2(cost)), 1000)
