"""The charts of compare.html, as lines and points in the units of the drawing."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from fleetx.report.history import ticks
from fleetx.whatif.cases import Axis
from fleetx.whatif.results import Answer, Results, Row
from fleetx.whatif.words import value_words

WIDTH, HEIGHT, MARGIN = 440, 200, 20
MOST_LINES, MOST_LABELS, LABEL_LETTERS = 6, 10, 54


class Point(NamedTuple):
    x: float
    y: float
    floor: float | None
    """Where its proven bound lies, if that is lower."""
    row: Row


def cost_charts(results: Results) -> list[dict[str, Any]]:
    """Cost against the key with most values. Each combination of the other keys is a line."""
    axis = max(results.axes, key=lambda axis: (len(axis.labels), bool(axis.numbers)))
    if len(axis.labels) < 2:
        return []
    at, xs = results.axes.index(axis), _positions(axis)
    step, letters = -(-len(xs) // MOST_LABELS), LABEL_LETTERS // min(len(xs), MOST_LABELS) + 2
    marks = [
        (x, label[: letters - 1] + "…" if label[letters:] else label)
        for x, label in sorted(zip(xs, axis.labels, strict=True))
    ]

    def point(row: Row, answer: Answer) -> Point:
        floor = answer.lower_bound if row.status != "optimal" else None
        return Point(xs[row.place[at]], answer.cost, floor, row)

    return _charts(results, axis, point, marks[::step], axis.title, bool(axis.numbers))


def saving_charts(results: Results) -> list[dict[str, Any]]:
    """Where the cost of change is varied: the saving against the customers moved."""
    axis = next((axis for axis in results.axes if axis.key == "change_cost"), None)
    if not axis or not results.answers or not all(own.today for own in results.answers):
        return []
    most = max(1, *(len(own.today.moved) for own in results.answers if own.today))

    def point(row: Row, answer: Answer) -> Point:
        assert answer.today
        return Point(_x(len(answer.today.moved) / most), answer.today.running_saving, None, row)

    marks = [(_x(tick / most), f"{tick:,.0f}") for tick in ticks(0, most) if tick == int(tick)]
    return _charts(results, axis, point, marks, "Customers moved", is_joined=True)


def reliability_charts(results: Results) -> list[dict[str, Any]]:
    """Where the room for swings is varied: the cost against the trips that fit on past orders."""
    axis = next((axis for axis in results.axes if axis.key in ("service_level", "max_fill")), None)
    replays = [own.evaluation.replay for own in results.answers]
    if not axis or not replays or not all(own and own.trips for own in replays):
        return []

    def fitting(answer: Answer) -> float:
        replay = answer.evaluation.replay
        return 100 * (1 - replay.overloaded_trips / replay.trips) if replay else 100

    least = min(99.0, *map(fitting, results.answers))

    def x(share: float) -> float:
        return _x((share - least) / (100 - least))

    def point(row: Row, answer: Answer) -> Point:
        return Point(x(fitting(answer)), answer.cost, None, row)

    marks = [(x(tick), f"{tick:g}%") for tick in ticks(least, 100)]
    return _charts(results, axis, point, marks, "Trips that fit on past orders", is_joined=True)


def _charts(
    results: Results,
    axis: Axis,
    point: Callable[[Row, Answer], Point],
    marks: list[tuple[float, str]],
    title: str,
    is_joined: bool,
) -> list[dict[str, Any]]:
    """All on one scale, with a few lines in each."""
    lines = defaultdict[str, list[Point]](list)
    for row in results.rows:
        if row.answer:
            others = zip(results.axes, row.labels, strict=True)
            name = ", ".join(
                value_words(*own) for own in others if own[0] != axis and own[0].labels[1:]
            )
            lines[name].append(point(row, row.answer))
    values = [
        value
        for own in lines.values()
        for p in own
        for value in (p.y, p.floor)
        if value is not None
    ]
    if not values:
        return []
    margin = max(0.1 * (max(values) - min(values)), 1e-3 * max(map(abs, values)), 1e-3)
    low, high = min(values) - margin, max(values) + margin

    def y(value: float) -> float:
        return round(HEIGHT * (high - value) / (high - low), 1)

    drawn = [
        (
            name,
            sorted(
                (p._replace(y=y(p.y), floor=p.floor and y(p.floor)) for p in own),
                key=lambda p: (p.x, -p.y),
            ),
        )
        for name, own in lines.items()
    ]
    frame = {
        "width": WIDTH,
        "height": HEIGHT,
        "title": title,
        "marks": marks,
        "is_joined": is_joined,
    }
    frame["levels"] = [(y(tick), f"{tick:,.12g}") for tick in ticks(low, high)]
    return [frame | {"lines": drawn[n : n + MOST_LINES]} for n in range(0, len(drawn), MOST_LINES)]


def _positions(axis: Axis) -> list[float]:
    """To scale, unless the labels would then overlap."""
    numbers = axis.numbers or [*range(len(axis.labels))]
    ordered, extent = sorted(numbers), max(numbers) - min(numbers)
    room = (max(map(len, axis.labels)) + 1) / LABEL_LETTERS
    if min(b - a for a, b in pairwise(ordered)) < room * extent:
        return [_x(ordered.index(number) / (len(numbers) - 1)) for number in numbers]
    return [_x((number - ordered[0]) / extent) for number in numbers]


def _x(share: float) -> float:
    return round(MARGIN + share * (WIDTH - 2 * MARGIN), 1)
