"""The measures of a finished study."""

import logging
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from fleetx.io.stored.netcdf import open_dataset
from fleetx.plan.costing import EXTENSION
from fleetx.plan.solution import BOUND_ROUNDING, OPTIMALITY_GAP
from fleetx.runtime.errors import InputError
from fleetx.study.config import Config
from fleetx.study.design import label_of, labels_of
from fleetx.study.gather import FORMAT_VERSION
from fleetx.study.variants import Variant, legend_of, title_of, variants_of

# These factors change the problem, so their levels are never averaged. Each has its heading.
BLOCK_FACTORS = {"customers": "Customers", "extend": "Extension"}
# These change the method, and so make variants.
VARIANT_FACTORS = ("subproblems", "groups", "draws")
# Of a share. Two sums of one plan's costs may differ beyond these.
DECIMALS = 12
# The runs along these solve one and the same problem.
RIVALS = ("variant", "method_seed")


class Block(NamedTuple):
    """The runs at one size, with one extension or none."""

    labels: list[str]
    """Of the factors that have several levels."""
    at: dict[str, Any]
    """For `sel`."""


def excess(values: xr.DataArray, base: xr.DataArray) -> xr.DataArray:
    """As a share of the base, which an extension may make negative."""
    return ((values - base) / abs(base.where(base != 0))).round(DECIMALS)


def without_false_bounds(runs: xr.Dataset) -> xr.Dataset:
    """One method's plan may undercut another's bound, which neither can see for itself."""
    least = runs["total_cost"].min(RIVALS)
    is_false = runs["lower_bound"] > least + abs(least) * BOUND_ROUNDING
    for run in is_false.to_series().loc[lambda found: found].index:
        logging.getLogger(__name__).error(
            f"a plan costs less than the bound of {run}, so that is false and is left out. "
            "Unless solver options caused it, please report this fault."
        )
    return runs.assign(lower_bound=runs["lower_bound"].where(~is_false))


class Results:
    """`runs` has every factor as a dimension, but for those that `variant` takes in."""

    def __init__(self, path: Path) -> None:
        with open_dataset(path) as stored:
            self.format_version = int(stored.attrs["format_version"])
            if self.format_version > FORMAT_VERSION:
                raise InputError(f"{path}: a later fleetx wrote it. Upgrade fleetx")
            self.config = Config.model_validate_json(stored.attrs["config"])
            numbers = stored.drop_vars(["vehicle", "pattern", "file"], errors="ignore")
            self._stored = self._with_every_factor(numbers.reset_coords(drop=True).load())
        self.algorithms = variants_of(self.config)
        self.titles = {variant: title_of(variant, self.config) for variant in self.algorithms}
        each = [self.of_algorithm(name, variant) for variant, name in self.algorithms.items()]
        runs = xr.concat(each, pd.Index(list(self.titles.values()), name="variant", dtype=object))
        self.has_edited_model = self._is_edited(runs)
        if self.has_edited_model:
            runs = runs.where(runs["variant"] != "Exact")
        self.runs = without_false_bounds(runs)

    def _with_every_factor(self, stored: xr.Dataset) -> xr.Dataset:
        missing = (dim for dim in self.config.factors if dim not in stored.dims)
        return stored.expand_dims({dim: [*labels_of(self.config, dim).values()] for dim in missing})

    @staticmethod
    def _is_edited(runs: xr.Dataset) -> bool:
        """Whether formulation.py has a researcher's own rows, of which `exact` knows nothing."""
        if EXTENSION not in runs["part"]:
            return False
        charged = runs["costs"].sel(part=EXTENSION).notnull()
        return bool((charged & (runs["extend"] == label_of(None))).any())

    def of_algorithm(self, algorithm: str, variant: Variant | None = None) -> xr.Dataset:
        """It is the same at every level of a factor that it does not take."""
        at = {}
        for dim in VARIANT_FACTORS:
            labels = labels_of(self.config, dim)
            at[dim] = labels.get(getattr(variant, dim, None), next(iter(labels.values())))
        return self._stored.sel(algorithm=algorithm, drop=True).sel(at, drop=True)

    @property
    def main_titles(self) -> list[str]:
        """Other heuristics within PSS have their own table."""
        return [
            title for variant, title in self.titles.items() if not variant.has_another_heuristic
        ]

    @property
    def block_headings(self) -> list[str]:
        return [heading for dim, heading in BLOCK_FACTORS.items() if self.runs.sizes[dim] > 1]

    @property
    def blocks(self) -> list[Block]:
        blocks = []
        for labels in product(*(self.runs.indexes[dim] for dim in BLOCK_FACTORS)):
            at = dict(zip(BLOCK_FACTORS, labels, strict=True))
            shown = [str(label) for dim, label in at.items() if self.runs.sizes[dim] > 1]
            blocks.append(Block(shown, at))
        return blocks

    @property
    def common_settings(self) -> list[Any]:
        """Those on which every variant ran."""
        only = self.config.pss.settings if "pss" in self.config.chosen_methods else None
        return [setting for setting in self.runs.indexes["setting"] if not only or setting in only]

    @property
    def setting_groups(self) -> dict[str, list[Any]]:
        """To take means over: all, and the common ones if they are fewer."""
        groups = {"all": list(self.runs.indexes["setting"])}
        if self.common_settings != groups["all"]:
            groups[", ".join(map(str, self.common_settings))] = self.common_settings
        return groups

    @property
    def legend(self) -> str:
        """What was run, for every caption."""
        said = [legend_of(self.config)]
        extension, *others = self.config.factors["extend"]
        if extension and not others:
            said.append(f"The model is extended by {extension}.")
        if self.has_edited_model:
            said.append("The model has added rows that Exact does not know, so Exact is left out.")
        return " ".join(filter(None, said))

    def gaps(self, mip_only: bool = False) -> xr.DataArray:
        """`(cost - bound) / bound`, from the best proven bound or from that of `mip` alone."""
        bound = self._witnesses(mip_only)["lower_bound"].max(RIVALS)
        return excess(self.runs["total_cost"], bound).clip(min=0)

    def above_the_best_plan(self, costs: str = "total_cost") -> xr.DataArray:
        """Over the least cost of any run. It needs no bound, and proves nothing."""
        return excess(self.runs[costs], self.runs["total_cost"].min(RIVALS))

    def proven(self, mip_only: bool = False) -> xr.DataArray:
        """Where the bound of `gaps` is a proven optimum."""
        runs = self._witnesses(mip_only)
        bound = runs["lower_bound"].max(RIVALS)
        least = runs["total_cost"].min(RIVALS)
        return least <= bound + abs(bound) * OPTIMALITY_GAP

    def _witnesses(self, mip_only: bool) -> xr.Dataset:
        return self.runs.sel(variant=["MIP"]) if mip_only else self.runs
