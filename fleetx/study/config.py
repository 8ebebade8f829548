"""The study's configuration. config/config.yaml holds every value."""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)

from fleetx.problem.calendar import WEEKS_PER_YEAR
from fleetx.problem.options import WARM_SOLVERS, Formulation, Seconds, Seed, SolverName, Subproblems
from fleetx.problem.schema import Amount, Money, Name, Schema
from fleetx.problem.withholding import Value
from fleetx.runtime.option_values import option_value
from fleetx.runtime.user_code import PHASE_ONE

Count = Annotated[int, Field(ge=1)]
Word = Annotated[str, Field(pattern=r"^\w[\w.-]*$")]
Some = Field(min_length=1)
StudyMethod = Literal["fo", "pss", "mip", "exact", "staggered"]
Level = int | str | None
"""One value of a factor."""


def _each_once(values: Sequence[object]) -> Sequence[object]:
    if len(set(values)) < len(values):
        raise ValueError("a value is given twice")
    return values


def _null_as_none(given: object) -> object:
    """Snakemake leaves all that is within a value of `--config` as text."""
    return None if given == "null" else given


def _checked_groups(groups: object) -> object:
    if isinstance(groups, str) and groups.isdecimal():
        groups = int(groups)
    is_count = type(groups) is int and groups >= 1
    is_function = isinstance(groups, str) and ":" in groups
    if not (groups is None or is_count or is_function):
        raise ValueError("should be a number of at least 1, or module:function")
    return groups


def _one_or_a_list(kind: Any) -> BeforeValidator:
    """For a key that may be a factor. A plain union would word each fault once for each form."""
    one = TypeAdapter(kind)
    several = TypeAdapter(Annotated[tuple[kind, ...], Some, Distinct])

    def checked(given: object) -> object:
        return (several if isinstance(given, list | tuple) else one).validate_python(given)

    return BeforeValidator(checked)


Distinct = AfterValidator(_each_once)
Nullable = BeforeValidator(_null_as_none)
Groups = Annotated[Level, BeforeValidator(_checked_groups), Nullable]
Extension = Annotated[Name | None, Nullable]
Counts = Annotated[int | tuple[int, ...], _one_or_a_list(Count)]


class Setting(NamedTuple):
    """One row of the paper's Table 1."""

    holding_cost: float
    ownership_premium: float
    stop_premium: float
    capacities: tuple[float, ...]

    @property
    def capacity_by_type(self) -> dict[str, float]:
        between = len(self.capacities) - 2
        middle = ["medium"] if between == 1 else [f"medium{n + 1}" for n in range(between)]
        return dict(zip(["small", *middle, "large"], self.capacities, strict=False))


class Demand(Schema):
    low: Count
    high: Count


class Scenario(Schema):
    name: Word
    demand_factor: Amount
    clusters: Count


class Instances(Schema):
    customers: Counts
    demand: Demand
    demand_seeds: Annotated[tuple[Seed, ...], Some]
    scenarios: Annotated[tuple[Scenario, ...], Some]
    holding_costs: Annotated[tuple[Money, ...], Some]
    ownership_premiums: Annotated[tuple[Money, ...], Some]
    stop_premiums: Annotated[tuple[Money, ...], Some]
    capacities: Annotated[tuple[Annotated[tuple[Amount, ...], Some], ...], Some]
    settings: Annotated[tuple[Count, ...], Some] | None
    ownership_cost: Money
    stop_cost: Money
    order_cost: Money
    trip_cost: Money
    max_stops: Count

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.demand.low > self.demand.high:
            raise ValueError("demand.low is above demand.high")
        if max(self.settings or [0]) > len(self.all_settings()):
            raise ValueError(f"settings run from 1 to {len(self.all_settings())}")
        names = [scenario.name for scenario in self.scenarios]
        if len(set(names)) < len(names) or len(set(self.demand_seeds)) < len(self.demand_seeds):
            raise ValueError("a scenario's name or a demand seed is given twice")
        for capacities in self.capacities:
            if len(capacities) > 2 and any(low >= high for low, high in pairwise(capacities)):
                raise ValueError("capacities should rise from the smallest type to the largest")
        return self

    def chosen_settings(self) -> dict[int, Setting]:
        numbered = enumerate(self.all_settings(), start=1)
        return {n: setting for n, setting in numbered if not self.settings or n in self.settings}

    def every_type(self) -> list[str]:
        """The names in any chosen setting, from the smallest."""
        settings = self.chosen_settings().values()
        names = dict.fromkeys(name for setting in settings for name in setting.capacity_by_type)
        return sorted(names, key=lambda name: name == "large")

    def all_settings(self) -> list[Setting]:
        lists = self.holding_costs, self.ownership_premiums, self.stop_premiums, self.capacities
        return [Setting(*values) for values in product(*lists)]


class Timed(Schema):
    time_limit: Seconds


class Mip(Timed):
    formulation: Formulation


class Fo(Schema):
    groups: Annotated[Level | tuple[Level, ...], _one_or_a_list(Groups)]
    """Their number, or `module:function`."""


