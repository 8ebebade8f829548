"""The adapter for HiGHS."""

from typing import Any

import highspy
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
from fleetx.runtime.errors import InputError, SolverError
from fleetx.runtime.highs import run

Status = highspy.HighsModelStatus

# Presolve rules by number: sparsify, probing, enumeration, dual-fixing probing, Fourier-Motzkin.
SLOW_PRESOLVE_RULES = (14, 15, 16, 20, 22)

# Each of the things switched off here costs more than a whole small subproblem.
QUICK = {
    "presolve_rule_off": sum(1 << rule for rule in SLOW_PRESOLVE_RULES),
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Highs:
    def __init__(self, rows: Rows, threads: int, quick: bool, options: SolverOptions) -> None:
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        self._own_options = {n: _as_taken(highs, n, value) for n, value in options.items()}
        self._set({"threads": threads, **(QUICK if quick else {})})
        matrix = rows.matrix
        size = rows.matrix.shape[1]
        self._columns = np.arange(size, dtype=np.int32)
        highs.addVars(size, np.zeros(size), np.ones(size))
        self._held = Columns(
            lower=np.zeros(size),
            upper=np.ones(size),
            cost=np.zeros(size),
            integer=np.zeros(size, bool),
        )
        starts = matrix.indptr[:-1]
        added = highs.addRows(
            len(starts), rows.lower, rows.upper, matrix.nnz, starts, matrix.indices, matrix.data
        )
        if added == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model: its numbers are too far apart in size")

    def set_columns(self, columns: Columns) -> None:
        held = self._held
        highs = self._highs
        at = np.flatnonzero((held.lower != columns.lower) | (held.upper != columns.upper))
        if len(at):
            highs.changeColsBounds(len(at), at, columns.lower[at], columns.upper[at])
        at = np.flatnonzero(held.cost != columns.cost)
        if len(at):
            highs.changeColsCost(len(at), at, columns.cost[at])
        at = np.flatnonzero(held.integer != columns.integer)
        if len(at):
            highs.changeColsIntegrality(len(at), at, columns.integer[at].astype(np.uint8))
        self._held = columns
        self._is_mip = bool(columns.integer.any())

    def set_constant_cost(self, cost: float) -> None:
        self._highs.changeObjectiveOffset(cost)

    def forget(self) -> None:
        self._highs.clearSolver()

    def close(self) -> None:
        self._highs.clear()

    def set_row_floors(self, rows: np.ndarray, floors: np.ndarray) -> None:
        self._highs.changeRowsBounds(len(rows), rows, floors, np.full(len(rows), np.inf))

    def solve(self, limits: Limits, start: np.ndarray | None, watcher: Watcher | None) -> Answer:
        highs = self._highs
        if self._is_mip:
            highs.clearSolver()
        nodes = limits.nodes or highspy.kHighsIInf
        seconds = np.inf if limits.seconds is None else float(limits.seconds)
        self._set({"mip_rel_gap": float(limits.gap), "mip_max_nodes": nodes, "time_limit": seconds})
        self._set({"mip_feasibility_tolerance": STRICT_TOLERANCE if limits.strict else 1e-6})
        if not self._is_mip:
            # For an LP, HiGHS sets the limit against the time of all its solves so far.
            _, seconds = highs.getOptionValue("time_limit")
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        if start is not None:
            highs.setSolution(len(start), self._columns, start)
        if watcher:
            highs.cbMipImprovingSolution.subscribe(
                lambda event: watcher.on_solution(np.array(event.data_out.mip_solution))
            )
            highs.cbMipInterrupt.subscribe(
                lambda event: event.interrupt(watcher.on_bound(event.data_out.mip_dual_bound))
            )
        try:
            run(highs)
        finally:
            highs.clearCallbacks()
        return self._answer()

    def _answer(self) -> Answer:
        status = self._highs.getModelStatus()
        info = self._highs.getInfo()
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            return Answer("infeasible")
        optimal = status == Status.kOptimal
        if self._is_mip and info.valid:
            proven = info.mip_dual_bound
        else:
            proven = info.objective_function_value if optimal else -np.inf
        bound = proven if np.isfinite(proven) else None
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Answer("unknown", bound=bound)
        values = np.array(self._highs.getSolution().col_value)
        return Answer("optimal" if optimal else "feasible", values, bound)

    def _set(self, options: SolverOptions) -> None:
        for name, value in {**options, **self._own_options}.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                # The value may be a secret.
                raise InputError(f"HiGHS has no option {name} that takes the value given")


def _as_taken(highs: highspy.Highs, name: str, value: object) -> Any:
    """YAML 1.1 reads `off` as false, and options such as `presolve` want the word."""
    if isinstance(value, bool) and highs.getOptionType(name)[1] == highspy.HighsOptionType.kString:
        return "on" if value else "off"
    return value
