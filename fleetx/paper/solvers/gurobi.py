"""The adapter for Gurobi."""

import threading
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

import numpy as np

from fleetx.paper.solvers.adapter import (
    STRICT_TOLERANCE,
    Answer,
    Columns,
    Limits,
    Rows,
    SolverOptions,
    Watcher,
)
from fleetx.runtime.errors import InputError, LicenceError, SolverError

try:
    import gurobipy
    from gurobipy import GRB
except ImportError:
    raise SolverError(
        "Gurobi is not installed. Run `pip install gurobipy`, or use the solver highs."
    ) from None


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise LicenceError("This Gurobi licence stops at 2,000 variables or rows") from None
        raise SolverError(
            f"Gurobi cannot run: {error}. Check its licence, or use the solver highs."
        ) from None


class Gurobi:
    def __init__(self, rows: Rows, threads: int, quick: bool, options: SolverOptions) -> None:
        self._own_options = options
        with _explained():
            # An environment must not be shared between threads.
            environment = gurobipy.Env(params={"OutputFlag": 0})
            self._model = model = gurobipy.Model(env=environment)
            self._dispose = weakref.finalize(self, _dispose, model, environment)
            self._columns = model.addMVar(rows.matrix.shape[1])
            has_floor = np.isfinite(rows.lower)
            sense = np.where(rows.lower == rows.upper, "=", np.where(has_floor, ">", "<"))
            sides = np.where(has_floor, rows.lower, rows.upper)
            self._rows = model.addMConstr(rows.matrix, self._columns, sense, sides)
        try:
            self._set({"Threads": threads})
        except InputError:
            self.close()
            raise

    def set_columns(self, columns: Columns) -> None:
        kinds = np.where(columns.integer, GRB.INTEGER, GRB.CONTINUOUS)
        self._model.setAttr("VType", self._columns.tolist(), kinds.tolist())
        self._columns.setAttr("LB", columns.lower)
        self._columns.setAttr("UB", columns.upper)
        self._columns.setAttr("Obj", columns.cost)

    def set_row_floors(self, rows: np.ndarray, floors: np.ndarray) -> None:
        self._rows[rows].setAttr("RHS", floors)

    def solve(self, limits: Limits, start: np.ndarray | None, watcher: Watcher | None) -> Answer:
        def listen(model: Any, where: int) -> None:
            assert watcher
            if where == GRB.Callback.MIPSOL:
                watcher.on_solution(model.cbGetSolution(self._columns))
            elif where == GRB.Callback.MIP and watcher.on_bound(_bound(model)):
                model.terminate()

        self._model.update()
        if self._model.IsMIP:
            self.forget()
        nodes = limits.nodes or GRB.INFINITY
        seconds = GRB.INFINITY if limits.seconds is None else limits.seconds
        self._set({"MIPGap": limits.gap, "NodeLimit": nodes, "TimeLimit": seconds})
        tolerance = STRICT_TOLERANCE if limits.strict else 1e-6
        self._set({"IntFeasTol": tolerance, "FeasibilityTol": tolerance})
        if start is not None:
            self._columns.setAttr("Start", start)
        with _explained():
            _optimize(self._model, listen if watcher else None)
        return self._answer()

    def forget(self) -> None:
        self._model.reset(1)

    def close(self) -> None:
        self._dispose()

    def _answer(self) -> Answer:
        model = self._model
        if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
            return Answer("infeasible")
        optimal = model.Status == GRB.OPTIMAL
        proven = getattr(model, "ObjBound", -np.inf) if model.IsMIP or optimal else -np.inf
        bound = proven if abs(proven) < GRB.INFINITY else None
        if not model.SolCount:
            return Answer("unknown", bound=bound)
        return Answer("optimal" if optimal else "feasible", self._columns.X, bound)

    def _set(self, options: SolverOptions) -> None:
        for name, value in {**options, **self._own_options}.items():
            try:
                if self._model.getParamInfo(name) is None:
                    raise ValueError(name)
                self._model.setParam(name, value)
            except (gurobipy.GurobiError, AttributeError, TypeError, ValueError):
                # The value may be a secret.
                message = f"Gurobi has no parameter {name} that takes the value given"
                raise InputError(message) from None


def _optimize(model: Any, callback: Callable[[Any, int], None] | None) -> None:
    """On the main thread Gurobi would take Ctrl-C for itself, and Python would never hear it."""
    if threading.current_thread() is not threading.main_thread():
        model.optimize(callback)
        return
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(model.optimize, callback)
        try:
            while wait([running], timeout=0.1).not_done:  # Windows hears nothing in a longer wait.
                pass
        except BaseException:
            model.terminate()
            raise
    running.result()


def _dispose(model: Any, environment: Any) -> None:
    """An environment holds its licence token until it and its models are gone."""
    model.dispose()
    environment.dispose()


def _bound(model: Any) -> float:
    bound = model.cbGet(GRB.Callback.MIP_OBJBND)
    return bound if abs(bound) < GRB.INFINITY else -np.inf
