"""The adapter for every other solver. Each solve is a new model, which linopy hands over."""

import re
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.sparse import csr_array, hstack

from fleetx.paper.solvers.adapter import (
    Answer,
    Columns,
    Limits,
    Rows,
    SolverOptions,
    Watcher,
    trial_model,
)
from fleetx.paper.solvers.dialects import dialect_of
from fleetx.paper.solvers.worker import Reply, Request, Worker, hire, release
from fleetx.problem.withholding import WITHHELD, safe_to_store
from fleetx.runtime.clock import count_cpu_seconds
from fleetx.runtime.errors import FleetxError, InputError, LicenceError, SolverError

# By how much a solution may miss a row. It is wide, since GLPK writes only six digits.
TOLERANCE = 1e-5
# The seconds past its time limit after which a solver is told to stop.
OVERRUN = 1.0


class ThroughLinopy:
    def __init__(
        self, solver: str, seed: int, rows: Rows, threads: int, quick: bool, options: SolverOptions
    ) -> None:
        self._solver = solver
        self._dialect = dialect_of(solver)
        self._seed = seed
        self._rows = replace(rows, lower=rows.lower.copy())
        self._threads = threads
        self._is_quick = quick
        self._options = options
        self._worker: Worker | None = None

    def set_columns(self, columns: Columns) -> None:
        self._columns = columns

    def set_row_floors(self, rows: np.ndarray, floors: np.ndarray) -> None:
        self._rows.lower[rows] = floors

    def solve(self, limits: Limits, start: np.ndarray | None, watcher: Watcher | None) -> Answer:
        """linopy passes on no `start`, so that only stands in if the solver does worse."""
        answer = self._from_nothing(limits, watcher)
        cost = self._columns.cost
        if start is not None and self._is_feasible(start):
            if answer.values is None:
                answer = replace(answer, status="feasible", values=start)
            elif cost @ start < cost @ answer.values:
                answer = replace(answer, values=start)
        if watcher and answer.values is not None:
            watcher.on_solution(answer.values)
        return answer

    def forget(self) -> None:
        """No solve leaves anything for the next."""

    def close(self) -> None:
        if self._worker:
            release(self._worker)
        self._worker = None

    def _from_nothing(self, limits: Limits, watcher: Watcher | None) -> Answer:
        columns = self._columns
        is_free = columns.lower != columns.upper
        values = np.where(is_free, 0, columns.lower)
        has_choice = abs(self._rows.matrix) @ is_free > 0
        if (_is_broken(self._rows, values, 1e-9) & ~has_choice).any():
            return Answer("infeasible")
        if not is_free.any():
            return Answer("optimal", values, float(columns.cost @ values))
        rest = _free_part(self._rows, columns, is_free, has_choice)
        reply = self._ask(*rest, limits, self._options, watcher)
        if reply.fault:
            raise self._explained(reply.fault)
        answer = reply.answer
        if answer.values is None:
            return answer
        values[is_free] = answer.values[: is_free.sum()]
        if not self._is_feasible(values):
            return Answer("unknown", bound=answer.bound if answer.status == "feasible" else None)
        return replace(answer, values=values)

    def _ask(
        self,
        rows: Rows,
        columns: Columns,
        limits: Limits,
        options: SolverOptions,
        watcher: Watcher | None = None,
    ) -> Reply:
        dialect = self._dialect
        until = time.perf_counter() + OVERRUN + (limits.seconds or np.inf)

        def must_stop() -> bool:
            is_late = time.perf_counter() > until and dialect.seconds not in options
            return is_late or bool(watcher and watcher.on_bound(-np.inf))

        if not self._worker or not self._worker.is_alive:
            self._worker = hire()
        with TemporaryDirectory(prefix="fleetx-", ignore_cleanup_errors=True) as folder:
            request = Request(
                solver=self._solver,
                rows=rows,
                columns=columns,
                limits=limits,
                threads=self._threads,
                seed=self._seed,
                is_quick=self._is_quick,
                options=options,
                folder=Path(folder),
            )
            request.log.touch()
            reply = self._worker.ask(request, must_stop)
            log = request.log.read_text(encoding="utf-8", errors="replace")
        count_cpu_seconds(reply.cpu_seconds)
        if dialect.too_large and re.search(dialect.too_large, f"{log}\n{reply.fault}"):
            raise LicenceError(f"This {dialect.title} licence stops at {dialect.free_size}")
        if dialect.refusal and (refusal := re.search(dialect.refusal, log)):
            return reply._replace(fault=refusal[0])
        return reply

    def _explained(self, fault: str) -> FleetxError:
        """A tiny model shows whether an option is to blame. Its value may be a secret."""
        title = self._dialect.title

        def runs_with(options: SolverOptions) -> bool:
            return not self._ask(*trial_model(), Limits(0, None, None), options).fault

        if self._options and runs_with({}):
            for name, value in self._options.items():
                if not runs_with({name: value}):
                    return InputError(f"{title} has no option {name} that takes the value given")
        for name, stored in safe_to_store(self._options, solver_took_them=False).items():
            if stored == WITHHELD and self._options[name] != "":
                fault = fault.replace(str(self._options[name]), WITHHELD)
        cause = " ".join(fault.split()).rstrip(".")
        return SolverError(
            f"{title} cannot run: {cause}. Check its licence, or use the solver highs."
        )

    def _is_feasible(self, values: np.ndarray) -> bool:
        columns = self._columns
        allowed = np.where(columns.integer, values.round(), values)
        allowed = allowed.clip(columns.lower, columns.upper)
        is_allowed = np.allclose(values, allowed, rtol=0, atol=2 * TOLERANCE)
        return bool(is_allowed and not _is_broken(self._rows, values, TOLERANCE).any())


def _is_broken(rows: Rows, values: np.ndarray, tolerance: float) -> np.ndarray:
    used = rows.matrix @ values
    slack = tolerance * (1 + abs(rows.matrix) @ abs(values))
    return np.asarray((used < rows.lower - slack) | (used > rows.upper + slack))


def _free_part(
    rows: Rows, columns: Columns, is_free: np.ndarray, has_choice: np.ndarray
) -> tuple[Rows, Columns]:
    """A last column, fixed at 1, has the cost of the fixed ones: a gap is a share of all costs."""
    held = np.where(is_free, 0, columns.lower)
    used = (rows.matrix @ held)[has_choice]
    matrix = rows.matrix[has_choice][:, is_free]
    matrix.eliminate_zeros()
    free = columns.only(is_free)
    if not is_free.all():
        matrix = hstack([matrix, csr_array((len(used), 1))], format="csr")
        free = Columns(
            lower=np.append(free.lower, 1),
            upper=np.append(free.upper, 1),
            cost=np.append(free.cost, columns.cost @ held),
            integer=np.append(free.integer, False),
        )
    return Rows(matrix, rows.lower[has_choice] - used, rows.upper[has_choice] - used), free
