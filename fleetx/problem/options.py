"""How to solve a problem."""

from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
)

from fleetx.problem.problem import Problem
from fleetx.problem.schema import Date, Schema
from fleetx.problem.withholding import safe_to_store
from fleetx.runtime.errors import InputError
from fleetx.runtime.user_code import BUILT_IN, PHASE_ONE, Function, Role, name_of

Method = Literal["exact", "fo", "pss", "mip"]
SolverName = Annotated[str, Field(min_length=1)]
"""As linopy names it. Only a solve needs it to be installed."""
Formulation = Literal["tight", "printed"]
Subproblems = Literal["quick", "solver"]
Groups = int | tuple[tuple[str, ...], ...] | str | Function
"""Their number, their ids, or a function from the problem to their ids, which may be named."""
Seconds = Annotated[float, Field(gt=0)]
Seed = Annotated[int, Field(ge=0, lt=2**31)]

DEFAULT_TIME_LIMIT = 60.0
# They keep a model in memory, and solve it again from the last basis.
WARM_SOLVERS = ("highs", "gurobi")


class _Keywords(Schema):
    @classmethod
    def checked(cls, **fields: Any) -> Self:
        """Build options from a user's values, raising `InputError` for the wrong ones."""
        try:
            return cls(**fields)
        except ValidationError as error:
            causes = [
                f"option {fault['loc'][0]}: {fault['msg'].removeprefix('Value error, ')}"
                for fault in error.errors()
            ]
            raise InputError(*causes) from None


class Options(_Keywords):
    """The keywords of `fleetx.solve`. A method ignores those that are not meant for it."""

    method: Method = "exact"
    """The method."""
    solver: SolverName = "highs"
    """The solver of the linopy model: any MIP solver that linopy can call."""
    time_limit: Seconds | None = None
    """Seconds. `exact` and `mip` default to 60; `fo` and `pss` run to their end."""
    seed: Seed = 0
    """The seed of all random choices."""
    threads: Annotated[int, Field(ge=1, le=1024)] | None = None
    """The cores to use. The default is all that the process may use, up to 8."""
    alpha: Annotated[float, Field(ge=0, le=1)] = 0.1
    """`pss`: each cost is drawn within this share of its true value."""
    draws: Annotated[int, Field(ge=1)] = 50
    """`pss`: the number of perturbed problems."""
    groups: Groups | None = None
    """`fo` and `pss`: the groups of customers. The default is one for every ten customers."""
    extend: str | Function | None = None
    """`mip`, `fo` and `pss`: what adds to the linopy model. `module:function`, or that function."""
    formulation: Formulation = "tight"
    """`mip`, `fo` and `pss`: the model as the paper prints it, or the tightened one."""
    subproblems: Subproblems = Field(default="quick", validate_default=True)
    """`fo` and `pss`: round each one's LP first, or hand it to the solver as the paper does."""
    heuristic: str | Function = PHASE_ONE
    """`pss`: what solves each draw. A built-in name, `module:function`, or that function."""
    solver_options: dict[str, bool | int | float | str] = Field(default_factory=dict)
    """Passed on to the solver under its own names, over the method's settings."""

    @field_validator("groups", "extend", mode="wrap")
    @classmethod
    def _with_one_message(
        cls, given: object, handler: ValidatorFunctionWrapHandler, info: ValidationInfo
    ) -> Any:
        """Pydantic would give one for each type that the value could have had."""
        try:
            return handler(given)
        except ValidationError:
            others = "a number, lists of ids, " if info.field_name == "groups" else ""
            raise ValueError(f"should be {others}a function, or module:function") from None

    @field_validator("groups")
    @classmethod
    def _check_groups(cls, groups: Groups | None) -> Groups | None:
        if isinstance(groups, str) and groups.lstrip("-").isdecimal():
            groups = int(groups)
        if isinstance(groups, str) and ":" not in groups:
            raise ValueError("should be a number, or module:function")
        if isinstance(groups, int) and groups < 1:
            raise ValueError("should be at least 1")
        return groups

    @field_validator("subproblems")
    @classmethod
    def _as_the_solver_allows(cls, subproblems: Subproblems, info: ValidationInfo) -> Subproblems:
        """The quick way solves thousands of LPs, each from the one before."""
        return subproblems if info.data.get("solver") in WARM_SOLVERS else "solver"

    @field_validator("extend")
    @classmethod
    def _check_method(cls, extend: object, info: ValidationInfo) -> object:
        if extend is not None and info.data.get("method") == "exact":
            raise ValueError("exact has no linopy model to extend. Use the method mip, fo or pss")
        return extend

    def to_store(self) -> Self:
        """With no secret, and only the name of a function. Reading it back runs nothing."""
        safe = safe_to_store(self.solver_options, solver_took_them=self.method != "exact")
        names = {key: name_of(given) for key, given in self if callable(given)}
        return self.model_copy(update={**names, "solver_options": safe})

    @property
    def user_code(self) -> dict[Role, str | Function]:
        """The user's functions that the method calls."""
        called: dict[Role, str | Function] = {}
        if self.extend is not None:
            called["extension"] = self.extend
        if self.method in ("fo", "pss") and not isinstance(self.groups, int | tuple | None):
            called["grouping"] = self.groups
        if self.method == "pss" and self.heuristic not in BUILT_IN:
            called["heuristic"] = self.heuristic
        return called

    @property
    def seconds(self) -> float | None:
        """`time_limit`, with the method's default filled in."""
        return self.time_limit or (DEFAULT_TIME_LIMIT if self.method in ("exact", "mip") else None)

    def routes(self, problem: Problem) -> bool:
        """Whether the method itself weighs this problem's kilometres."""
        return self.method == "exact" and problem.priced_by_km

    @property
    def cores(self) -> int:
        """`threads`, with the default filled in."""
        return self.threads or min(usable_cores(), 8)


class DispatchOptions(_Keywords):
    """The keywords of `fleetx.dispatch`."""

    first: Date | None = None
    """The first date. By default it is that of the orders."""
    last: Date | None = None
    """The last date, likewise."""
    time_limit: Seconds | None = None
    """For all dates together."""
    seed: Seed = 0
    """The seed of all random choices."""

    @field_validator("last")
    @classmethod
    def _check_order(cls, last: Date | None, info: ValidationInfo) -> Date | None:
        first = info.data.get("first")
        if first and last and first > last:
            raise ValueError(f"{last} is before the first date, {first}")
        return last


@cache
def usable_cores() -> int:
    """Within the affinity of the process, and the quota of its container."""
    from loky import cpu_count

    return int(cpu_count())
