"""The paper's Tables 1 to 4 in its layout, and ours beside them."""

from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

from fleetx.runtime.user_code import PHASE_ONE
from fleetx.study.formats import Table
from fleetx.study.gather import SEASON
from fleetx.study.results import Results

INSTANCE = ["setting", "seed"]


def settings(results: Results) -> Table:
    instances = results.config.instances
    k = f"{instances.order_cost:g}"
    rows = [
        [str(n), k, f"{h:g}", f"{a:.0%}", f"{r:.0%}", f"{small:g} / {large:g}"]
        for n, (h, a, r, (small, large)) in instances.chosen_settings().items()
    ]
    note = (
        "k is the order cost and h the holding cost. "
        "A large vehicle costs A more to own and R more per stop."
    )
    columns = [(name,) for name in ("No.", "k", "h", "A", "R", "Capacity, small / large")]
    return Table("Table 1. Parameter settings", note, columns, rows)


def gaps(results: Results) -> Table:
    note = "A star marks a bound that is not a proven optimum."
    if results.config.extend:
        note += " Only MIP gives bounds, and a dash marks an instance for which it has none."
    title = "Table 2. Gaps from the best proven bound"
    return _by_setting(results, title, note, results.gaps(), "{:.2%}", results.unproven())


def gaps_mip(results: Results) -> Table:
    mip = results.config.mip
    note = (
        f"The paper's measure, with {mip.time_limit:g} s on the {mip.formulation} model. "
        "A star marks a bound that MIP did not prove optimal."
    )
    title = "Table 2b. Gaps from the MIP bound alone"
    values, starred = results.gaps(mip_only=True), results.unproven(mip_only=True)
    return _by_setting(results, title, note, values, "{:.2%}", starred)


def best_found(results: Results) -> Table:
    note = "That plan need not be optimal, so these are not proven gaps."
    title = "Table 2b. Costs above the best plan of any method"
    return _by_setting(results, title, note, results.above_the_best_plan(), "{:.2%}")


def times(results: Results) -> Table:
    phase_one = results.runs["phase_one_seconds"].sel(algorithm=results.pss).mean().item()
    note = f"Each run had one core. A Phase I within PSS took {phase_one:.2f} s on average."
    title = "Table 3. CPU times in seconds"
    return _by_setting(results, title, note, results.runs["cpu_seconds"], "{:.1f}")


def vehicles(results: Results) -> Table:
    fleet = results.runs["fleet"].fillna(0).mean(INSTANCE)
    scenarios, types = fleet.indexes["scenario"], fleet.indexes["type"][::-1]
    title, columns = "Table 4. Average numbers of vehicles", list(product(scenarios, types))
    rows = [
        [name, *(_shown("{:.2f}", fleet.sel(algorithm=m, scenario=s, type=t)) for s, t in columns)]
        for m, name in results.titles.items()
    ]
    return Table(title, "By type.", [("", "Method"), *columns], rows)


def staggering(results: Results) -> Table:
    runs = results.all_runs
    aligned, staggered = (runs.sel(algorithm=name, drop=True) for name in ("exact", "staggered"))
    measures = {
        "Saving": 1 - staggered["total_cost"] / aligned["total_cost"],
        "Gap": (staggered["total_cost"] / staggered["lower_bound"] - 1).clip(min=0),
    }
    values = xr.concat(list(measures.values()), pd.Index(list(measures), name="algorithm"))
    note = "The saving over the paper's calendar, and the staggered plan's proven gap."
    return _by_setting(results, "What staggering saves", note, values, "{:.2%}")


def seasons(results: Results) -> Table:
    best, gaps = results.runs.sel(algorithm="exact", drop=True), results.gaps()
    without = best["cost_without_renting"].fillna(best["total_cost"])
    types, methods = best.indexes["type"], ["fo", *results.pss]
    measures = {
        **{("Owned", kind): (best["fleet"].sel(type=kind), "{:.2f}") for kind in types},
        **{("Rented", kind): (best["rented_in_peak"].sel(type=kind), "{:.2f}") for kind in types},
        ("", "Saving"): (1 - best["total_cost"] / without, "{:.1%}"),
        **{("Gap", results.titles[m]): (gaps.sel(algorithm=m), "{:.2%}") for m in methods},
    }
    rows = []
    for labels in product(*(best.indexes[dim] for dim in SEASON)):
        at = dict(zip(SEASON, labels, strict=True))
        star = "*" * bool(results.unproven().sel(at).any())
        means = [_shown(style, own.sel(at).mean()) for own, style in measures.values()]
        rows.append([*(f"{label:g}" for label in labels), *means[:-1], means[-1] + star])
    note = (
        "Means over the instances. Peak is its weekly demand over the usual, and Rent a week's "
        "rent over a week's share of owning. The fleets are those of exact, with the vehicles "
        "rented in the peak, and the saving is on its best plan with no renting. Gaps are from "
        "its bound; a star marks a row in which one is not a proven optimum."
    )
    return Table("What to own and to rent", note, [("", "Peak"), ("", "Rent"), *measures], rows)


