"""A solver's copy of the model, kept alive and changed through label masks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr

from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.model.solver import Solver
from fleetx.paper.solvers.adapter import Answer, Limits, SolverOptions, Watcher
from fleetx.prepare.parts import as_planned
from fleetx.prepare.whole_year import for_model
from fleetx.problem.options import Formulation, Options, SolverName
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError, NoPlanError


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
    ) -> None:
        """`vehicles` sets the pool by type. By default it is large enough to hold the optimum."""
        options = Options.checked(
            solver=solver,
            formulation=formulation,
            threads=threads,
            solver_options=solver_options or {},
        )
        prepared = for_model(problem)
        if problem.priced_by_km:
            raise InputError("the linopy model prices travel by stop_cost, not by km_cost")
        self._start(Blueprint(prepared, formulation, vehicles), options, threads, quick=False)

    def _start(self, blueprint: Blueprint, options: Options, threads: int, quick: bool) -> None:
        self._blueprint = blueprint
        self._solver: Solver | None = Solver(blueprint, options, threads, quick)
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
        """The `linopy.Model`, to inspect. Changes to it do not reach the solver."""
        return self._blueprint.linopy

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self._blueprint.columns_of)

    def mask(self, **labels: Any) -> xr.DataArray:
        """True at the given labels: `mask(i=["c01", "c02"])`, `mask(v=["small-1"])`.

        `season="summer"` picks among the patterns `f`, and `rented=True` among the vehicles `v`.
        """
        known = {d: c[d] for c in reversed(self._blueprint.columns_of.values()) for d in c.dims}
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
        chosen = self._blueprint.select(variable, mask)
        if not len(chosen):
            return
        held = self._current()[chosen] if value is None else np.full(len(chosen), float(value))
        held = np.where(np.abs(held - held.round()) < 1e-5, held.round(), held)
        self._columns.lower[chosen] = self._columns.upper[chosen] = held
        self._columns.integer[chosen] = held == held.round()

    def relax(self, mask: xr.DataArray | None = None, variable: str = "X") -> None:
        """Let entries take any value between their bounds."""
        self._release(self._blueprint.select(variable, mask), integer=False)

    def free(self, mask: xr.DataArray | None = None, variable: str = "X") -> None:
        """Let entries take any whole value between their bounds, as they do at first."""
        self._release(self._blueprint.select(variable, mask), integer=True)

    def load(self, plan: Plan) -> None:
        """Make a feasible plan the current solution: the one that `fix` and `warm` use."""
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
        start = self._values if warm else None
        answer = self._ask(Limits(gap, node_limit, time_limit), start, watcher=None)
        if answer.values is None:
            return Result(answer.status, None, answer.bound)
        self._values = answer.values
        return Result(answer.status, float(self._columns.cost @ answer.values), answer.bound)

    def values(self, variable: str = "X") -> xr.DataArray:
        """A variable's values in the current solution, by label."""
        return self._labelled(self._current(), variable, 0)

    def costs(self, variable: str = "X") -> xr.DataArray:
        """A variable's costs in the objective, by label. NaN where the model has no such entry."""
        return self._labelled(self._columns.cost, variable, np.nan)

    def plan(self) -> Plan:
        """The current solution as a plan. Check and price it with `fleetx.evaluate`."""
        plan = self._blueprint.plan_from(self._current())
        if plan is None:
            raise NoPlanError("the solution splits a relaxed customer: free it and solve again")
        return plan

    def _labelled(self, values: np.ndarray, variable: str, missing: float) -> xr.DataArray:
        self._blueprint.select(variable, None)
        columns = self._blueprint.columns_of[variable]
        data = np.where(columns.values >= 0, values[columns.values], missing)
        return columns.copy(data=data).rename(variable)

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
        state = np.stack([self._columns.lower, self._columns.upper, self._columns.integer])
        type_of = self._blueprint.parameters.type_of
        earlier = np.flatnonzero(type_of[:-1] == type_of[1:])
        state = state[:, self._blueprint.of_vehicle]
        return np.asarray((state[:, earlier] == state[:, earlier + 1]).all(axis=(0, 2)))

    def _release(self, chosen: np.ndarray, integer: bool) -> None:
        self._columns.lower[chosen] = self._initial.lower[chosen]
        self._columns.upper[chosen] = self._initial.upper[chosen]
        self._columns.integer[chosen] = integer

    def _current(self) -> np.ndarray:
        if self._values is None:
            raise NoPlanError("the model has no solution yet: call solve or load first")
        return self._values
