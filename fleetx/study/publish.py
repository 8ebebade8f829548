"""Writing a study's tables and its report."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from markupsafe import Markup

from fleetx.io.atomic import atomic_path, write_text
from fleetx.io.tables.writing import write_csv
from fleetx.plan.solution import OPTIMALITY_GAP
from fleetx.report.charts import as_svg, new_axes
from fleetx.report.pages import render
from fleetx.study import tables
from fleetx.study.findings import findings
from fleetx.study.formats import Table
from fleetx.study.results import Results


def publish(runs: Path, paper: Path, report: Path) -> None:
    """The tables go into a folder `tables` beside the report, and the main ones into summary.md."""
    results = Results(runs)
    published = pd.read_csv(paper, comment="#", index_col=["scenario", "method"])
    made = _tables(results, published)
    if results.config.pss.heuristics:
        made["heuristics"] = tables.heuristics(results)
    if extension := results.config.extend:
        said = f"The model is extended by {extension}."
        made = {name: replace(table, note=f"{table.note} {said}") for name, table in made.items()}
    shown = ("seasons" if results.config.seasons else "gaps", "best_found", "heuristics")
    summary = (made[name].for_terminal() for name in shown if name in made)
    write_text(report.with_name("summary.md"), "\n".join(summary))
    for name, table in made.items():
        stem = report.parent / "tables" / name
        write_text(stem.with_suffix(".md"), table.as_markdown())
        write_text(stem.with_suffix(".tex"), table.as_latex())
        with atomic_path(stem.with_suffix(".csv")) as draft:
            write_csv(draft, [table.flat_header(), *table.rows])
    charts = {}
    if results.gaps().notnull().any():
        charts["Gap against time, for each run"] = _gap_against_time(results)
    if "paper" in made:
        charts["Mean gaps, ours beside the paper's"] = _beside_the_paper(results, published)
    unproven, titles = results.unproven(), results.titles.items()
    measures = results.gaps(), results.runs["cpu_seconds"]
    page = render(
        "study.html",
        config=results.config,
        instances=unproven.size,
        proven=int((~unproven).sum()),
        unbounded=int(results.gaps().isnull().all("algorithm").sum()),
        means={title: [float(m.sel(algorithm=a).mean()) for m in measures] for a, title in titles},
        charts=charts,
        tables=made.values(),
    )
    write_text(report, page)


def _tables(results: Results, published: pd.DataFrame) -> dict[str, Table]:
    if results.config.seasons:
        makers = [tables.seasons, tables.settings, tables.gaps, tables.times]
        return {make.__name__: make(results) for make in makers}
    made = {"findings": findings(results)}
    other_gaps = tables.best_found if results.config.extend else tables.gaps_mip
    makers = [tables.gaps, other_gaps, tables.times, tables.vehicles]
    if not results.config.problems:
        makers.insert(0, tables.settings)
    if not (results.config.problems or results.config.extend):
        made["paper"] = tables.paper(results, published)
        makers.append(tables.staggering)
    return made | {make.__name__: make(results) for make in makers}


def _gap_against_time(results: Results) -> Markup:
    axes, gaps = new_axes(height=3.4), 100 * results.gaps()
    for (method, title), marker in zip(results.titles.items(), "os^Dv" * 9, strict=False):
        seconds = results.runs["cpu_seconds"].sel(algorithm=method).values.ravel()
        above = gaps.sel(algorithm=method).values.ravel()
        axes.scatter(seconds, above, 14, marker=marker, alpha=0.6, label=title)
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=100 * OPTIMALITY_GAP, linscale=0.4)
    axes.set_ylim(bottom=-20 * OPTIMALITY_GAP)
    axes.set(xlabel="Seconds", ylabel="Gap from the best bound")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.yaxis.set_major_formatter("{x:g}%")
    tight = {"ncols": 5, "columnspacing": 0.6, "handletextpad": 0}
    axes.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), **tight)
    return as_svg(axes)


def _beside_the_paper(results: Results, published: pd.DataFrame) -> Markup:
    ours = results.gaps().mean(tables.INSTANCE).to_series()
    shared = [key for key in published.index if key in ours.index]
    axes, rows = new_axes(height=3.4), np.arange(len(shared))
    theirs = [100 * published["gap"][key] for key in shared]
    axes.barh(rows - 0.2, theirs, 0.4, color="#9aa7b3", label="Paper")
    axes.barh(rows + 0.2, [100 * ours[key] for key in shared], 0.4, label="Ours")
    axes.set_yticks(rows, [f"{scenario} {results.titles[method]}" for scenario, method in shared])
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.xaxis.set_major_formatter("{x:g}%")
    axes.legend(frameon=False)
    return as_svg(axes)