class Pss(Schema):
    draws: Counts
    alphas: Annotated[tuple[Annotated[float, Field(ge=0, le=1)], ...], Some]
    heuristics: tuple[Name, ...] = ()
    settings: Annotated[tuple[Count, ...], Some] | None = None
    """The numbers of the settings that it runs on, if not on all."""


class Peak(Schema):
    first_week: Annotated[int, Field(ge=1, le=WEEKS_PER_YEAR)]
    weeks: Annotated[int, Field(ge=1, lt=WEEKS_PER_YEAR)]
    peaks: Annotated[tuple[Amount, ...], Some]
    rental_prices: Annotated[tuple[Money, ...], Some]


class Config(Schema):
    name: Word
    results: Name
    solver: SolverName
    solver_options: dict[str, Value]
    methods: Annotated[tuple[StudyMethod, ...], Some] = get_args(StudyMethod)
    seed: Annotated[int | tuple[int, ...], _one_or_a_list(Seed)]
    problems: Name | None
    instances: Instances
    mip: Mip
    fo: Fo
    pss: Pss
    exact: Timed
    staggered: Timed
    seasons: Peak | None = None
    subproblems: Annotated[str | tuple[str, ...], _one_or_a_list(Subproblems)] = Field(
        default="quick", validate_default=True
    )
    batch: bool = True
    extend: Annotated[str | tuple[str | None, ...] | None, _one_or_a_list(Extension)] = None

    @property
    def factors(self) -> dict[str, tuple[Level, ...]]:
        """The values of each key that may be a list, by the name of its dimension."""
        stated = self._factors_as_stated().items()
        return {dim: given if isinstance(given, tuple) else (given,) for dim, given in stated}

    @property
    def listed_factors(self) -> list[str]:
        """Those that are given as lists, and so are dimensions of study.nc."""
        return [dim for dim, given in self._factors_as_stated().items() if isinstance(given, tuple)]

    def _factors_as_stated(self) -> dict[str, Level | tuple[Level, ...]]:
        return {
            "customers": None if self.problems else self.instances.customers,
            "extend": self.extend,
            "subproblems": self.subproblems,
            "groups": self.fo.groups,
            "draws": self.pss.draws,
            "method_seed": self.seed,
        }

    @property
    def most_customers(self) -> int:
        sizes = self.instances.customers
        return max(sizes) if isinstance(sizes, tuple) else sizes

    @property
    def chosen_methods(self) -> list[str]:
        """Those of `methods` that suit this study, in the order of the tables."""
        unsuited = set()
        # `exact` would solve the problem without the extension, and so bound another one.
        if None not in self.factors["extend"]:
            unsuited |= {"exact", "staggered"}
        if self.seasons:
            unsuited |= {"mip", "staggered"}
        if self.problems:
            unsuited.add("staggered")
        suited = [method for method in get_args(StudyMethod) if method not in unsuited]
        return [method for method in suited if method in self.methods]

    @property
    def pss_runs(self) -> dict[str, float]:
        """The paper's search at each α, by the name of the run."""
        return {f"pss-{alpha:g}": alpha for alpha in self.pss.alphas}

    @property
    def heuristic_runs(self) -> dict[str, str]:
        """The other heuristics, by the name of the run. They take the first α."""
        first = next(iter(self.pss_runs))
        others = (name for name in self.pss.heuristics if name != PHASE_ONE)
        return {f"{first}-{name.replace(':', '-')}": name for name in others}

    @model_validator(mode="after")
    def _check_seasons(self) -> Self:
        if self.seasons and self.problems:
            raise ValueError(
                "seasons is for the study's instances: state them in your own problems"
            )
        if self.seasons and any(self.factors["extend"]):
            raise ValueError(
                "the study of seasons rests on exact, which takes no extension. To extend "
                "problems with seasons, put them in a folder and name that under problems"
            )
        return self

    @model_validator(mode="after")
    def _check_methods(self) -> Self:
        if not self.chosen_methods:
            raise ValueError(
                "none of the methods suits this study: exact and staggered take no extension, "
                "mip and staggered are left out with seasons, and staggered with your own problems"
            )
        if "staggered" in self.chosen_methods and "exact" not in self.methods:
            raise ValueError("staggered is set against exact, so add that to methods")
        if self.pss.settings and self.problems:
            raise ValueError("pss.settings is for the study's instances, not for your own problems")
        if not set(self.pss.settings or ()) <= set(self.instances.chosen_settings()):
            raise ValueError("pss.settings has a setting that the study's instances lack")
        return self

    @field_validator("subproblems")
    @classmethod
    def _as_the_solver_allows(cls, given: object, info: ValidationInfo) -> object:
        """As `Options` does, so that the tables name the variant that ran."""
        if info.data.get("solver") in WARM_SOLVERS:
            return given
        return ("solver",) if isinstance(given, tuple) else "solver"

    @field_validator("solver_options", mode="before")
    @classmethod
    def _with_numbers(cls, options: Any) -> dict[str, Any]:
        """Snakemake reads YAML 1.1, in which `1e-6` is text."""
        if not isinstance(options, dict) or not all(isinstance(v, Value) for v in options.values()):
            # Pydantic's own message would repeat the value, which may be a secret.
            raise ValueError("should give each name one number, text, true or false")
        return {n: option_value(v) if isinstance(v, str) else v for n, v in options.items()}
