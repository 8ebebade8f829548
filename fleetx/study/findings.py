"""The paper's findings, tested on paired instances."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np
import xarray as xr
from scipy import stats

from fleetx.study.formats import Table
from fleetx.study.results import Results

CONFIDENCE = 0.95

Claim = tuple[str, str, xr.DataArray]
"""The finding, what is measured, and differences that are positive where it holds."""


def findings(results: Results) -> Table:
    rows = [
        [finding, measure, *verdict(differences.values.ravel())]
        for finding, measure, differences in _claims(results)
    ]
    note = (
        f"Mean differences over paired instances, with {CONFIDENCE:.0%} t intervals. A finding "
        "holds if the whole interval is above 0. Gaps are in percentage points."
    )
    names = "Finding", "Difference", "Pairs", "Mean", "Interval", "Verdict"
    return Table("The paper's findings on these instances", note, [(n,) for n in names], rows)


def verdict(differences: np.ndarray) -> list[str]:
    """The number of pairs, their mean, its interval, and what that says."""
    known = differences[~np.isnan(differences)]
    if len(known) < 2:
        return [str(len(known)), "–", "–", "too few pairs"]
    margin = stats.t.ppf((1 + CONFIDENCE) / 2, len(known) - 1) * stats.sem(known)
    low, high = known.mean() - margin, known.mean() + margin
    says = "holds" if low > 0 else "the opposite holds" if high < 0 else "not shown"
    return [str(len(known)), _signed(known.mean()), f"{_signed(low)} to {_signed(high)}", says]


def _signed(value: float) -> str:
    return f"{value:.2f}".replace("-", "−")


def _claims(results: Results) -> Iterator[Claim]:
    gaps, owned, titles = 100 * results.gaps(), results.runs["fleet"].sum("type"), results.titles

    def between(values: xr.DataArray, first: str, second: str) -> xr.DataArray:
        return values.sel(algorithm=first, drop=True) - values.sel(algorithm=second, drop=True)

    for pss in results.pss:
        yield "PSS beats FO", f"gap, FO − {titles[pss]}", between(gaps, "fo", pss)
    for low, high in pairwise(sorted(results.pss, key=lambda name: float(name[4:]))):
        measure = f"gap, {titles[low]} − {titles[high]}"
        yield "A larger α is better", measure, between(gaps, low, high)
    yield from _cluster_claims(results)
    for pss in results.pss:
        yield "PSS needs fewer vehicles", f"vehicles, FO − {titles[pss]}", between(owned, "fo", pss)


def _cluster_claims(results: Results) -> Iterator[Claim]:
    scenarios = () if results.config.problems else results.config.instances.scenarios
    pairs = [
        (one.name, other.name)
        for one, other in product(scenarios, repeat=2)
        if one.clusters > other.clusters == 1 and one.demand_factor == other.demand_factor
    ]
    measures = {
        "gap": 100 * results.gaps(),
        "gap from MIP": 100 * results.gaps(mip_only=True),
        "seconds": results.runs["cpu_seconds"],
    }
    if results.config.extend:
        del measures["gap"]  # The only bound is that of MIP.
    for name, values in measures.items() if pairs else ():
        pss = values.sel(algorithm=results.pss).mean("algorithm")
        clustered, free = (
            pss.sel(scenario=list(side)).drop_vars("scenario") for side in zip(*pairs, strict=True)
        )
        yield "Clusters make it harder", f"PSS {name}, clusters − none", clustered - free
