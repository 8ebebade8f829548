"""Solving in fresh processes. These cannot be in `__main__`, which a new process does not load."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import fleetx
from fleetx.plan.solution import Solution
from fleetx.problem.problem import Problem


def new_pool(workers: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(workers, mp_context=get_context("spawn"))


def side_by_side(jobs: list[tuple[Problem, dict[str, Any]]], cores: int) -> list[Solution]:
    with new_pool(cores) as pool:
        return [run for run, _ in pool.map(measured, *zip(*jobs, strict=True))]


def measured(problem: Problem, options: dict[str, Any]) -> tuple[Solution, int]:
    solution = fleetx.solve(problem, **options)
    return solution, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
