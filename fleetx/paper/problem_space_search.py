"""The paper's problem space search (its section 4.2)."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from fleetx.paper.fix_and_optimize import (
    masks_of,
    model_for,
    phase_two,
    quick_plan,
    start_of_phase_two,
)
from fleetx.paper.groups import customer_groups
from fleetx.paper.heuristics import Draw, Heuristic, heuristic_of
from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.model.costs import Costs
from fleetx.paper.model.sizing import blueprint_for
from fleetx.plan.solution import Outcome
from fleetx.prepare.prepared import Prepared
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.clock import thread_seconds
from fleetx.runtime.errors import NoPlanError
from fleetx.runtime.progress import Progress


class Solved(NamedTuple):
    plan: Plan
    true_cost: float
    """Infinite if it breaks a user's row, or has more vehicles than the pool, and so is dear."""
    seconds: float


def solve(prepared: Prepared, options: Options, progress: Progress) -> Outcome:
    groups = customer_groups(prepared, options.groups)
    heuristic = heuristic_of(options, groups, progress.clock)
    progress.report(stage="building the model")
    blueprint = blueprint_for(prepared, options, progress.clock, quick_plan)
    tried = _solve_draws(blueprint, heuristic, options, progress)  # Steps 1 to 4.
    draws = [draw for draw in tried if draw]
    may_all_pass = blueprint.is_extended and not heuristic.is_a_users
    if not draws and not may_all_pass and not progress.clock.must_stop():
        raise NoPlanError(f"the heuristic {heuristic.name} found no plan in any draw")
    best = min(draws, key=lambda draw: draw.true_cost).plan if draws else None  # Steps 5 to 7.
    plan = start_of_phase_two(blueprint, best)
    with model_for(blueprint, options, progress.clock) as model:
        plan = phase_two(model, masks_of(model, groups), plan, progress)  # Step 8.
    statistics: dict[str, float] = {"draws": len(draws)}
    if draws:
        statistics["phase_one_seconds"] = float(np.mean([draw.seconds for draw in draws]))
    costs = tuple(draw.true_cost if draw and draw.true_cost < np.inf else None for draw in tried)
    return Outcome(plan, statistics=statistics, extension=blueprint.extension, draw_costs=costs)


def _solve_draws(
    blueprint: Blueprint, heuristic: Heuristic, options: Options, progress: Progress
) -> list[Solved | None]:
    prepared = blueprint.prepared
    worker = threading.local()

    def solve_draw(number: int) -> Solved | None:
        if progress.clock.must_stop():
            return None
        if not hasattr(worker, "model") or not worker.model.is_open:
            worker.model = models.enter_context(heuristic.new_model(blueprint))
        started = thread_seconds()
        # Each draw has its own stream, so it does not matter which thread gets it.
        random = np.random.default_rng([options.seed, number])
        costs = perturbed(blueprint.costs, options.alpha, random, prepared.kinds)  # Steps 2 and 3.
        worker.model.start_over(costs)
        plan = heuristic.run(Draw(number + 1, prepared, costs, worker.model, random))
        if plan is None:
            return None
        true_cost = blueprint.cost_of(plan)  # Step 4.
        stage = f"draw {number + 1} of {options.draws}"
        progress.report(cost=true_cost if true_cost < np.inf else None, stage=stage)
        return Solved(plan, true_cost, thread_seconds() - started)

    # No solver holds our interpreter while it works, so threads run side by side.
    with ExitStack() as models, ThreadPoolExecutor(options.cores) as pool:
        return list(pool.map(solve_draw, range(options.draws)))


def perturbed(
    costs: Costs, alpha: float, random: np.random.Generator, kinds: np.ndarray | None = None
) -> Costs:
    """Each cost drawn within ±alpha: `a`, `r` and hours by type, `k_if` by entry, `h`, `g` once.

    Each rental cost is drawn as `a` is. A vehicle of one of the `kinds` drives alike if rented.
    """
    kinds = np.arange(len(costs.stop)) if kinds is None else kinds

    def factor(*shape: int) -> np.ndarray:
        return random.uniform(1 - alpha, 1 + alpha, shape)

    return Costs(
        ownership=costs.ownership * factor(*costs.ownership.shape),
        stop=costs.stop * factor(kinds.max() + 1)[kinds],
        ordering=costs.ordering * factor(*costs.ordering.shape),
        holding=costs.holding * factor(),
        trip=float(costs.trip * factor()),
        minute=costs.minute * factor(kinds.max() + 1)[kinds],
        carrier=costs.carrier and float(costs.carrier * factor()),
    )
