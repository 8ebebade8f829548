"""The linopy model of a problem, built once, with the solver column behind each label."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from scipy.sparse import csr_array

from fleetx.paper.model.costs import Costs
from fleetx.paper.model.first_fit import first_fit
from fleetx.paper.model.formulation import build, objective
from fleetx.paper.model.parameters import Parameters
from fleetx.paper.model.pool import fewest_vehicles, pool_size
from fleetx.paper.model.size import check_size
from fleetx.paper.solvers.adapter import Columns, Rows
from fleetx.prepare.prepared import Prepared
from fleetx.problem.options import Formulation
from fleetx.problem.plan import UNSERVED, Assignment, Plan
from fleetx.problem.records import CARRIER, rented_label
from fleetx.runtime.errors import InputError


class Blueprint:
    """Nothing here changes after it is built, so several live models and threads can share it."""

    def __init__(
        self,
        prepared: Prepared,
        formulation: Formulation = "tight",
        vehicles: Mapping[str, int] | None = None,
        known_plan: Plan | None = None,
    ) -> None:
        prepared = prepared.linear()
        self.prepared = prepared
        self.formulation = formulation
        check_size(prepared.services, fewest_vehicles(prepared), formulation)
        self.known_plan = known_plan or first_fit(prepared)
        known_cost = prepared.evaluate(self.known_plan).total_cost if self.known_plan else None
        self.known_cost = known_cost
        self.pool = self._overridden(pool_size(prepared, known_cost), vehicles or {})
        check_size(prepared.services, int(self.pool.sum()), formulation)

        self.parameters = Parameters(prepared, self.pool)
        self.costs = Costs.of(prepared)
        self.linopy = build(self.parameters, self.costs, formulation)
        matrices = self.linopy.matrices
        self.size = len(matrices.vlabels)
        self.columns_of = {
            name: _positions(variable.labels, matrices.vlabels)
            for name, variable in self.linopy.variables.items()
        }
        """For each variable, the solver's column at each label; -1 where there is none."""
        p = self.parameters
        self.x = np.where(p.own_patterns[:, None], self.columns_of["X"].values[p.customer_of], -1)
        """The same for `X`, by row of the services: with seasons, a customer has one for each."""
        by_vehicle = (
            columns.transpose("v", ...).values[: len(p.v)] for columns in self.columns_of.values()
        )
        self.of_vehicle = np.hstack([columns.reshape(len(p.v), -1) for columns in by_vehicle])
        """The same for all variables, with one row for each vehicle."""
        self.rows = Rows(
            csr_array(matrices.A),
            np.where(matrices.sense == "<", -np.inf, matrices.b),
            np.where(matrices.sense == ">", np.inf, matrices.b),
        )
        self.rows.matrix.eliminate_zeros()
        self.order_rows = self._rows_of("order_vehicles", matrices.clabels)
        self.marking_rows = self._rows_of("mark_used_patterns", matrices.clabels)
        self._lower = matrices.lb
        self._upper = matrices.ub
        self._cost = matrices.c

    def columns(self) -> Columns:
        """A fresh copy of the columns: all free and integer, at the problem's costs."""
        integer = np.ones(self.size, dtype=bool)
        return Columns(self._lower.copy(), self._upper.copy(), self._cost.copy(), integer)

    def cost_vector(self, costs: Costs) -> np.ndarray:
        vector = np.zeros(self.size)
        for name, cost in objective(self.parameters, costs, self.formulation).items():
            columns = self.columns_of[name]
            exists = columns.values >= 0
            spread = cost.variable.set_dims(columns.sizes).transpose(*columns.dims)
            vector[columns.values[exists]] = spread.values[exists]
        return vector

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
        x = np.where(self.x >= 0, values[self.x], 0).reshape(len(self.x), -1)
        p = self.parameters
        if x.max(axis=1).min() < 1 - 1e-4:
            return None
        vehicles, patterns = np.divmod(x.argmax(axis=1), len(p.f))
        types = np.append(p.type_of, UNSERVED)[vehicles]
        return self.prepared.plan_of(p.servers[vehicles], types, patterns)

    def values_from(self, plan: Plan) -> np.ndarray:
        """Every column's value under a feasible plan."""
        if faults := self.prepared.evaluate(plan).violations:
            raise InputError(*faults)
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
        if self.formulation == "printed":
            out &= ~np.einsum("vf,fdh->dvh", used & p.is_daily.values, p.delivers.values)
        found |= {"C": x.sum(axis=0), "L": used, "R": out, "V": owned}
        if "Y" in self.columns_of:
            member = np.unique(p.cluster)[:, None] == p.cluster.values
            found["Y"] = np.tensordot(member, x @ p.coincides.values, axes=1) > 0
        values = np.zeros(self.size)
        for name, labelled in self.columns_of.items():
            exists = labelled.values >= 0
            values[labelled.values[exists]] = found[name][exists]
        return values

    def holds(self, plan: Plan) -> bool:
        """Whether the pool has the plan's vehicles."""
        try:
            self._slots(plan)
        except InputError:
            return False
        return True

    def _rows_of(self, constraint: str, order: np.ndarray) -> np.ndarray:
        if constraint not in self.linopy.constraints:
            return np.zeros(0, dtype=np.int32)
        rows = _positions(self.linopy.constraints[constraint].labels, order).values
        return rows[rows >= 0]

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

    def _overridden(self, pool: np.ndarray, vehicles: Mapping[str, int]) -> np.ndarray:
        names = self.prepared.types
        for name, count in vehicles.items():
            if name not in names or count < self.prepared.min_count[names.index(name)]:
                raise InputError(f"vehicles: cannot have {count} of type {name}")
            pool[names.index(name)] = count
        pool = np.minimum(pool, self.prepared.max_count)
        if not pool.any():
            raise InputError("vehicles: the model needs at least one vehicle")
        return pool


def _positions(labels: xr.DataArray, order: np.ndarray) -> xr.DataArray:
    position = np.full(max(int(labels.max()), order.max()) + 2, -1, dtype=np.int32)
    position[order] = np.arange(len(order))
    return labels.copy(data=position[labels.values])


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
