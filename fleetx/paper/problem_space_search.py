"""The paper's problem space search (its section 4.2)."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from fleetx.paper.fix_and_optimize import (
    customer_groups,
    fallback_plan,
    model_for,
    or_todays,
    phase_two,
)
from fleetx.paper.heuristics import Draw, Heuristic, heuristic_of
from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.model.costs import Costs
from fleetx.plan.solution import Outcome
from fleetx.prepare.prepared import Prepared
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.errors import NoPlanError
from fleetx.runtime.progress import Progress


class Solved(NamedTuple):
    plan: Plan
    true_cost: float
    seconds: float


def solve(prepared: Prepared, options: Options, progress: Progress) -> Outcome:
    heuristic = heuristic_of(options, progress.clock)
    progress.report(stage="building the model")
    blueprint = Blueprint(prepared, options.formulation)
    draws = _solve_draws(blueprint, heuristic, options, progress)  # Steps 1 to 4.
    if not draws and progress.clock.must_stop():
        return Outcome(fallback_plan(blueprint))
    if not draws:
        raise NoPlanError(f"the heuristic {heuristic.name} found no plan in any draw")
    best = min(draws, key=lambda draw: draw.true_cost).plan  # Steps 5 to 7.
    # The pool holds every plan that is cheaper than the one that sized it.
    best = or_todays(best, blueprint) if blueprint.holds(best) else fallback_plan(blueprint)
    with model_for(blueprint, options, progress.clock) as model:
        groups = customer_groups(blueprint.prepared, model, options.groups)
        plan = phase_two(blueprint.prepared, model, groups, best, progress)  # Step 8.
    seconds = float(np.mean([draw.seconds for draw in draws]))
    return Outcome(plan, statistics={"draws": len(draws), "phase_one_seconds": seconds})


def _solve_draws(
    blueprint: Blueprint, heuristic: Heuristic, options: Options, progress: Progress
) -> list[Solved]:
    prepared = blueprint.prepared
    worker = threading.local()

    def solve_draw(number: int) -> Solved | None:
        if progress.clock.must_stop():
            return None
        if not hasattr(worker, "model") or not worker.model.is_open:
            worker.model = models.enter_context(heuristic.new_model(blueprint))
        started = time.thread_time()
        # Each draw has its own stream, so it does not matter which thread gets it.
        random = np.random.default_rng([options.seed, number])
        costs = perturbed(blueprint.costs, options.alpha, random, prepared.kinds)  # Steps 2 and 3.
        worker.model.start_over(costs)
        plan = heuristic.run(Draw(number + 1, prepared, costs, worker.model, random))
        if plan is None:
            return None
        true_cost = prepared.evaluate(plan).total_cost  # Step 4.
        progress.report(cost=true_cost, stage=f"draw {number + 1} of {options.draws}")
        return Solved(plan, true_cost, time.thread_time() - started)

    # Both solvers let go of the interpreter while they work, so threads run side by side.
    with ExitStack() as models, ThreadPoolExecutor(options.cores) as pool:
        return [draw for draw in pool.map(solve_draw, range(options.draws)) if draw]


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