def heuristics(results: Results) -> Table:
    names = {results.pss[0]: PHASE_ONE} | results.config.heuristic_runs
    runs = results.all_runs.sel(algorithm=[*names])
    gaps, rows = results.gaps(runs=runs), []
    scenarios = gaps.indexes["scenario"] if gaps.sizes["scenario"] > 1 else []
    for run, name in names.items():
        own, timed = gaps.sel(algorithm=run), runs.sel(algorithm=run)
        shares = [*(own.sel(scenario=s).mean() for s in scenarios), own.mean(), own.max()]
        seconds = _shown("{:.1f}", timed["cpu_seconds"].mean())
        draw = _shown("{:.3f}", timed["phase_one_seconds"].mean())
        rows.append([name, *(_shown("{:.2%}", share) for share in shares), seconds, draw])
    pss = results.config.pss
    note = (
        f"Gaps from the best proven bound, with {pss.draws} draws at α = {pss.alphas[0]:g} and "
        "then Phase II. Run and Draw are mean CPU seconds."
    )
    columns = [(name,) for name in ("Heuristic", *scenarios, "Mean", "Worst", "Run", "Draw")]
    return Table("Heuristics within PSS", note, columns, rows)


def paper(results: Results, published: pd.DataFrame) -> Table:
    owned = results.runs["fleet"].to_dataset("type")[["large", "small"]]
    measured = {"gap": results.gaps(), "gap_mip": results.gaps(mip_only=True)}
    ours = owned.assign(measured).assign(seconds=results.runs["cpu_seconds"]).mean(INSTANCE)
    styles = {"gap": "{:.2%}", "seconds": "{:,.1f}", "large": "{:.2f}", "small": "{:.2f}"}
    rows = []
    for scenario, (method, title) in product(ours.indexes["scenario"], results.titles.items()):
        mine, row = ours.sel(scenario=scenario, algorithm=method), [scenario, title]
        for name, style in styles.items():
            theirs = published[name].get((scenario, method), np.nan)
            row += [_shown(style, theirs), _shown(style, mine[name])]
        row.insert(4, _shown("{:.2%}", mine["gap_mip"]))
        rows.append(row)
    pairs = product(map(str.title, styles), ["paper", "ours"])
    columns = [("", "Scenario"), ("", "Method"), *pairs]
    columns.insert(4, ("Gap", "ours, from MIP"))
    note = "The paper's instances are not published and ours differ, so compare trends, not cells."
    return Table("Our averages beside the paper's", note, list(columns), rows)


def _by_setting(
    results: Results,
    title: str,
    note: str,
    values: xr.DataArray,
    style: str,
    starred: xr.DataArray | None = None,
) -> Table:
    """Settings down, scenarios and methods across, and a row of averages."""
    columns = list(product(values.indexes["scenario"], values.indexes["algorithm"]))
    repeats = [dim for dim in ("seed", *SEASON) if dim in values.dims]
    means, rows = values.mean(repeats, skipna=False), []
    for setting in values.indexes["setting"]:
        row = [str(setting)]
        for scenario, method in columns:
            star = starred is not None and starred.sel(scenario=scenario, setting=setting).any()
            mean = means.sel(scenario=scenario, algorithm=method, setting=setting)
            row.append(_shown(style + "*" * bool(star), mean))
        rows.append(row)
    overall = means.mean("setting", skipna=False)
    rows.append(["Ave", *(_shown(style, overall.sel(scenario=s, algorithm=m)) for s, m in columns)])
    if values.sizes["seed"] > 1:
        note += f" Each cell is the mean over {values.sizes['seed']} demand seeds."
    if results.config.seasons:
        note += " Each cell is the mean over the peaks and the prices of renting."
    headings = [(scenario, results.titles.get(method, method)) for scenario, method in columns]
    return Table(title, note, [("", "No."), *headings], rows)


def _shown(style: str, value: xr.DataArray | float) -> str:
    return "–" if np.isnan(float(value)) else style.format(float(value))
