"""A study's figures. Each has a panel for every size and extension."""

from collections.abc import Callable, Iterator
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleetx.plan.solution import OPTIMALITY_GAP
from fleetx.report.charts import COLOURS, figure_of, literal, new_axes, new_panels
from fleetx.study import beside_the_paper
from fleetx.study.beside_the_paper import Published
from fleetx.study.results import Results
from fleetx.study.variants import Variant

# In the profile of time, a run has solved an instance if it ends within this share of the best.
NEAR_THE_BEST = 0.01
ABOVE = "Cost above the best plan"
# Variants differ in print too. Neither count is that of the colours, so looks are slow to recur.
DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))
MARKERS = "os^DvPX"
# In inches.
WIDTH = 5.6
PANEL_HEIGHT = 2.9
LEGEND_ROW = 0.2
# So many characters of a legend's labels fit beside one another.
LEGEND_WIDTH = 75


class Chart(NamedTuple):
    title: str
    note: str
    figure: Figure


class Series(NamedTuple):
    """One variant's runs in one panel."""

    variant: Variant
    title: str
    at: dict[str, Any]
    colour: str
    dashes: Any
    marker: str

    def of(self, values: xr.DataArray) -> np.ndarray:
        """A value for each run, in the same order for every variant."""
        chosen = values.sel(self.at)
        return chosen.transpose(*sorted(map(str, chosen.dims))).values.ravel()

    @property
    def line(self) -> dict[str, Any]:
        return {"label": literal(self.title), "color": self.colour, "linestyle": self.dashes}

    @property
    def mark(self) -> dict[str, Any]:
        return {"color": self.colour, "marker": self.marker}


def profile_of_cost(results: Results) -> Chart:
    above = 100 * results.above_the_best_plan()

    def draw(axes: Axes, panel: list[Series]) -> None:
        end = 1.5 * max(1, *(series.of(above).max() for series in panel))
        for series in panel:
            _profile(axes, series, series.of(above), 0, end)
        axes.set_xscale("symlog", linthresh=100 * OPTIMALITY_GAP, linscale=0.4)
        axes.set(xlabel=ABOVE, xlim=(0, end))
        axes.xaxis.set_major_formatter("{x:g}%")

    note = "The share of a method's runs that end within so much of the best plan of any run."
    return _chart(results, "Performance profile of cost", note, draw)


def profile_of_time(results: Results) -> Chart:
    seconds = results.runs["cpu_seconds"].where(results.above_the_best_plan() <= NEAR_THE_BEST)
    ratios = seconds / seconds.min("variant")

    def draw(axes: Axes, panel: list[Series]) -> None:
        end = 2 * max(np.nanmax([1, *series.of(ratios)]) for series in panel)
        for series in panel:
            _profile(axes, series, series.of(ratios), 1, end)
        axes.set(xscale="log", xlabel="CPU time over that of the fastest", xlim=(1, end))
        _plain_log_ticks(axes)

    note = (
        f"The share of a method's runs that end within {NEAR_THE_BEST:.0%} of the best plan, in "
        "at most so many times the time of the fastest method that does. A method's time includes "
        "any proof."
    )
    return _chart(results, "Performance profile of time", note, draw)


def cost_against_time(results: Results) -> Chart:
    above = 100 * results.above_the_best_plan()

    def draw(axes: Axes, panel: list[Series]) -> None:
        for series in panel:
            seconds = series.of(results.runs["cpu_seconds"])
            costs = series.of(above)
            axes.scatter(seconds, costs, 9, alpha=0.35, linewidths=0, **series.mark)
            mean = axes.scatter(seconds.mean(), costs.mean(), 55, zorder=3, **series.mark)
            mean.set(label=literal(series.title), edgecolor="black")
        axes.set(xscale="log", xlabel="CPU seconds", ylabel=ABOVE)
        _plain_log_ticks(axes)
        axes.set_yscale("symlog", linthresh=100 * OPTIMALITY_GAP, linscale=0.4)
        axes.set_ylim(-40 * OPTIMALITY_GAP, 1.5 * max(1, axes.dataLim.ymax))
        axes.yaxis.set_major_formatter("{x:g}%")

    note = "A small mark is a run, and a large one a method's mean."
    return _chart(results, "Cost against time", note, draw)


