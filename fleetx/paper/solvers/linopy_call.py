"""One solve through linopy. This is the program of a `Worker`."""

import logging
import os
import pickle
import re
import signal
import sys
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.constants import TERM_DIM, Result, Solution, Status
from linopy.solvers import Solver, SolverFeature
from scipy.sparse import csr_array

from fleetx.paper.solvers.adapter import Answer, Columns, Rows
from fleetx.paper.solvers.dialects import Dialect, dialect_of
from fleetx.paper.solvers.worker import Reply, Request

# Solvers write their infinity as 1e20 or more.
INFINITY = 1e20


def serve() -> None:
    """Requests come on the standard input, and replies go to the standard output."""
    replies = os.fdopen(os.dup(1), "wb")
    # A solver that hears Ctrl-C ends with its best solution. Python must live on to pass it back.
    signal.signal(signal.SIGINT, lambda *_: None)
    # linopy logs what the programs CBC and GLPK print.
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    with suppress(EOFError):
        while True:
            pickle.dump(_reply_to(pickle.load(sys.stdin.buffer)), replies)
            replies.flush()


def _reply_to(request: Request) -> Reply:
    started = sum(os.times()[:4])
    with request.log.open("wb") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    answer = Answer("unknown")
    fault = None
    try:
        answer = _solved(request)
    except Exception as error:  # Each solver has its own kinds.
        fault = f"{type(error).__name__}: {error}"
    sys.stdout.flush()
    return Reply(answer, fault, cpu_seconds=sum(os.times()[:4]) - started)


def _solved(request: Request) -> Answer:
    dialect = dialect_of(request.solver)
    model, labels = _model_of(request.rows, request.columns)
    problem_file = request.folder / "model.lp"
    with closing(
        Solver.from_name(request.solver, model, "lp", problem_fn=problem_file, progress=False)
    ) as solver:
        limits = request.limits
        if limits.seconds is not None:
            limits = replace(limits, seconds=max(limits.seconds - time.time() + request.made, 0.01))
        solver.options = dialect.options(limits, request.threads, request.seed, request.is_quick)
        solver.options |= request.options
        solver.safe_get_solution = _any_solution  # type: ignore[method-assign]
        is_kept_in_memory = solver.supports(SolverFeature.SOLUTION_FILE_NOT_NEEDED)
        result = solver.solve(solution_fn=None if is_kept_in_memory else request.folder / "answer")
        return _answer(result, labels, request, dialect)


def _any_solution(status: Status, func: Callable[[], Solution]) -> Solution:
    """After a stop, linopy would drop the solver's best solution, or fail if there is none."""
    try:
        return func()
    except Exception:
        if status.termination_condition.value == "optimal":
            raise
        return Solution()


def _model_of(rows: Rows, columns: Columns) -> tuple[linopy.Model, np.ndarray]:
    """With linopy's label for each column."""
    model = linopy.Model()
    labels = np.empty(len(columns.cost), int)
    for is_whole in np.unique(columns.integer).tolist():
        chosen = columns.integer == is_whole
        index = pd.RangeIndex(chosen.sum(), name="whole" if is_whole else "real")
        lower = xr.DataArray(columns.lower[chosen], [index])
        upper = xr.DataArray(columns.upper[chosen], [index])
        labels[chosen] = model.add_variables(lower, upper, integer=is_whole).labels.values
    is_equation = rows.lower == rows.upper
    # linopy pads each row of a block to the longest, so rows of like length go together.
    block_of = np.log2(np.diff(rows.matrix.indptr)) // 3
    for sign, sides, has_sign in (
        ("=", rows.lower, is_equation),
        (">=", rows.lower, np.isfinite(rows.lower) & ~is_equation),
        ("<=", rows.upper, np.isfinite(rows.upper) & ~is_equation),
    ):
        for block in np.unique(block_of[has_sign]):
            chosen = has_sign & (block_of == block)
            sums = _sums(model, rows.matrix[chosen], labels, f"rows_{len(model.constraints)}")
            model.add_constraints(sums, sign, xr.DataArray(sides[chosen], sums.const.coords))
    cost = xr.Dataset({"coeffs": (TERM_DIM, columns.cost), "vars": (TERM_DIM, labels)})
    model.add_objective(linopy.LinearExpression(cost, model))
    return model, labels


def _sums(model: linopy.Model, matrix: csr_array, labels: np.ndarray, dim: str) -> Any:
    lengths = np.diff(matrix.indptr)
    is_term = np.arange(lengths.max()) < lengths[:, None]
    factors = np.zeros(is_term.shape)
    factors[is_term] = matrix.data
    variables = np.full(is_term.shape, -1)
    variables[is_term] = labels[matrix.indices]
    dims = (dim, TERM_DIM)
    terms = {"coeffs": (dims, factors), "vars": (dims, variables)}
    return linopy.LinearExpression(xr.Dataset(terms, {dim: np.arange(len(lengths))}), model)


def _answer(result: Result, labels: np.ndarray, request: Request, dialect: Dialect) -> Answer:
    """Its values are as linopy read them, and may be those of an LP or of no solution at all."""
    ending = result.status.termination_condition.value
    if dialect.infeasible:
        is_infeasible = bool(re.match(dialect.infeasible, str(result.status.legacy_status)))
    else:
        is_infeasible = ending in ("infeasible", "infeasible_or_unbounded")
    if is_infeasible:
        return Answer("infeasible")
    columns = request.columns
    bound = _stated_bound(result, dialect) if columns.integer.any() else None
    if result.solution is None or not len(result.solution.primal):
        return Answer("unknown", bound=bound)
    # A solver may leave out a column that is 0.
    values = np.nan_to_num(np.asarray(result.solution.primal)[labels])
    if ending != "optimal":
        return Answer("feasible", values, bound)
    cost = float(columns.cost @ values)
    if not columns.integer.any():
        bound = cost
    elif bound is None and dialect.gap and not request.options:
        # The solver has proven the gap that was asked for, unless a user's option changed that.
        bound = _least_within(request.limits.gap, cost)
    return Answer("optimal", values, bound)


def _stated_bound(result: Result, dialect: Dialect) -> float | None:
    bound = result.report.dual_bound if result.report else None
    if dialect.bound:
        try:
            bound = dialect.bound(result.solver_model)
        except Exception:  # It was stopped before it had one.
            return None
    return bound if bound is not None and abs(bound) < INFINITY else None


def _least_within(gap: float, cost: float) -> float | None:
    """Some solvers divide a gap by the cost, and some by the bound if that is larger in size."""
    if cost >= 0:
        return cost * (1 - gap)
    return cost / (1 - gap) if gap < 1 else None


if __name__ == "__main__":
    serve()
