"""A solver's copy of the model, kept alive and changed through label masks."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np
import xarray as xr

from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.model.export import write_model
from fleetx.paper.model.matrices import NO_COLUMN, by_label, existing
from fleetx.paper.model.mirror import Bounds, Mirror
from fleetx.paper.model.sizing import blueprint_to_edit
from fleetx.paper.model.solver import Solver
from fleetx.paper.model.statement import Statement
from fleetx.paper.solvers.adapter import Answer, Limits, SolverOptions, Watcher
from fleetx.prepare.parts import as_planned
from fleetx.prepare.whole_year import for_model
from fleetx.problem.options import Formulation, Options, SolverName
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError, NoPlanError
from fleetx.runtime.user_code import Function


@dataclass(frozen=True)
class Result:
    """How a solve ended. Its numbers belong to the model as masked, and are not a plan's cost."""

    status: str
    """`optimal` (within the gap), `feasible`, `infeasible`, or `unknown` (stopped with nothing)."""
    objective: float | None
    bound: float | None

    @property
    def found(self) -> bool:
        return self.objective is not None


class LiveModel:
    """The model of one problem. Each entry of each variable is free, relaxed or fixed.

    A mask is an `xarray.DataArray` of booleans over any of the variable's dimensions. It is matched
    by label, and None means every entry. The variable is `X` unless another is named.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        solver: SolverName = "highs",
        formulation: Formulation = "tight",
        vehicles: Mapping[str, int] | None = None,
        threads: int = 1,
        solver_options: SolverOptions | None = None,
        extend: str | Function | None = None,
    ) -> None:
        """`vehicles` sets the pool by type. By default it is large enough to hold the optimum."""
        options = Options.checked(
            method="mip",
            extend=extend,
            solver=solver,
            formulation=formulation,
            threads=threads,
            solver_options=solver_options or {},
        )
        prepared = for_model(problem, is_extended=extend is not None)
        if problem.priced_by_km:
            raise InputError("the linopy model prices travel by stop_cost, not by km_cost")
        self._start(
            blueprint_to_edit(prepared, options, vehicles or {}), options, threads, quick=False
        )

    def _start(self, blueprint: Blueprint, options: Options, threads: int, quick: bool) -> None:
        self._solver_for = partial(Solver, options=options, threads=threads, quick=quick)
        self._solver: Solver | None = None
        self._mirror: Mirror | None = None
        self._costs = blueprint.costs
        self._take(blueprint)

    def _take(self, blueprint: Blueprint) -> None:
        """With no masks and no solution."""
        self.close()
        self._blueprint = blueprint
        self._solver = self._solver_for(blueprint)
        self._initial = blueprint.columns()
        self._columns = blueprint.columns()
        self._values: np.ndarray | None = None

    def close(self) -> None:
        """Give back the solver and its licence now, as leaving a `with` block does."""
        if self._solver:
            self._solver.close()
        self._solver = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def linopy(self) -> Any:
        """The `linopy.Model`. Its bounds show the masks, and an edit reaches the next solve."""
        if not self._mirror:
            statement = self._blueprint.statement
            columns_of = statement.matrices.columns_of
            unedited = {name: np.ones(entry.shape, bool) for name, entry in columns_of.items()}
            self._take_edits(statement.to_edit, unedited)
            self._mirror = Mirror(self._blueprint.statement.linopy)
            self._show_masks()
        return self._mirror.model

    @property
    def variables(self) -> tuple[str, ...]:
        with self._edits_taken():
            return tuple(self._blueprint.columns_of)

    def mask(self, **labels: Any) -> xr.DataArray:
        """True at the given labels: `mask(i=["c01", "c02"])`, `mask(v=["small-1"])`.

        `season="summer"` picks among the patterns `f`, and `rented=True` among the vehicles `v`.
        """
        with self._edits_taken():
            variables = reversed(self._blueprint.columns_of.values())
        known = {dim: columns[dim] for columns in variables for dim in columns.dims}
        mask = xr.DataArray(True)
        p = self._blueprint.parameters
        if "rented" in labels:
            mask = p.is_rented.reindex(v=p.servers, fill_value=False) == bool(labels.pop("rented"))
        for dim, given in labels.items():
            wanted = [given] if isinstance(given, str) else list(given)
            if dim == "i":
                wanted = as_planned(self._blueprint.prepared.problem, wanted)
            if dim == "season" and p.season.values[0]:
                if strange := [name for name in wanted if name not in p.season.values]:
                    raise InputError(f"the model has no season {strange[0]!r}")
                dim = "f"
                wanted = list(p.f[p.season.isin(wanted).values])
            if dim not in known:
                raise InputError(f"the model has no dimension {dim}")
            if unknown := [label for label in wanted if label not in known[dim].to_index()]:
                raise InputError(f"dimension {dim} has no label {unknown[0]!r}")
            mask = mask & known[dim].copy(data=known[dim].to_index().isin(wanted))
        return mask

    def fix(
        self, mask: xr.DataArray | None = None, variable: str = "X", value: float | None = None
    ) -> None:
        """Hold entries at `value`, or by default where the last solve or `load` left them."""
        with self._edits_taken():
            chosen = self._blueprint.select(variable, mask)
            if not len(chosen):
                return
            held = self._current()[chosen] if value is None else np.full(len(chosen), float(value))
            held = np.where(np.abs(held - held.round()) < 1e-5, held.round(), held)
            self._columns.lower[chosen] = self._columns.upper[chosen] = held
            self._columns.integer[chosen] = held == held.round()

    def relax(self, mask: xr.DataArray | None = None, variable: str = "X") -> None:
        """Let entries take any value between their bounds."""
        self._release(mask, variable, is_whole=False)

    def free(self, mask: xr.DataArray | None = None, variable: str = "X") -> None:
        """Let entries take any whole value between their bounds, as they do at first."""
        self._release(mask, variable, is_whole=True)

    def load(self, plan: Plan) -> None:
        """Make a feasible plan the current solution: the one that `fix` and `warm` use."""
        with self._edits_taken():
            self._values = self._blueprint.values_from(plan)

    def solve(
        self,
        *,
        gap: float = 1e-4,
        node_limit: int | None = None,
        time_limit: float | None = None,
        warm: bool = False,
    ) -> Result:
        """Solve as masked. `warm` starts from the current solution, which a failed solve keeps."""
        with self._edits_taken():
            start = self._values if warm else None
            answer = self._ask(Limits(gap, node_limit, time_limit), start, watcher=None)
        if answer.values is None:
            return Result(answer.status, None, answer.bound)
        self._values = answer.values
        return Result(answer.status, float(self._columns.cost @ answer.values), answer.bound)

    def values(self, variable: str = "X") -> xr.DataArray:
        """A variable's values in the current solution, by label."""
        with self._edits_taken():
            return self._labelled(self._current(), variable, 0)

    def costs(self, variable: str = "X") -> xr.DataArray:
        """A variable's costs in the objective, by label. NaN where the model has no such entry."""
        with self._edits_taken():
            blueprint = self._blueprint
            # Identical days share a column, and each has its part of the cost.
            sharing = np.bincount(existing(blueprint.column_for))
            return self._labelled(self._columns.cost / sharing, variable, np.nan)

    def plan(self) -> Plan:
        """The current solution as a plan. Check and price it with `fleetx.evaluate`."""
        plan = self._blueprint.plan_from(self._current())
        if plan is None:
            raise NoPlanError("the solution splits a relaxed customer: free it and solve again")
        return plan

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the model as masked, in the format that the suffix names: `.lp` or `.mps`."""
        with self._edits_taken():
            statement = self._blueprint.statement
            column_for = self._blueprint.column_for
            held = self._columns.only(column_for)
            cost = statement.usual_cost(self._costs) + statement.added_cost
            columns = replace(held, cost=cost, integer=held.for_solver().integer)
            write_model(Path(path), statement.matrices, columns, is_kept=column_for != NO_COLUMN)

    def _labelled(self, values: np.ndarray, variable: str, missing: float) -> xr.DataArray:
        self._blueprint.select(variable, None)
        columns = self._blueprint.columns_of[variable]
        return columns.copy(data=by_label(values, columns.values, missing)).rename(variable)

    def _ask(self, limits: Limits, start: np.ndarray | None, watcher: Watcher | None) -> Answer:
        solver = self._open_solver()
        rows = self._blueprint.order_rows
        if len(rows):
            solver.adapter.set_row_floors(rows, np.where(self._still_alike(), 0.0, -1.0))
        return solver.solve(self._columns, limits, start, watcher)

    def _open_solver(self) -> Solver:
        if self._solver is None:
            raise InputError("the model is closed: build a new LiveModel to solve again")
        return self._solver

    def _still_alike(self) -> np.ndarray:
        """For each row that orders two vehicles, whether the masks treat the two the same.

        If they do not, the row could force an empty vehicle to be owned, so it is switched off.
        """
        blueprint = self._blueprint
        earlier = blueprint.ordered
        state = np.stack([self._columns.lower, self._columns.upper, self._columns.integer])
        state = state[:, blueprint.of_vehicle]
        is_alike = (state[:, earlier] == state[:, earlier + 1]).all(axis=(0, 2))
        return np.asarray(is_alike & ~self._is_masked()[blueprint.is_added].any())

    def _is_masked(self) -> np.ndarray:
        """Booleans by column."""
        now = self._columns
        at_first = self._initial
        has_other_bounds = (now.lower != at_first.lower) | (now.upper != at_first.upper)
        return np.asarray(has_other_bounds | (now.integer != at_first.integer))

    def _release(self, mask: xr.DataArray | None, variable: str, is_whole: bool) -> None:
        with self._edits_taken():
            chosen = self._blueprint.select(variable, mask)
            self._columns.lower[chosen] = self._initial.lower[chosen]
            self._columns.upper[chosen] = self._initial.upper[chosen]
            self._columns.integer[chosen] = self._initial.integer[chosen] & is_whole

    @contextmanager
    def _edits_taken(self) -> Iterator[None]:
        """Around each step, so that `linopy` and the solver agree. Idle until that is used."""
        if not self._mirror:
            yield
            return
        unedited = self._mirror.hide_masks()
        try:
            statement = self._blueprint.statement.as_edited(self._mirror.model)
            self._take_edits(statement, unedited)
            yield
        finally:
            self._show_masks()

    def _take_edits(self, statement: Statement, unedited: dict[str, np.ndarray]) -> None:
        """The solution goes on by label, and so do the masks on the entries that are `unedited`."""
        before = self._blueprint
        masked = self._columns
        is_masked = self._is_masked()
        values = self._values
        if statement is not before.statement:
            self._open_solver()
            self._take(Blueprint(statement, before.pool).knowing(before.known_plan))
        columns = self._columns = self._blueprint.columns()
        columns.cost = self._blueprint.cost_vector(self._costs)
        self._values = None if values is None else np.zeros(self._blueprint.size)
        for name, is_unedited in unedited.items():
            old = _solver_columns(before, name)
            new = _solver_columns(self._blueprint, name)
            in_both = (old != NO_COLUMN) & (new != NO_COLUMN)
            if values is not None and self._values is not None:
                self._values[new[in_both]] = values[old[in_both]]
            stays = in_both & is_masked[old] & ~np.isin(old, old[~is_unedited])
            columns.lower[new[stays]] = masked.lower[old[stays]]
            columns.upper[new[stays]] = masked.upper[old[stays]]
            columns.integer[new[stays]] = masked.integer[old[stays]]

    def _show_masks(self) -> None:
        assert self._mirror
        columns = self._columns
        is_relaxed = self._initial.integer & ~columns.integer
        for name in self._blueprint.columns_of:
            if name not in self._mirror.model.variables:
                continue
            labelled = _solver_columns(self._blueprint, name)
            bounds = Bounds(by_label(columns.lower, labelled), by_label(columns.upper, labelled))
            unfixed = labelled[bounds.lower < bounds.upper]
            self._mirror.show(name, bounds, len(unfixed) > 0 and bool(is_relaxed[unfixed].all()))

    def _current(self) -> np.ndarray:
        if self._values is None:
            raise NoPlanError("the model has no solution yet: call solve or load first")
        return self._values


def _solver_columns(blueprint: Blueprint, variable: str) -> np.ndarray:
    """On the labels of the linopy model, which may have more vehicles than the solver's."""
    stated = blueprint.statement.matrices.columns_of[variable].values
    return by_label(blueprint.column_for, stated, NO_COLUMN)
