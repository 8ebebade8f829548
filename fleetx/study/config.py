"""The study's configuration. config/config.yaml holds every value."""

from itertools import product
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from fleetx.problem.calendar import WEEKS_PER_YEAR
from fleetx.problem.options import Formulation, PossibleSubproblems, SolverName
from fleetx.problem.schema import Amount, Money, Name, Schema
from fleetx.problem.withholding import Value
from fleetx.runtime.option_values import option_value
from fleetx.runtime.user_code import PHASE_ONE

Count = Annotated[int, Field(ge=1)]
Seed = Annotated[int, Field(ge=0, lt=2**31)]
Seconds = Annotated[float, Field(gt=0)]
Word = Annotated[str, Field(pattern=r"^\w[\w.-]*$")]
Some = Field(min_length=1)


class Setting(NamedTuple):
    """One row of the paper's Table 1."""

    holding_cost: float
    ownership_premium: float
    stop_premium: float
    capacities: tuple[float, float]


class Demand(Schema):
    low: Count
    high: Count


class Scenario(Schema):
    name: Word
    demand_factor: Amount
    clusters: Count


class Instances(Schema):
    customers: Count
    demand: Demand
    demand_seeds: Annotated[tuple[Seed, ...], Some]
    scenarios: Annotated[tuple[Scenario, ...], Some]
    holding_costs: Annotated[tuple[Money, ...], Some]
    ownership_premiums: Annotated[tuple[Money, ...], Some]
    stop_premiums: Annotated[tuple[Money, ...], Some]
    capacities: Annotated[tuple[tuple[Amount, Amount], ...], Some]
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
        if max(self.settings or [0]) > len(self._all_settings()):
            raise ValueError(f"settings run from 1 to {len(self._all_settings())}")
        names = [scenario.name for scenario in self.scenarios]
        if len(set(names)) < len(names) or len(set(self.demand_seeds)) < len(self.demand_seeds):
            raise ValueError("a scenario's name or a demand seed is given twice")
        return self

    def chosen_settings(self) -> dict[int, Setting]:
        numbered = enumerate(self._all_settings(), start=1)
        return {n: setting for n, setting in numbered if not self.settings or n in self.settings}

    def _all_settings(self) -> list[Setting]:
        lists = self.holding_costs, self.ownership_premiums, self.stop_premiums, self.capacities
        return [Setting(*values) for values in product(*lists)]


class Timed(Schema):
    time_limit: Seconds


class Mip(Timed):
    formulation: Formulation


class Fo(Schema):
    groups: int | str | None
    """Their number, or `module:function`."""

    @field_validator("groups", mode="before")
    @classmethod
    def _check_groups(cls, groups: object) -> object:
        is_count = type(groups) is int and groups >= 1
        is_function = isinstance(groups, str) and ":" in groups
        if not (groups is None or is_count or is_function):
            raise ValueError("should be a number of at least 1, or module:function")
        return groups


class Pss(Schema):
    draws: Count
    alphas: Annotated[tuple[Annotated[float, Field(ge=0, le=1)], ...], Some]
    heuristics: tuple[Name, ...] = ()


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
    seed: Seed
    problems: Name | None
    instances: Instances
    mip: Mip
    fo: Fo
    pss: Pss
    exact: Timed
    staggered: Timed
    seasons: Peak | None = None
    subproblems: PossibleSubproblems = "quick"
    batch: bool = True
    extend: Name | None = None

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
        if self.seasons and self.extend:
            raise ValueError(
                "the study of seasons rests on exact, which takes no extension. To extend "
                "problems with seasons, put them in a folder and name that under problems"
            )
        return self

    @field_validator("solver_options", mode="before")
    @classmethod
    def _with_numbers(cls, options: Any) -> dict[str, Any]:
        """Snakemake reads YAML 1.1, in which `1e-6` is text."""
        if not isinstance(options, dict) or not all(isinstance(v, Value) for v in options.values()):
            # Pydantic's own message would repeat the value, which may be a secret.
            raise ValueError("should give each name one number, text, true or false")
        return {n: option_value(v) if isinstance(v, str) else v for n, v in options.items()}
