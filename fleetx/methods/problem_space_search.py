"""The paper's problem space search (its section 4.2)."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from fleetx.core.options import Options
from fleetx.core.plan import Plan
from fleetx.core.progress import Progress
from fleetx.core.solution import Outcome
from fleetx.methods.fix_and_optimize import (
    customer_groups,
    fallback_plan,
    or_todays,
    phase_one,
    phase_two,
)
from fleetx.model.blueprint import Blueprint
from fleetx.model.costs import Costs
from fleetx.model.subproblems import SubproblemModel
from fleetx.prepare.prepared import Prepared


class Draw(NamedTuple):
    plan: Plan
    true_cost: float
    seconds: float


def solve(prepared: Prepared, options: Options, progress: Progress) -> Outcome:
    progress.report(stage="building the model")
    blueprint = Blueprint(prepared, options.formulation)
    with ExitStack() as stack:
        return _search(blueprint, options, progress, stack)


def _search(
    blueprint: Blueprint, options: Options, progress: Progress, stack: ExitStack
) -> Outcome:
    prepared, model = blueprint.prepared, stack.enter_context(SubproblemModel(blueprint, options))
    groups = customer_groups(prepared, model, options.groups)
    worker = threading.local()

    def may_go_on(group: int) -> bool:
        return not progress.clock.must_stop()

    def run_draw(number: int) -> Draw | None:
        if not hasattr(worker, "model"):
            worker.model = stack.enter_context(SubproblemModel(blueprint, options))
        started = time.thread_time()
        # Each draw has its own stream, so it does not matter which thread gets it.
        random = np.random.default_rng([options.seed, number])
        worker.model.start_over(
            perturbed(blueprint.costs, options.alpha, random, prepared.kinds)
        )  # Steps 2, 3.
        if (plan := phase_one(prepared, worker.model, groups, may_go_on)) is None:
            return None
        true_cost = prepared.evaluate(plan).total_cost  # Step 4.
        progress.report(cost=true_cost, stage=f"Phase I, draw {number + 1} of {options.draws}")
        return Draw(plan, true_cost, time.thread_time() - started)

    # Both solvers let go of the interpreter while they work, so threads run side by side.
    with ThreadPoolExecutor(options.cores) as pool:
        draws = [draw for draw in pool.map(run_draw, range(options.draws)) if draw]
    if not draws:
        return Outcome(fallback_plan(blueprint))
    best = min(draws, key=lambda draw: draw.true_cost)  # Steps 5 to 7.
    plan = phase_two(prepared, model, groups, or_todays(best.plan, blueprint), progress)  # Step 8.
    seconds = float(np.mean([draw.seconds for draw in draws]))
    return Outcome(plan, statistics={"draws": len(draws), "phase_one_seconds": seconds})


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
    )
