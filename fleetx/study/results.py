"""The measures of a finished study."""

from pathlib import Path

import xarray as xr

from fleetx.core.solution import OPTIMALITY_GAP
from fleetx.io.formats.netcdf import open_dataset
from fleetx.study.config import Config

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Results:
    def __init__(self, path: Path) -> None:
        with open_dataset(path) as stored:
            self.all_runs = stored.load()
        self.config = Config.model_validate_json(self.all_runs.attrs["config"])
        # The staggered runs solve another problem, and other heuristics have their own table.
        apart = ["staggered", *self.config.heuristic_runs]
        self.runs = self.all_runs.drop_sel(algorithm=apart, errors="ignore")
        self.pss = [*self.config.pss_runs]
        self.titles = {
            "fo": "FO",
            **{name: f"PSS(α{str(n).translate(SUBSCRIPTS)})" for n, name in enumerate(self.pss, 1)},
            **({} if self.config.seasons else {"mip": "MIP"}),
            "exact": "Exact",
        }

    def gaps(self, mip_only: bool = False, runs: xr.Dataset | None = None) -> xr.DataArray:
        """`(cost - bound) / bound`, from the best proven bound or from that of `mip` alone."""
        bound = self._witnesses(mip_only)["lower_bound"].max("algorithm")
        return ((runs or self.runs)["total_cost"] / bound.where(bound > 0) - 1).clip(min=0)

    def unproven(self, mip_only: bool = False) -> xr.DataArray:
        """Where that bound is not a proven optimum."""
        runs = self._witnesses(mip_only)
        bound = runs["lower_bound"].max("algorithm")
        return ~(runs["total_cost"].min("algorithm") <= bound * (1 + OPTIMALITY_GAP))

    def _witnesses(self, mip_only: bool) -> xr.Dataset:
        return self.runs.sel(algorithm=["mip"]) if mip_only else self.runs