def cost_against_draws(results: Results) -> Chart:
    final = 100 * results.above_the_best_plan()

    def draw(axes: Axes, panel: list[Series]) -> None:
        for series in panel:
            variant = series.variant
            if variant.method == "fo":
                axes.axhline(series.of(final).mean(), linewidth=1, **series.line)
            elif isinstance(variant.draws, int):
                best = _best_so_far(results, series, variant.draws)
                axes.step(np.arange(1, len(best) + 1), best, where="post", **series.line)
                axes.plot(variant.draws, series.of(final).mean(), clip_on=False, **series.mark)
        axes.set(xlabel="Draws", ylabel=ABOVE)
        axes.set_ylim(bottom=0)
        axes.locator_params(axis="x", integer=True)
        axes.yaxis.set_major_formatter("{x:g}%")

    note = (
        "The cheapest plan of the first draws, before Phase II, as a mean over the runs. A line "
        "starts once every run has a plan, and the mark at its end is the mean after Phase II. "
        "Any level line is FO."
    )
    return _chart(results, "Cost against the number of draws", note, draw)


def paper(results: Results, published: Published) -> Chart:
    lines = [line for line in beside_the_paper.compared(results, published) if line.rows]
    axes = new_axes(WIDTH, 1.2 + 0.28 * len(lines))
    places = np.arange(len(lines))
    theirs = [100 * line.gap.paper for line in lines]
    axes.barh(places - 0.2, theirs, 0.4, color="#9aa7b3", label="Paper")
    axes.barh(places + 0.2, [100 * line.gap.ours for line in lines], 0.4, label="Ours")
    axes.set_yticks(places, [literal(f"{line.scenario}, {line.title}") for line in lines])
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.set_xlabel("Mean gap from the proven optimum")
    axes.xaxis.set_major_formatter("{x:g}%")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    return Chart("Our gaps beside the paper's", beside_the_paper.NOTE, figure_of(axes))


def _best_so_far(results: Results, series: Series, draws: int) -> np.ndarray:
    """NaN until every run has a plan. Runs that store no draw's cost are left out."""
    if "draw_cost" not in results.runs:
        return np.full(draws, np.nan)
    above = 100 * results.above_the_best_plan("draw_cost").sel(series.at)
    by_run = above.transpose(..., "draw").values.reshape(-1, above.sizes["draw"])[:, :draws]
    stored = by_run[~np.isnan(by_run).all(axis=1)]
    if not len(stored):
        return np.full(draws, np.nan)
    return np.fmin.accumulate(stored, axis=1).mean(axis=0)


def _profile(axes: Axes, series: Series, values: np.ndarray, start: float, end: float) -> None:
    """A run with no value never counts."""
    steps = np.unique([start, *values[~np.isnan(values)], end])
    shares = np.searchsorted(np.sort(values), steps, side="right") / len(values)
    axes.step(steps, 100 * shares, where="post", **series.line)
    axes.set(ylabel="Share of the runs", ylim=(0, 102))
    axes.yaxis.set_major_formatter("{x:g}%")


def _plain_log_ticks(axes: Axes) -> None:
    low, high = axes.get_xlim()
    axes.locator_params(axis="x", subs=(1, 2, 5) if high < 1000 * low else (1,))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")


def _chart(
    results: Results, title: str, note: str, draw: Callable[[Axes, list[Series]], None]
) -> Chart:
    longest = max(map(len, results.titles.values()))
    columns = max(1, LEGEND_WIDTH // (longest + 7))
    legend_height = LEGEND_ROW * np.ceil(len(results.titles) / columns)
    panels = new_panels(len(results.blocks), WIDTH, PANEL_HEIGHT, legend_height)
    handles = {}
    for axes, block in zip(panels, results.blocks, strict=True):
        if panel := list(_series_in(results, block.at)):
            draw(axes, panel)
        named = zip(results.block_headings, block.labels, strict=True)
        words = ", ".join(f"{heading}: {label}" for heading, label in named)
        axes.set_title(literal(words), fontsize="medium")
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            handles[label] = handle
    figure = figure_of(panels[0])
    figure.legend(
        handles=list(handles.values()),
        loc="outside upper center",
        ncols=columns,
        columnspacing=1,
        frameon=False,
        fontsize="small",
    )
    if len(results.setting_groups) > 1:
        listed = ", ".join(map(str, results.common_settings))
        note += f" Only the settings on which every method ran are shown: {listed}."
    return Chart(title, note, figure)


def _series_in(results: Results, block: dict[str, Any]) -> Iterator[Series]:
    """A variant looks the same in every figure."""
    looks = zip(cycle(COLOURS), cycle(DASHES), cycle(MARKERS))
    above = results.above_the_best_plan()
    for (variant, title), look in zip(results.titles.items(), looks, strict=False):
        at = block | {"setting": results.common_settings, "variant": title}
        if above.sel(at).notnull().all():
            yield Series(variant, title, at, *look)
