"""A search for plans beside a branch and price for bounds. It can stop at any time."""

from threadpoolctl import threadpool_limits

from fleetx.core.options import Options
from fleetx.core.problem import Problem
from fleetx.core.progress import Progress
from fleetx.core.solution import Outcome
from fleetx.methods.exact.by_kilometre import solve_by_kilometre
from fleetx.methods.exact.by_stop import solve_by_stop
from fleetx.methods.warm_up import warm_up


def solve(problem: Problem, options: Options, progress: Progress) -> Outcome:
    warm_up(progress)
    run = solve_by_kilometre if problem.priced_by_km else solve_by_stop
    # The matrices are small, and BLAS threads would only fight ours for the cores.
    with threadpool_limits(1):
        return run(problem, options, progress)
