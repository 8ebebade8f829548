"""The chart of cost and bound over time.

It alone is drawn by hand. Loading Matplotlib and drawing with it would add 0.6 s to every solve.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from fleetx.plan.solution import above
from fleetx.report.pages import render
from fleetx.runtime.progress import Snapshot

WIDTH = 440
HEIGHT = 180
MOST_TICKS = 6


class Line(NamedTuple):
    path: str
    last_x: float
    last_y: float


def history_chart(history: Sequence[Snapshot], title: str) -> Markup:
    end = history[-1].seconds or 1
    low, high = _cost_range(history)

    def x(seconds: float) -> float:
        return round(WIDTH * seconds / end, 1)

    def y(cost: float) -> float:
        share = (high - cost) / (high - low)
        # What lies beyond the range is drawn just outside it, where it is cut off.
        return round(HEIGHT * min(max(share, -0.1), 1.1), 1)

    points = {
        "cost": [(x(at.seconds), y(at.cost)) for at in history if at.cost],
        "bound": [(x(at.seconds), y(at.lower_bound)) for at in history if at.lower_bound],
    }
    html = render(
        "drawings/history.html",
        title=title,
        width=WIDTH,
        height=HEIGHT,
        lines={name: _stepped(line) for name, line in points.items() if line},
        seconds=[(x(tick), f"{tick:g}") for tick in _ticks(0, end)],
        costs=[(y(tick), f"{tick:,.12g}") for tick in _ticks(low, high)],
    )
    return Markup(html)


def _cost_range(history: Sequence[Snapshot]) -> tuple[float, float]:
    """Around the final cost: the first plans and bounds can be far off, and would flatten it."""
    cost = history[-1].cost or 1
    bound = history[-1].lower_bound or cost
    values = [value for at in history for value in (at.cost, at.lower_bound) if value] or [cost]
    low = max(min(values), min(above(cost, -0.2), above(bound, -0.05)))
    high = min(max(values), above(cost, 0.25))
    margin = max(0.06 * (high - low), 1e-3 * abs(cost))
    return low - margin, high + margin


def _stepped(points: list[tuple[float, float]]) -> Line:
    first_x, first_y = points[0]
    steps = "".join(f"H{x}V{y}" for x, y in points[1:])
    return Line(f"M{first_x} {first_y}{steps}", *points[-1])


def _ticks(low: float, high: float) -> list[float]:
    least = (high - low) / MOST_TICKS
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * n for n in (1, 2, 5, 10) if power * n >= least)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
