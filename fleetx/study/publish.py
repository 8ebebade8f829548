"""Writing a study's tables, its figures and its report."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from fleetx.io.atomic import atomic_path, write_text
from fleetx.io.tables.writing import write_csv
from fleetx.report.charts import as_pdf, as_svg, default_style
from fleetx.report.pages import render
from fleetx.study import beside_the_paper, figures, latex, tables
from fleetx.study.beside_the_paper import Published
from fleetx.study.figures import Chart
from fleetx.study.findings import findings
from fleetx.study.formats import Table
from fleetx.study.outputs import FIGURE_FORMATS, TABLE_FORMATS, figure_names, table_names
from fleetx.study.results import Results

# Those that are printed at the end. A study of seasons has its own in place of the gaps.
SUMMARY = ("gaps", "best_found", "heuristics")


def publish(runs: Path, published: Published, report: Path) -> None:
    """Everything goes beside the report. `outputs` names the files."""
    results = Results(runs)
    folder = report.parent
    made = _write_tables(results, published, folder / "tables")
    with default_style():
        charts = _write_figures(results, published, folder / "figures")
        drawn = [(chart, as_svg(chart.figure)) for chart in charts.values()]
    floats = [*(f"tables/{name}" for name in made), *(f"figures/{name}" for name in charts)]
    write_text(folder / "study.tex", latex.document(floats))
    shown = ("seasons", *SUMMARY[1:]) if "seasons" in made else SUMMARY
    summary = (made[name].for_terminal() for name in shown if name in made)
    write_text(folder / "summary.md", "\n".join(summary))
    proven = results.proven()
    page = render(
        "study.html",
        name=results.config.name,
        legend=results.legend,
        instances=proven.size,
        proven=int(proven.sum()),
        charts=drawn,
        tables=list(made.values()),
    )
    write_text(report, page)


def _write_tables(results: Results, published: Published, folder: Path) -> dict[str, Table]:
    makers: dict[str, Callable[[Results], Table]] = {
        "means": tables.means,
        "findings": findings,
        "paper": partial(beside_the_paper.table, published=published),
        "seasons": tables.seasons,
        "settings": tables.settings,
        "gaps": tables.gaps,
        "gaps_mip": tables.gaps_mip,
        "best_found": tables.best_found,
        "times": tables.times,
        "vehicles": tables.vehicles,
        "heuristics": tables.heuristics,
        "staggering": tables.staggering,
    }
    made = {}
    for name in table_names(results.config):
        table = makers.pop(name)(results)
        if name not in ("settings", "staggering"):
            table = replace(table, note=f"{table.note} {results.legend}".strip())
        write_text(folder / f"{name}.md", table.as_markdown())
        write_text(folder / f"{name}.tex", latex.table_float(table, name))
        with atomic_path(folder / f"{name}.csv") as draft:
            write_csv(draft, table.as_csv_rows())
        made[name] = table
    _remove(folder, list(makers), TABLE_FORMATS)
    return made


def _write_figures(results: Results, published: Published, folder: Path) -> dict[str, Chart]:
    makers: dict[str, Callable[[Results], Chart]] = {
        "profile_of_cost": figures.profile_of_cost,
        "profile_of_time": figures.profile_of_time,
        "cost_against_time": figures.cost_against_time,
        "cost_against_draws": figures.cost_against_draws,
        "paper": partial(figures.paper, published=published),
    }
    made = {}
    for name in figure_names(results.config):
        chart = makers.pop(name)(results)
        chart = chart._replace(note=f"{chart.note} {results.legend}".strip())
        write_text(folder / f"{name}.tex", latex.figure_float(chart.title, chart.note, name))
        with atomic_path(folder / f"{name}.pdf") as draft:
            draft.write_bytes(as_pdf(chart.figure))
        made[name] = chart
    _remove(folder, list(makers), FIGURE_FORMATS)
    return made


def _remove(folder: Path, names: list[str], formats: tuple[str, ...]) -> None:
    """An earlier config may have had these. They would pass for results of this one."""
    for name in names:
        for end in formats:
            (folder / f"{name}.{end}").unlink(missing_ok=True)
