"""The variants of the methods that a study compares, and the words that name them."""

from typing import NamedTuple

from fleetx.report.words import counted
from fleetx.runtime.user_code import PHASE_ONE
from fleetx.study.config import Config, Level
from fleetx.study.design import Run, runs_of

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_METHODS = {"fo": "FO", "mip": "MIP", "exact": "Exact"}


class Variant(NamedTuple):
    """A method with its parameters. Those that it does not take are None."""

    method: str
    alpha: float | None
    heuristic: str | None
    subproblems: Level
    groups: Level
    draws: int | None

    @property
    def has_another_heuristic(self) -> bool:
        return self.heuristic not in (None, PHASE_ONE)

    @property
    def without_draws(self) -> "Variant":
        """Of PSS: the FO with the same subproblems and groups."""
        return self._replace(method="fo", alpha=None, heuristic=None, draws=None)


def variants_of(config: Config) -> dict[Variant, str]:
    """Each one's label on `algorithm` in study.nc. `staggered` solves another problem."""
    runs = (run for run in runs_of(config).values() if run.method != "staggered")
    return {_variant_of(run): run.algorithm for run in runs}


def _variant_of(run: Run) -> Variant:
    return Variant(
        method=run.method,
        alpha=run.keywords.get("alpha"),
        heuristic=run.keywords.get("heuristic", PHASE_ONE) if run.method == "pss" else None,
        subproblems=run.levels.get("subproblems"),
        groups=run.levels.get("groups"),
        draws=run.keywords.get("draws"),
    )


def title_of(variant: Variant, config: Config) -> str:
    """With its subproblems, and any other parameter in which the study's variants differ."""
    if variant.subproblems is None:
        return _METHODS[variant.method]
    name = "FO" if variant.alpha is None else f"PSS({_alpha_names(config)[variant.alpha]})"
    parts = [f"{name} {variant.subproblems}"]
    if len(config.factors["groups"]) > 1:
        parts.append(_groups_in_words(variant.groups))
    if variant.draws and len(config.factors["draws"]) > 1:
        parts.append(counted(variant.draws, "draw"))
    if variant.has_another_heuristic:
        parts.append(str(variant.heuristic))
    return ", ".join(parts)


def legend_of(config: Config) -> str:
    """For a caption, which must say by itself what was run."""
    methods = config.chosen_methods
    factors = config.factors
    said = []
    if "fo" in methods or "pss" in methods:
        if "quick" in factors["subproblems"]:
            said.append("“quick” is fleetx's variant, which first rounds each subproblem's LP.")
        if "solver" in factors["subproblems"]:
            said.append("“solver” is the paper's algorithm, which solves each subproblem as a MIP.")
        if len(factors["groups"]) == 1:
            said.append(f"The customers are in {_groups_in_words(factors['groups'][0])}.")
    if "pss" in methods:
        alphas = " and ".join(f"{name} = {value:g}" for value, name in _alpha_names(config).items())
        first, *others = factors["draws"]
        assert isinstance(first, int)
        draws = "" if others else f"{counted(first, 'draw')} at "
        said.append(f"PSS has {draws}{alphas}.")
    if "mip" in methods:
        said.append(f"MIP has {config.mip.time_limit:g} s on the {config.mip.formulation} model.")
    if {"fo", "pss", "mip"} & set(methods):
        said.append(f"The solver is {config.solver}.")
    return " ".join(said)


def _alpha_names(config: Config) -> dict[float, str]:
    numbered = enumerate(config.pss_runs.values(), start=1)
    return {alpha: f"α{str(number).translate(SUBSCRIPTS)}" for number, alpha in numbered}


def _groups_in_words(groups: Level) -> str:
    if groups is None:
        return "groups of about ten"
    return f"groups by {groups}" if isinstance(groups, str) else counted(groups, "group")
