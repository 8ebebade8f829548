"""The model as a solver gets it, with the column behind each label, and plans as its values."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np
import xarray as xr

from fleetx.paper.model.completion import broken_rows, completed
from fleetx.paper.model.costs import Costs
from fleetx.paper.model.formulation import objective
from fleetx.paper.model.matrices import NO_COLUMN, by_label, existing
from fleetx.paper.model.parameters import Parameters
from fleetx.paper.model.reduction import reduced
from fleetx.paper.model.statement import KNOWN_VARIABLES, Statement, cost_by_column
from fleetx.paper.solvers.adapter import Columns, Rows
from fleetx.problem.plan import UNSERVED, Assignment, Plan
from fleetx.problem.records import CARRIER, rented_label
from fleetx.runtime.errors import InputError


class Blueprint:
    """Nothing here changes once a method has it, so live models and threads can share it."""

    def __init__(self, statement: Statement, pool: np.ndarray | None = None) -> None:
        """A `pool` takes only the first so many of each type, from a literal statement."""
        self.statement = statement
        self.prepared = prepared = statement.prepared
        self.formulation = statement.formulation
        self.costs = Costs.of(prepared)
        self.pool = statement.pool if pool is None else pool
        self.known_plan: Plan | None = None
        """It keeps every row, and stands in if a method finds nothing better."""
        self.known_cost = math.inf

        p = statement.parameters
        self.is_alike = statement.is_alike[self.has_vehicle]
        """By vehicle: whether it may change places with the next one of its type."""
        if not np.array_equal(self.pool, statement.pool):
            p = Parameters(prepared, self.pool, is_literal=True)
        self.parameters = p
        self.ordered = np.flatnonzero(self.is_alike & p.has_next & (self.formulation == "tight"))
        """The vehicles that are bought before the next one, each by one of the `order_rows`."""
        if p.is_literal:
            matrices, self.column_for = reduced(statement, p, self.ordered)
        else:
            matrices, self.column_for = statement.matrices, np.arange(statement.matrices.size)
        self._matrices = matrices
        self.size = matrices.size
        self.rows = matrices.rows
        self.order_rows = matrices.rows_named("order_vehicles")
        self.marking_rows = matrices.rows_named("mark_used_patterns")
        self.columns_of = matrices.columns_of
        """For each variable, the solver's column at each label; -1 where there is none."""
        self.x = np.where(p.own_patterns[:, None], self.columns_of["X"].values[p.customer_of], -1)
        """The same for `X`, by row of the services: with seasons, a customer has one for each."""
        by_vehicle = (
            columns.transpose("v", ...).values[: len(p.v)]
            for name, columns in self.columns_of.items()
            if name in KNOWN_VARIABLES
        )
        self.of_vehicle = np.hstack([columns.reshape(len(p.v), -1) for columns in by_vehicle])
        """The same for all variables but a user's, with one row for each vehicle."""

    @property
    def is_extended(self) -> bool:
        return bool(self.statement.author)

    @property
    def has_vehicle(self) -> np.ndarray:
        """Booleans by vehicle of the statement."""
        type_of = self.statement.parameters.type_of
        rank = np.arange(len(type_of)) - np.searchsorted(type_of, type_of)
        return np.asarray(rank < self.pool[type_of])

    @cached_property
    def added_cost(self) -> np.ndarray:
        """By column: the costs of an extension."""
        is_kept = self.column_for != NO_COLUMN
        return np.bincount(self.column_for[is_kept], self.statement.added_cost[is_kept], self.size)

    @cached_property
    def is_added(self) -> np.ndarray:
        """Booleans by column: it is of a user's own variable."""
        is_added = np.zeros(self.size, bool)
        for name in self.statement.added_variables:
            is_added[existing(self.columns_of[name].values)] = True
        return is_added

    @cached_property
    def restricts_days(self) -> bool:
        """Whether an extension has rows or bounds on `L` or `R`."""
        return self.is_extended and self.statement.restricts("L", "R")

    @cached_property
    def may_subsidise(self) -> bool:
        """Whether an extension may make a plan cheaper than the problem's own costs do."""
        lower = self._matrices.columns.lower
        return bool(((self.added_cost < 0) | ((self.added_cost > 0) & (lower < 0))).any())

    @property
    def has_like_vehicles(self) -> bool:
        """Whether all those of each type may change places."""
        return bool(self.is_alike[self.parameters.has_next].all())

    def columns(self) -> Columns:
        """A fresh copy of the columns as they are stated, at the problem's costs."""
        stated = self._matrices.columns
        return Columns(
            stated.lower.copy(), stated.upper.copy(), stated.cost.copy(), stated.integer.copy()
        )

    def cost_vector(self, costs: Costs) -> np.ndarray:
        """With these costs in place of the problem's. Those of an extension stay as they are."""
        by_name = objective(self.parameters, costs, self.formulation)
        return cost_by_column(by_name, self.columns_of, self.size) + self.added_cost

    def select(self, variable: str, mask: xr.DataArray | None) -> np.ndarray:
        """The columns under a mask. A label that the mask lacks counts as False."""
        if variable not in self.columns_of:
            raise InputError(f"no variable {variable}; the model has {', '.join(self.columns_of)}")
        columns = self.columns_of[variable]
        chosen = columns.values >= 0
        if mask is not None:
            _check_mask(mask, columns, variable, self.parameters.has_carrier)
            labels = {dim: columns.indexes[dim] for dim in mask.dims}
            if not all(index.equals(mask.indexes[dim]) for dim, index in labels.items()):
                mask = mask.reindex(labels, fill_value=False)
            chosen &= mask.variable.set_dims(columns.sizes).transpose(*columns.dims).values
        return columns.values[chosen]

    def plan_from(self, values: np.ndarray) -> Plan | None:
        """The plan that the columns' values spell; None if some customer is split."""
        x = by_label(values, self.x).reshape(len(self.x), -1)
        p = self.parameters
        if x.max(axis=1).min() < 1 - 1e-4:
            return None
        vehicles, patterns = np.divmod(x.argmax(axis=1), len(p.f))
        types = np.append(p.type_of, UNSERVED)[vehicles]
        return self.prepared.plan_of(p.servers[vehicles], types, patterns)

    def values_from(self, plan: Plan) -> np.ndarray:
        """Every column's value under a plan. Raises `InputError` unless it keeps every row."""
        if faults := self.prepared.evaluate(plan).violations:
            raise InputError(*faults)
        values = self._spelt_by(plan)
        whole = completed(self._rules, self._matrices.columns, values, self._open_under(values))
        if whole is None:
            raise InputError(f"the plan breaks {self._what_is_broken(values)}")
        return whole

    def cost_of(self, plan: Plan | None) -> float:
        """With the costs of an extension. Infinite for no plan, and for one that breaks a row."""
        if plan is None:
            return np.inf
        try:
            values = self.values_from(plan)
        except InputError:
            return np.inf
        if self.is_extended:
            return float(self._matrices.columns.cost @ values)
        return self.prepared.evaluate(plan).total_cost

    @property
    def extension(self) -> Callable[[Plan], float] | None:
        """For an `Outcome`."""
        return self.extension_cost_of if self.is_extended else None

    def extension_cost_of(self, plan: Plan) -> float:
        """Raises `InputError` if the plan breaks a row."""
        values = self.values_from(plan)
        usual = self.prepared.evaluate(plan).total_cost
        added = float(self.added_cost @ values)
        whole = float(self._matrices.columns.cost @ values)
        # They differ by more than rounding only if the costs in formulation.py have been changed.
        return added if math.isclose(whole - added, usual, rel_tol=1e-9) else whole - usual

    def knowing(self, plan: Plan | None) -> Self:
        """With this as its `known_plan`, unless it breaks a row."""
        cost = self.cost_of(plan)
        if plan and cost < np.inf:
            self.known_plan = self.in_the_pool(plan) if self.is_extended else plan
            self.known_cost = cost
        return self

    def in_the_pool(self, plan: Plan) -> Plan:
        """With the vehicles' names that it is priced under, since a user's rows may go by those."""
        renamed = self.plan_from(self._spelt_by(plan))
        assert renamed
        return renamed

    @cached_property
    def _rules(self) -> Rows:
        """All rows but those that only order the vehicles."""
        lower = self.rows.lower.copy()
        lower[self.order_rows] = -np.inf
        return replace(self.rows, lower=lower)

    def _open_under(self, values: np.ndarray) -> np.ndarray:
        """Booleans by column: a plan leaves open a user's variables, and who stands idle."""
        is_open = self.is_added.copy()
        p = self.parameters
        if self.is_extended:
            is_idle = ~by_label(values, self.columns_of["L"].values).any(axis=1)
            is_open[self.columns_of["V"].values] = is_idle & (p.min_count[p.type_of] > 0)
        return is_open

    def _what_is_broken(self, values: np.ndarray) -> str:
        """For a message."""
        is_open = self._open_under(values)
        is_broken = broken_rows(self._rules, values) & (abs(self.rows.matrix) @ is_open == 0)
        matrices = self._matrices
        names = [name for name in matrices.rows_of if is_broken[matrices.rows_named(name)].any()]
        return f"the row {names[0]}" if names else f"a row or bound of {self.statement.author}"

    def _spelt_by(self, plan: Plan) -> np.ndarray:
        """The values of the columns under a feasible plan, with 0 for a user's own variables."""
        p = self.parameters
        slots = self._slots(plan)
        x = np.zeros(self.columns_of["X"].shape)
        for line in plan.assignments:
            calendar = self.prepared.problem.calendar.in_season(line.pattern.span)
            pattern = calendar.spelt(line.pattern)
            slot = len(p.v) if line.by_carrier else slots[self._holder(line)]
            x[p.i.get_loc(line.customer), slot, p.f.get_loc(pattern.label)] = 1
        found: dict[str, np.ndarray] = {"X": x}
        x = x[:, : len(p.v)]
        used = x.sum(axis=0) > 0
        owned = used.any(axis=1)
        for kind, least in enumerate(p.min_count):
            idle = np.flatnonzero((p.type_of == kind) & ~owned)
            owned[idle[: max(least - owned[p.type_of == kind].sum(), 0)]] = True
        out = np.einsum("vf,fdh->dvh", used, p.delivers.values)
        if self.formulation == "printed" and not p.is_literal:
            out &= ~np.einsum("vf,fdh->dvh", used & p.is_daily.values, p.delivers.values)
        found |= {"C": x.sum(axis=0), "L": used, "R": out, "V": owned}
        if "Y" in self.columns_of:
            member = np.unique(p.cluster)[:, None] == p.cluster.values
            found["Y"] = np.tensordot(member, x @ p.coincides.values, axes=1) > 0
        values = np.zeros(self.size)
        for name, by_its_labels in found.items():
            columns = self.columns_of[name].values
            values[existing(columns)] = by_its_labels[columns != NO_COLUMN]
        return values

    def holds(self, plan: Plan) -> bool:
        """Whether the pool has the plan's vehicles."""
        try:
            self._slots(plan)
        except InputError:
            return False
        return True

    def _holder(self, line: Assignment) -> tuple[str, str]:
        """A line's vehicle, with its type among the pool's."""
        if line.rented:
            return line.vehicle, rented_label(line.vehicle_type, line.pattern.season)
        return line.vehicle, line.vehicle_type

    def _slots(self, plan: Plan) -> dict[tuple[str, str], int]:
        """Each of a plan's vehicles in the pool: under its own name, or else the first free."""
        p = self.parameters
        slots: dict[tuple[str, str], int] = {}
        holders = {self._holder(line) for line in plan.driven}
        held = sorted(holders, key=lambda holder: (len(holder[0]), holder))
        if needless := {kind for _, kind in held} - {*self.prepared.types}:
            raise InputError(f"the model has no vehicles {min(needless)}, since owning is cheaper")
        for number, kind in enumerate(self.prepared.types):
            names = [name for name, its_type in held if its_type == kind]
            free = {p.v[slot]: int(slot) for slot in np.flatnonzero(p.type_of == number)}
            if len(names) > len(free):
                raise InputError(
                    f"the plan has {len(names)} vehicles of type {kind} and the model only "
                    f"{len(free)}: build it with vehicles={{{kind!r}: {len(names)}}}"
                )
            slot_of = {name: free.pop(name) for name in names if name in free}
            others = [name for name in names if name not in slot_of]
            slot_of |= dict(zip(others, free.values(), strict=False))
            slots |= {(name, kind): slot for name, slot in slot_of.items()}
        return slots


def _check_mask(mask: xr.DataArray, columns: xr.DataArray, variable: str, carrier: bool) -> None:
    if not isinstance(mask, xr.DataArray) or mask.dtype != bool:
        raise InputError("a mask must be an xarray.DataArray of booleans")
    for dim in mask.dims:
        if dim not in columns.dims:
            raise InputError(f"{variable} has no dimension {dim}; it has {columns.dims}")
        if dim not in mask.indexes:
            raise InputError(f"the mask has no labels on its dimension {dim}")
        known = set(columns.indexes[dim])
        if carrier and dim == "v":
            known.add(CARRIER)
        if unknown := [label for label in mask.indexes[dim] if label not in known]:
            raise InputError(f"the mask has a label {unknown[0]!r} that {dim} lacks")
