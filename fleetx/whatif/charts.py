"""The charts of compare.html. Each case is a point, which bears the letter of its fleet."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain, pairwise
from math import ceil
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fleetx.report.blocks import Block, Drawing, Paragraph, Section
from fleetx.report.charts import as_figure, default_style, literal, new_axes
from fleetx.report.short_names import short_names
from fleetx.whatif.cases import Axis
from fleetx.whatif.results import Answer, Results
from fleetx.whatif.words import cost_title, fleet_letters, other_values

# Dark enough to bear a white letter. A chart has no more lines than this has colours.
COLOURS = ("#0072b2", "#c75400", "#00805e", "#a8508a", "#8a6d00", "#3b4754")
MOST_TICKS = 10
# How many letters fit along the x axis, and along a line of the legend.
LETTERS_ACROSS = 60
# Points within this share of the chart's width and height hide one another.
OVERLAP = 0.05


class Position(NamedTuple):
    x: float
    y: float
    floor: float | None = None
    """Where its proven bound lies, if that is to be shown."""


class Point(NamedTuple):
    at: Position
    letter: str
    value: str
    """That of the key along which the line runs."""


Lines = dict[str, list[Point]]


def chart_sections(results: Results) -> list[Section]:
    """A section whose chart does not apply stays empty."""
    if not results.answers:
        return []
    axis = max(results.axes, key=lambda axis: (len(axis.labels), bool(axis.numbers)))
    charts = {
        f"{cost_title(results)} against {axis.title}": _cost_charts(results, axis),
        f"{cost_title(results)} against reliability": _reliability_charts(results),
        "Running saving against the customers moved": _saving_charts(results),
    }
    with default_style():
        return [Section(list(blocks), title) for title, blocks in charts.items()]


def _cost_charts(results: Results, axis: Axis) -> Iterator[Block]:
    if len(axis.labels) < 2:
        return
    xs = dict(zip(axis.labels, _tick_positions(axis), strict=True))

    def position(answer: Answer, value: str) -> Position:
        return Position(xs[value], answer.cost, None if answer.is_optimal else answer.lower_bound)

    lines = _lines(results, axis, position)
    note = "Letters are the fleets of the table."
    if any(point.at.floor for points in lines.values() for point in points):
        note += " The bar under a plan reaches down to its proven bound."
    yield Paragraph(note, "note")
    named = sorted(xs, key=lambda value: xs[value])[:: ceil(len(xs) / MOST_TICKS)]
    labels = _labels(named, LETTERS_ACROSS // len(named))
    for axes, _ in _drawn(lines, is_joined=bool(axis.numbers)):
        axes.set_xticks([xs[value] for value in named], labels)
        yield _drawing(axes, cost_title(results), axis.title)


def _reliability_charts(results: Results) -> Iterator[Block]:
    """Where the room for swings is varied: the cost against how past orders would have fared."""
    keys = "fill_rate", "service_level", "max_fill"
    axis = next((axis for axis in results.axes if axis.key in keys), None)
    replays = [answer.evaluation.replay for answer in results.answers]
    if not axis or not all(replay and replay.trips for replay in replays):
        return
    is_by_units = axis.key == "fill_rate"
    title = "Units on their day" if is_by_units else "Trips that fit"

    def position(answer: Answer, _: str) -> Position:
        replay = answer.evaluation.replay
        assert replay
        share = replay.fill_rate if is_by_units else 1 - replay.overloaded_trips / replay.trips
        return Position(100 * (share or 0), answer.cost)

    yield Paragraph(f"Beside each plan stands its {axis.title}.", "note")
    for axes, lines in _drawn(_lines(results, axis, position)):
        _span_at_least(axes, 99, 100)
        _name_values(axes, lines)
        axes.xaxis.set_major_formatter(lambda share, _: f"{share:g}%" if share <= 100 else "")
        yield _drawing(axes, cost_title(results), f"{title} on past orders")


def _saving_charts(results: Results) -> Iterator[Block]:
    """Where the cost of change is varied: the saving against the customers moved."""
    axis = next((axis for axis in results.axes if axis.key == "change_cost"), None)
    if not axis or not all(answer.today for answer in results.answers):
        return

    def position(answer: Answer, _: str) -> Position:
        assert answer.today
        return Position(len(answer.today.moved), answer.today.running_saving)

    yield Paragraph(f"Beside each plan stands its {axis.title}.", "note")
    for axes, lines in _drawn(_lines(results, axis, position)):
        _span_at_least(axes, 0, 1)
        _name_values(axes, lines)
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter("{x:,.0f}")
        yield _drawing(axes, "Running saving", "Customers moved")


def _lines(results: Results, axis: Axis, position: Callable[[Answer, str], Position]) -> Lines:
    """A line along this key for each combination of the other keys, by its name in the legend."""
    letters = fleet_letters(results)
    lines = defaultdict(list)
    for row in results.rows:
        if row.answer:
            value = row.labels[results.axes.index(axis)]
            name = ", ".join(other_values(results, axis, row))
            lines[name].append(Point(position(row.answer, value), letters[row.name], value))
    for points in lines.values():
        points.sort(key=lambda point: (point.at.x, point.at.y))
    return lines


def _drawn(lines: Lines, is_joined: bool = True) -> Iterator[tuple[Axes, Lines]]:
    """As many charts as the lines need, all on one scale, each with the lines that it shows."""
    positions = [point.at for points in lines.values() for point in points]
    extent = [(at.x, y) for at in positions for y in (at.y, at.floor) if y is not None]
    names = list(lines)
    for first in range(0, len(names), len(COLOURS)):
        shown = {name: lines[name] for name in names[first : first + len(COLOURS)]}
        axes = new_axes(width=6.6, height=3.4)
        axes.update_datalim(extent)
        axes.margins(x=0.06, y=0.12)
        for points, colour in zip(shown.values(), COLOURS, strict=False):
            _draw_line(axes, points, colour, is_joined)
        if any(shown):
            _add_legend(axes, list(shown))
        yield axes, shown


def _draw_line(axes: Axes, points: list[Point], colour: str, is_joined: bool) -> None:
    # Each line has a layer with its letters, so that a point which covers another hides both.
    layer = 2 + len(axes.lines)
    axes.plot(
        [point.at.x for point in points],
        [point.at.y for point in points],
        "o-" if is_joined else "o",
        color=colour,
        markersize=14,
        markeredgecolor="white",
        zorder=layer,
    )
    for point in points:
        x, y, floor = point.at
        if floor is not None:
            axes.vlines(x, floor, y, color=colour, linewidth=1, zorder=1)
            axes.scatter(x, floor, marker="_", color=colour, linewidth=1, zorder=1)
        letter = axes.text(x, y, point.letter, ha="center", va="center_baseline", zorder=layer)
        letter.set(color="white", size=8, weight="bold")


def _add_legend(axes: Axes, names: list[str]) -> None:
    labels = _labels(names, LETTERS_ACROSS)
    room_for_marker = 6
    axes.legend(
        axes.lines,
        labels,
        frameon=False,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        markerscale=0.6,
        ncols=max(1, LETTERS_ACROSS // (max(map(len, labels)) + room_for_marker)),
    )


def _name_values(axes: Axes, lines: Lines) -> None:
    """Points that hide one another share a label, above the highest of them."""
    reach_x = OVERLAP * np.ptp(axes.get_xlim())
    reach_y = OVERLAP * np.ptp(axes.get_ylim())
    values = defaultdict[tuple[float, float], list[str]](list)
    for point in sorted(chain(*lines.values()), key=lambda point: -point.at.y):
        x, y, _ = point.at
        near = (at for at in values if abs(at[0] - x) < reach_x and abs(at[1] - y) < reach_y)
        values[next(near, (x, y))].append(point.value)
    for place, found in values.items():
        (label,) = _labels([", ".join(dict.fromkeys(found))], LETTERS_ACROSS // 3)
        axes.annotate(label, place, (0, 9), textcoords="offset points", ha="center", size=8)


def _span_at_least(axes: Axes, low: float, high: float) -> None:
    axes.update_datalim([(low, 0), (high, 0)], updatey=False)
    axes.autoscale_view()


def _drawing(axes: Axes, y_title: str, x_title: str) -> Drawing:
    axes.set_xlabel(literal(x_title))
    axes.yaxis.set_major_formatter("{x:z,.12g}")
    return Drawing(as_figure(axes, f"{y_title} against {x_title}"))


def _tick_positions(axis: Axis) -> list[float]:
    """To scale, unless the labels would then overlap. Then they are evenly spaced."""
    numbers = axis.numbers or list(range(len(axis.labels)))
    ordered = sorted(numbers)
    least_gap = min(high - low for low, high in pairwise(ordered))
    label_share = (max(map(len, axis.labels)) + 1) / LETTERS_ACROSS
    if least_gap < label_share * (ordered[-1] - ordered[0]):
        return [ordered.index(number) for number in numbers]
    return list(numbers)


def _labels(texts: list[str], letters: int) -> list[str]:
    return [literal(text) for text in short_names(texts, letters)]
