"""The measures of a finished study."""

import logging
from pathlib import Path

import xarray as xr

from fleetx.io.stored.netcdf import open_dataset
from fleetx.plan.solution import BOUND_ROUNDING, OPTIMALITY_GAP
from fleetx.study.config import Config

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def excess(values: xr.DataArray, base: xr.DataArray) -> xr.DataArray:
    """As a share of the base, which an extension may make negative."""
    return (values - base) / abs(base.where(base != 0))


def without_false_bounds(runs: xr.Dataset) -> xr.Dataset:
    """One method's plan may undercut another's bound, which neither can see for itself."""
    least = runs["total_cost"].min("algorithm")
    is_false = runs["lower_bound"] > least + abs(least) * BOUND_ROUNDING
    for run in is_false.to_series().loc[lambda found: found].index:
        logging.getLogger(__name__).error(
            f"a plan costs less than the bound of {run}, so that is false and is left out. "
            "Unless solver options caused it, please report this fault."
        )
    return runs.assign(lower_bound=runs["lower_bound"].where(~is_false))


class Results:
    def __init__(self, path: Path) -> None:
        with open_dataset(path) as stored:
            self.all_runs = stored.load()
        self.config = Config.model_validate_json(self.all_runs.attrs["config"])
        # The staggered runs solve another problem, and other heuristics have their own table.
        apart = ["staggered", *self.config.heuristic_runs]
        self.runs = without_false_bounds(self.all_runs.drop_sel(algorithm=apart, errors="ignore"))
        self.pss = [*self.config.pss_runs]
        self.titles = {
            "fo": "FO",
            **{name: f"PSS(α{str(n).translate(SUBSCRIPTS)})" for n, name in enumerate(self.pss, 1)},
            **({} if self.config.seasons else {"mip": "MIP"}),
            **({} if self.config.extend else {"exact": "Exact"}),
        }

    def gaps(self, mip_only: bool = False, runs: xr.Dataset | None = None) -> xr.DataArray:
        """`(cost - bound) / bound`, from the best proven bound or from that of `mip` alone."""
        bound = self._witnesses(mip_only)["lower_bound"].max("algorithm")
        return excess((runs or self.runs)["total_cost"], bound).clip(min=0)

    def above_the_best_plan(self) -> xr.DataArray:
        """Over the least cost of any method. It needs no bound, and proves nothing."""
        costs = self.runs["total_cost"]
        return excess(costs, costs.min("algorithm"))

    def unproven(self, mip_only: bool = False) -> xr.DataArray:
        """Where that bound is not a proven optimum."""
        runs = self._witnesses(mip_only)
        bound = runs["lower_bound"].max("algorithm")
        return ~(runs["total_cost"].min("algorithm") <= bound + abs(bound) * OPTIMALITY_GAP)

    def _witnesses(self, mip_only: bool) -> xr.Dataset:
        return self.runs.sel(algorithm=["mip"]) if mip_only else self.runs
