"""The linopy model of a problem as it is stated, with any additions of a user's."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import xarray as xr
from linopy import Model

from fleetx.paper.model.costs import Costs
from fleetx.paper.model.extension import CHANGED_FORMULATION, Extension
from fleetx.paper.model.formulation import build, objective
from fleetx.paper.model.matrices import NO_COLUMN, Matrices, existing, matrices_of
from fleetx.paper.model.parameters import Parameters
from fleetx.paper.model.size import check_size
from fleetx.paper.model.symmetry import alike_to_the_next
from fleetx.prepare.prepared import Prepared
from fleetx.problem.options import Formulation
from fleetx.runtime.errors import ExtensionError

# The shortcuts of `fo` and `pss` are known to be right for these variables and rows. Any other
# name is taken for a user's, and switches off those that it could make wrong.
KNOWN_VARIABLES = ("X", "C", "L", "R", "V", "Y")
_KNOWN_ROWS = (
    "serve_once",
    "bridge_seasons",
    "count_customers",
    "mark_used_patterns",
    "mark_unused_patterns",
    "own_vehicles",
    "own_no_idle_vehicles",
    "part_clusters",
    "one_cluster",
    "no_empty_trips",
    "count_trips",
    "mark_idle_days",
    "identical_days",
    "order_vehicles",
    "forbid_assignments",
)


@dataclass(frozen=True, eq=False)
class Statement:
    prepared: Prepared
    formulation: Formulation
    parameters: Parameters
    linopy: Model
    matrices: Matrices
    author: str = ""
    """What a message calls the source of the additions. Empty if there are none."""

    @classmethod
    def of(
        cls,
        prepared: Prepared,
        formulation: Formulation,
        pool: np.ndarray,
        is_literal: bool = False,
        extension: Extension | None = None,
    ) -> Self:
        """`pool` has the number of vehicles of each type."""
        check_size(prepared.services, int(pool.sum()), formulation)
        parameters = Parameters(prepared, pool, is_literal)
        model = build(parameters, Costs.of(prepared), formulation)
        shapes = _shapes_in(model)
        if extension:
            extension.apply(model, prepared, parameters)
        author = (extension or CHANGED_FORMULATION).title
        matrices = _checked_matrices(model, shapes, author)
        statement = cls(prepared, formulation, parameters, model, matrices)
        if extension or statement.added_constraints or statement.added_variables:
            return replace(statement, author=author)
        return statement

    def as_edited(self, model: Model) -> Self:
        """From a copy of its linopy model. It is itself if nothing has changed in that."""
        author = self.author or "the edit to LiveModel.linopy"
        known = self.matrices.columns_of.items()
        shapes = {name: columns.shape for name, columns in known if name in KNOWN_VARIABLES}
        matrices = _checked_matrices(model, shapes, author)
        if matrices.equals(self.matrices):
            return self
        return replace(self, linopy=model, matrices=matrices, author=author)

    @cached_property
    def to_edit(self) -> Self:
        """A user's rows need the literal form of the tight model."""
        if self.parameters.is_literal or self.formulation == "printed":
            return self
        return self.of(self.prepared, self.formulation, self.pool, is_literal=True)

    @property
    def pool(self) -> np.ndarray:
        return np.bincount(self.parameters.type_of, minlength=len(self.prepared.types))

    @property
    def added_variables(self) -> list[str]:
        return [name for name in self.matrices.columns_of if name not in KNOWN_VARIABLES]

    @property
    def added_constraints(self) -> list[str]:
        p = self.parameters
        known = {*_KNOWN_ROWS, *p.resources, *("pattern_" + p.resources)}
        known.update(f"min_count_{kind + 1}" for kind in range(len(p.min_count)))
        return [name for name in self.matrices.rows_of if name not in known]

    @cached_property
    def added_cost(self) -> np.ndarray:
        """By column: what the objective has beyond the problem's own costs."""
        stated = self.matrices.columns.cost
        if not self.author:
            return np.zeros_like(stated)
        usual = self.usual_cost(Costs.of(self.prepared))
        return np.where(np.isclose(stated, usual, rtol=1e-14, atol=0), 0, stated - usual)

    @cached_property
    def is_alike(self) -> np.ndarray:
        """By vehicle: whether it may change places with the next one of its type."""
        if not self.author:
            return self.parameters.has_next
        return alike_to_the_next(self.matrices, self.parameters)

    def usual_cost(self, costs: Costs) -> np.ndarray:
        """By column, without the `added_cost`."""
        by_name = objective(self.parameters, costs, self.formulation)
        return cost_by_column(by_name, self.matrices.columns_of, self.matrices.size)

    def restricts(self, *variables: str) -> bool:
        """Whether an added row or bound concerns one of these binary variables."""
        matrices = self.matrices
        rows = [matrices.rows_named(name) for name in self.added_constraints]
        is_restricted = (matrices.columns.lower > 0) | (matrices.columns.upper < 1)
        if rows:
            is_restricted[matrices.rows.matrix[np.concatenate(rows)].indices] = True
        return any(
            is_restricted[existing(matrices.columns_of[name].values)].any() for name in variables
        )


def cost_by_column(
    costs: dict[str, xr.DataArray], columns_of: dict[str, xr.DataArray], size: int
) -> np.ndarray:
    """From each variable's costs by label. Labels that share a column add up."""
    vector = np.zeros(size)
    for name, cost in costs.items():
        columns = columns_of[name]
        exists = columns.values != NO_COLUMN
        spread = cost.variable.set_dims(columns.sizes).transpose(*columns.dims)
        vector += np.bincount(columns.values[exists], spread.values[exists], size)
    return vector


def _shapes_in(model: Model) -> dict[str, tuple[int, ...]]:
    variables = model.variables.items()
    return {name: entry.shape for name, entry in variables if name in KNOWN_VARIABLES}


def _checked_matrices(model: Model, shapes: dict[str, tuple[int, ...]], author: str) -> Matrices:
    """`shapes` are those of the known variables before the change."""
    if changed := dict(shapes.items() ^ _shapes_in(model).items()):
        raise ExtensionError(
            f"{author} removes the variable {min(changed)}, or takes its name for another"
        )
    try:
        return matrices_of(model)
    except ValueError as error:
        raise ExtensionError(
            f"{author} gives the model {error}. It may add only linear rows and costs, on "
            "continuous, integer or binary variables"
        ) from None
