"""The paper's Tables 1 to 4 in its layout, and ours beside them."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

import pandas as pd
import xarray as xr

from fleetx.runtime.user_code import PHASE_ONE
from fleetx.study.design import SEASON
from fleetx.study.formats import Number, Row, Table
from fleetx.study.results import Results, excess

PER_CENT = ".2%"


def mean_of(values: xr.DataArray, style: str, **at: Any) -> Number:
    """A dash unless every run has a value, so that two means are of the same instances."""
    return Number(float(values.sel(at).mean(skipna=False)), style)


def worst_of(shares: xr.DataArray, **at: Any) -> Number:
    return Number(float(shares.sel(at).max(skipna=False)), PER_CENT)


def settings(results: Results) -> Table:
    instances = results.config.instances
    kinds = instances.every_type()
    rows: list[Row] = []
    for number, setting in instances.chosen_settings().items():
        costs = [Number(instances.order_cost), Number(setting.holding_cost)]
        premiums = [Number(setting.ownership_premium, ".0%"), Number(setting.stop_premium, ".0%")]
        sizes = [Number(setting.capacity_by_type.get(kind, math.nan)) for kind in kinds]
        rows.append([str(number), *costs, *premiums, *sizes])
    note = (
        "k is the order cost and h the holding cost. "
        "A large vehicle costs A more to own and R more per stop than a small one."
    )
    columns = [*_labels("No.", "k", "h", "A", "R"), *product(["Capacity"], kinds)]
    return Table("Parameter settings", note, columns, rows, number=1)


def means(results: Results) -> Table:
    measures = {"Gap": results.gaps(), "Above best": results.above_the_best_plan()}

    def numbers_at(at: dict[str, Any]) -> list[Number]:
        numbers = []
        for shares in measures.values():
            numbers += [mean_of(shares, PER_CENT, **at), worst_of(shares, **at)]
        return [*numbers, mean_of(results.runs["cpu_seconds"], ",.1f", **at)]

    note = (
        "Gap is from the best proven bound, with a dash if an instance has none. Above best is "
        "from the best plan of any run."
    )
    labels, rows = _by_variant(results, list(results.titles.values()), numbers_at)
    columns = [*labels, *product(measures, ["mean", "worst"]), ("CPU", "s")]
    return Table("Means by method", note, columns, rows)


def gaps(results: Results) -> Table:
    note = "A star marks a bound that is not a proven optimum."
    if any(results.config.factors["extend"]):
        note += " With an extension only MIP gives bounds, and a dash means that it has none."
    values = results.gaps().sel(variant=results.main_titles)
    title = "Gaps from the best proven bound"
    return replace(_by_setting(results, title, note, values, PER_CENT, results.proven()), number=2)


def gaps_mip(results: Results) -> Table:
    note = (
        "A star marks a bound that MIP did not prove optimal. Such a gap measures the bound as "
        "well as the plan: the column of Exact shows by how much."
    )
    values = results.gaps(mip_only=True).sel(variant=results.main_titles)
    title = "Gaps from the bound of MIP alone"
    return _by_setting(results, title, note, values, PER_CENT, results.proven(mip_only=True))


def best_found(results: Results) -> Table:
    note = "That plan need not be optimal, so these are not proven gaps."
    values = results.above_the_best_plan().sel(variant=results.main_titles)
    return _by_setting(results, "Costs above the best plan of any method", note, values, PER_CENT)


def times(results: Results) -> Table:
    values = results.runs["cpu_seconds"].sel(variant=results.main_titles)
    table = _by_setting(results, "CPU times in seconds", "Each run had one core.", values, ",.1f")
    return replace(table, number=3)


def vehicles(results: Results) -> Table:
    fleet = results.runs["fleet"].fillna(0)
    columns = list(product(fleet.indexes["scenario"], fleet.indexes["type"][::-1]))

    def counts_at(at: dict[str, Any]) -> list[Number]:
        return [mean_of(fleet, ".2f", scenario=name, type=kind, **at) for name, kind in columns]

    labels, rows = _by_variant(results, results.main_titles, counts_at)
    return Table("Average numbers of vehicles", "By type.", [*labels, *columns], rows, number=4)


def staggering(results: Results) -> Table:
    aligned = results.of_algorithm("exact")["total_cost"]
    staggered = results.of_algorithm("staggered")
    measures = {
        "Saving": 1 - staggered["total_cost"] / aligned,
        "Gap": excess(staggered["total_cost"], staggered["lower_bound"]).clip(min=0),
    }
    values = xr.concat(list(measures.values()), pd.Index(list(measures), name="variant"))
    values = values.isel(method_seed=0)
    note = (
        "The saving of Exact with free start weeks over Exact on the paper's calendar, and the "
        f"staggered plan's proven gap after at most {results.config.staggered.time_limit:g} s."
    )
    return _by_setting(results, "What staggering saves", note, values, PER_CENT)


def seasons(results: Results) -> Table:
    best = results.runs.sel(variant="Exact", drop=True)
    kinds = best.indexes["type"]
    without = best["cost_without_renting"].fillna(best["total_cost"])
    measures = {("Owned", kind): (best["fleet"].sel(type=kind), ".2f") for kind in kinds}
    for kind in kinds:
        measures["Rented", kind] = best["rented_in_peak"].sel(type=kind), ".2f"
    measures["", "Saving"] = 1 - best["total_cost"] / without, ".1%"
    titles = [title for title in results.main_titles if title != "Exact"]
    proven = results.proven()
    from_bound = results.gaps()
    rows: list[Row] = []
    for block, season in product(results.blocks, product(*(best.indexes[dim] for dim in SEASON))):
        at = block.at | dict(zip(SEASON, season, strict=True))
        at["setting"] = results.common_settings
        is_proven = bool(proven.sel(at).all())
        fleets = [mean_of(values, style, **at) for values, style in measures.values()]
        shares = [mean_of(from_bound, PER_CENT, variant=title, **at) for title in titles]
        starred = [replace(share, is_proven=is_proven) for share in shares]
        rows.append([*block.labels, *map(Number, season), *fleets, *starred])
    note = (
        "Means over the instances. Peak is its weekly demand over the usual, and Rent a week's "
        "rent over a week's share of owning. The fleets are those of Exact, with the vehicles "
        "rented in the peak, and the saving is on its best plan with no renting. Gaps are from "
        "its bound; a star marks a row in which one is not a proven optimum."
    )
    labels = _labels(*results.block_headings, "Peak", "Rent")
    columns = [*labels, *measures, *product(["Gap"], titles)]
    return Table("What to own and to rent", note, columns, rows)


def heuristics(results: Results) -> Table:
    has_bounds = bool(results.gaps().notnull().any())
    shares = results.gaps() if has_bounds else results.above_the_best_plan()
    scenarios = shares.indexes["scenario"] if shares.sizes["scenario"] > 1 else []
    first_alpha = results.config.pss.alphas[0]
    compared = [variant for variant in results.titles if variant.alpha == first_alpha]
    rows: list[Row] = []
    for block, variant in product(results.blocks, compared):
        at = block.at | {"setting": results.common_settings, "variant": results.titles[variant]}
        numbers = [
            *(mean_of(shares, PER_CENT, scenario=name, **at) for name in scenarios),
            mean_of(shares, PER_CENT, **at),
            worst_of(shares, **at),
            mean_of(results.runs["cpu_seconds"], ".1f", **at),
            mean_of(results.runs["phase_one_seconds"], ".3f", **at),
        ]
        method = results.titles[variant._replace(heuristic=PHASE_ONE)]
        rows.append([*block.labels, method, str(variant.heuristic), *numbers])
    measure = "Gaps from the best proven bound" if has_bounds else "Costs above the best plan"
    note = f"{measure}, after Phase II. The seconds are of a whole run, and of one draw."
    columns = [
        *_labels(*results.block_headings, "Method", "Heuristic"),
        *product(["Gap" if has_bounds else "Above best"], [*scenarios, "mean", "worst"]),
        *product(["CPU s"], ["run", "draw"]),
    ]
    return Table("Heuristics within PSS", note, columns, rows)


def _by_variant(
    results: Results, titles: list[str], numbers_at: Callable[[dict[str, Any]], list[Number]]
) -> tuple[list[tuple[str, str]], list[Row]]:
    """The columns of labels, and a row for each variant and group of settings that it ran on."""
    groups = results.setting_groups
    has_groups = len(groups) > 1
    rows: list[Row] = []
    for block, (group, chosen), title in product(results.blocks, groups.items(), titles):
        at = block.at | {"setting": chosen, "variant": title}
        if results.runs["total_cost"].sel(at).notnull().all():
            labels = [group, title] if has_groups else [title]
            rows.append([*block.labels, *labels, *numbers_at(at)])
    headings = ["Settings", "Method"] if has_groups else ["Method"]
    return _labels(*results.block_headings, *headings), rows


def _by_setting(
    results: Results,
    title: str,
    note: str,
    values: xr.DataArray,
    style: str,
    proven: xr.DataArray | None = None,
) -> Table:
    """Settings down, scenarios and variants across, and a row of averages."""
    lines = [(str(setting), [setting]) for setting in values.indexes["setting"]]
    for group, chosen in results.setting_groups.items():
        lines.append(("Ave" if group == "all" else f"Ave of {group}", chosen))
    rows: list[Row] = []
    for block, (label, chosen) in product(results.blocks, lines):
        row: Row = [*block.labels, label]
        for scenario in values.indexes["scenario"]:
            at = block.at | {"scenario": scenario, "setting": chosen}
            is_proven = None if proven is None else bool(proven.sel(at).all())
            runs = values.sel(at)
            cells = runs.mean([dim for dim in runs.dims if dim != "variant"], skipna=False)
            row += [Number(value, style, is_proven) for value in cells.values.tolist()]
        rows.append(row)
    averaged = {
        "seed": "draws of demands",
        "method_seed": "seeds of PSS",
        "peak": "peaks",
        "rental_price": "prices of renting",
    }
    counts = [(values.sizes.get(dim, 1), words) for dim, words in averaged.items()]
    if several := [f"{count} {words}" for count, words in counts if count > 1]:
        note += f" Each cell is the mean over {' and '.join(several)}."
    columns = product(values.indexes["scenario"], values.indexes["variant"])
    return Table(title, note, [*_labels(*results.block_headings, "No."), *columns], rows)


def _labels(*headings: str) -> list[tuple[str, str]]:
    return [("", heading) for heading in headings]
