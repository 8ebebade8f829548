"""The paper's findings and the study's own factors, tested over independent repeats."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy import stats

from fleetx.runtime.user_code import PHASE_ONE
from fleetx.study.config import Scenario
from fleetx.study.formats import Number, Row, Table
from fleetx.study.results import Results
from fleetx.study.variants import Variant

CONFIDENCE = 0.95
# Repeats that differ by less than this differ only by rounding.
LEAST_SPREAD = 1e-9


class Claim(NamedTuple):
    finding: str
    measure: str
    differences: xr.DataArray
    """Of paired runs. They are positive where it holds."""


class Verdict(NamedTuple):
    mean: float
    says: str
    low: float = np.nan
    high: float = np.nan
    p_value: float = np.nan


def findings(results: Results) -> Table:
    # Runs on one draw of demands are not independent, whatever their seeds.
    repeat = "seed" if results.runs.sizes["seed"] > 1 else "method_seed"
    rows: list[Row] = []
    for block, claim in product(results.blocks, list(_claims(results))):
        differences = claim.differences.sel(block.at)
        if differences.isnull().all():
            continue
        means = differences.mean([dim for dim in differences.dims if dim != repeat])
        by_repeat = means.dropna(repeat).values
        found = verdict(by_repeat)
        counts = [Number(len(by_repeat)), Number(int(differences.count()), ",.0f")]
        interval = [Number(value, ".2f") for value in (found.mean, found.low, found.high)]
        labels = [*block.labels, claim.finding, claim.measure]
        rows.append([*labels, *counts, *interval, Number(found.p_value, ".2g"), found.says])
    note = (
        f"{_what_a_repeat_is(results)} Each repeat gives one mean difference of paired runs. Low "
        f"and High are the {CONFIDENCE:.0%} t interval of those, and p is from the two-sided t "
        "test, with no correction for several tests. A finding holds if the whole interval is "
        "above 0. Costs are in per cent of the best plan, and gaps, from proven optima alone, in "
        "percentage points."
    )
    measures = ("Repeats", "Pairs", "Mean", "Low", "High", "p", "Verdict")
    headings = [*results.block_headings, "Finding", "Difference", *measures]
    return Table("Which findings hold", note, [(heading,) for heading in headings], rows)


def verdict(by_repeat: np.ndarray) -> Verdict:
    """From the mean difference in each independent repeat."""
    mean = float(by_repeat.mean())
    if len(by_repeat) < 2:
        return Verdict(mean, "needs repeats")
    if np.ptp(by_repeat) < LEAST_SPREAD:
        return Verdict(mean, "no spread to test")
    test = stats.ttest_1samp(by_repeat, 0)
    low, high = test.confidence_interval(CONFIDENCE)
    if low > 0:
        says = "holds"
    elif high < 0:
        says = "the opposite holds"
    else:
        says = "not shown"
    return Verdict(mean, says, low, high, test.pvalue)


def _what_a_repeat_is(results: Results) -> str:
    if results.runs.sizes["seed"] > 1:
        if results.format_version == 1:
            return (
                "A repeat has its own demands. All share one seed of PSS, so verdicts rest on it."
            )
        return "A repeat has its own demands, and its own seeds of PSS."
    if results.runs.sizes["method_seed"] > 1:
        return "A repeat is a seed of PSS, so a verdict holds for these instances alone."
    keys = "seed" if results.config.problems else "instances.demand_seeds or seed"
    return f"This study has one repeat. For verdicts, list several under {keys}."


def _claims(results: Results) -> Iterator[Claim]:
    titles = results.titles
    costs = 100 * results.above_the_best_plan()
    owned = results.runs["fleet"].sum("type", min_count=1)

    def claim(finding: str, name: str, values: xr.DataArray, *pair: Variant) -> Claim:
        worse, better = (titles[variant] for variant in pair)
        differences = values.sel(variant=worse, drop=True) - values.sel(variant=better, drop=True)
        return Claim(finding, f"{name}: {worse} − {better}", differences)

    searches = [variant for variant in titles if variant.heuristic == PHASE_ONE]
    with_fo = [(pss.without_draws, pss) for pss in searches if pss.without_draws in titles]
    for pair in with_fo:
        yield claim("PSS beats FO", "cost", costs, *pair)
    for pair in with_fo:
        yield claim("PSS needs fewer vehicles", "vehicles", owned, *pair)
    for finding, factor, (before, after) in _changes(results):
        for variant in titles:
            changed = variant._replace(**{factor: after})
            if getattr(variant, factor) == before and changed in titles:
                yield claim(finding, "cost", costs, variant, changed)
    yield from _scenario_claims(results, [titles[pss] for pss in searches])


def _changes(results: Results) -> Iterator[tuple[str, str, tuple[Any, Any]]]:
    """A finding, the field of a variant that it is about, and two values of that."""
    config = results.config
    for alphas in pairwise(sorted(config.pss_runs.values())):
        yield "A larger α is better", "alpha", alphas
    for draws in pairwise(sorted({variant.draws for variant in results.titles if variant.draws})):
        yield "More draws are better", "draws", draws
    first, *others = config.factors["groups"]
    for groups in others:
        yield "Other groups are better", "groups", (first, groups)
    yield "The paper's subproblems are better", "subproblems", ("quick", "solver")
    for heuristic in config.heuristic_runs.values():
        yield f"{heuristic} beats Phase I", "heuristic", (PHASE_ONE, heuristic)


def _scenario_claims(results: Results, titles: list[str]) -> Iterator[Claim]:
    if results.config.problems:
        return
    pairs = list(product(results.config.instances.scenarios, repeat=2))
    clustered = [pair for pair in pairs if _only_adds_clusters(*pair)]
    busier = [pair for pair in pairs if _only_adds_demand(*pair)]
    # From a mere bound, a larger gap may be the bound's fault.
    gaps = 100 * results.gaps().where(results.proven())
    seconds = results.runs["cpu_seconds"]
    contrasts = [
        ("Clusters widen the gap", "gap", gaps, clustered, "clusters − none"),
        ("Clusters take longer", "seconds", seconds, clustered, "clusters − none"),
        ("More demand widens the gap", "gap", gaps, busier, "more − less"),
    ]
    for (finding, name, values, chosen, words), title in product(contrasts, titles):
        if chosen:
            runs = values.sel(variant=title, drop=True)
            harder, easier = (
                runs.sel(scenario=[scenario.name for scenario in side]).drop_vars("scenario")
                for side in zip(*chosen, strict=True)
            )
            yield Claim(finding, f"{name} of {title}: {words}", harder - easier)


def _only_adds_clusters(harder: Scenario, easier: Scenario) -> bool:
    return harder.clusters > easier.clusters == 1 and harder.demand_factor == easier.demand_factor


def _only_adds_demand(harder: Scenario, easier: Scenario) -> bool:
    return harder.demand_factor > easier.demand_factor and harder.clusters == easier.clusters
