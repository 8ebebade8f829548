"""The default method where travel is priced by the kilometre. It proves no bound."""

import numpy as np

from fleetx.core.arrays import ProblemArrays
from fleetx.core.jobs import run_jobs
from fleetx.core.options import Options
from fleetx.core.problem import Problem
from fleetx.core.progress import Progress
from fleetx.core.solution import Outcome
from fleetx.methods.exact.by_stop import Run, search_deadline
from fleetx.prepare.estimate import priced_by_stop, typical_leg
from fleetx.search.annealer import Scales
from fleetx.search.board import Board
from fleetx.search.fleet_search import Explorer
from fleetx.search.instance import instance_of
from fleetx.search.layout import plan_of, unordered
from fleetx.search.other_fleets import other_fleets

# The share of the time for the problem with estimated costs, which proposes fleets.
ESTIMATE_SHARE = 0.06
# Temperatures, as shares of what a year's drive of one leg costs.
HOT, COLD = 1.0, 0.02
SUGGESTED_FLEETS = 5


def solve_by_kilometre(problem: Problem, options: Options, progress: Progress) -> Outcome:
    deadline, count = search_deadline(problem, options), len(problem.customers)
    estimate = Run(priced_by_stop(problem), options, progress.aside(), deadline)
    rough = estimate.search(enough=ESTIMATE_SHARE * deadline)
    assert rough.best

    arrays = ProblemArrays.of(problem)
    instance = instance_of(problem, arrays, routed=True)
    deliveries = arrays.deliveries[rough.best.layout.pattern].mean()
    leg_cost = typical_leg(problem) * arrays.km_cost[rough.favourite] * deliveries
    hot, cold = (
        max(HOT * leg_cost, rough.scales.hot / 3),
        max(COLD * leg_cost, rough.scales.cold / 3),
    )
    board = Board(instance, Scales(rough.scales.price, hot, cold), progress, options.seed)
    board.post_layout(unordered(instance, rough.best.layout))
    board.post_first_plans()
    # A fleet that the estimate's bound proposed counts too, even if it has no plan yet.
    prospects = {f: r.cost if r.best else r.promise or np.inf for f, r in rough.records.items()}
    for fleet in sorted(prospects, key=prospects.__getitem__)[:SUGGESTED_FLEETS]:
        board.suggest(np.array(fleet), prospects[fleet])

    # With no proof to wait for, a small problem ends once the search has long stood still.
    patience = 2000 * count * (1 + count // 10)
    explorer = Explorer(board, deadline)
    progress.report(stage="improving the routes")
    run_jobs(
        [explorer.explore() for _ in range(options.cores)],
        is_done=lambda: progress.must_stop(deadline) or board.idle_moves > patience,
        tick=progress.report,
    )
    assert board.best
    plan = plan_of(problem, instance, board.best.layout)
    return Outcome(plan, other_fleets=other_fleets(problem, board, explorer, None))
