"""Counting the moves of the search that users get."""

import time
from typing import Any
from unittest.mock import patch

import fleetx
from fleetx.exact.search.kernel import loops
from fleetx.exact.warm_up import warm_up
from fleetx.problem.problem import Problem
from fleetx.runtime.clock import Clock


def moves_per_second(problem: Problem, seconds: float) -> float:
    """Over the time that a solve on one core spends in its kernel."""
    usual, moves, spent = loops.anneal, 0, 0.0

    def counted(*arguments: Any) -> float:
        nonlocal moves, spent
        started, cost = time.perf_counter(), usual(*arguments)
        moves, spent = moves + arguments[2].moves, spent + time.perf_counter() - started
        return cost

    warm_up(Clock(), doors=bool(problem.door_rules))
    with patch.object(loops, "anneal", counted):
        fleetx.solve(problem, threads=1, time_limit=seconds)
    return moves / spent
