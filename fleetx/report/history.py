"""The chart of cost and bound over time. Loading Matplotlib for it would take half a second."""

import math
from collections.abc import Sequence
from typing import Any

from fleetx.runtime.progress import Snapshot

WIDTH, HEIGHT, MOST_TICKS = 440, 180, 6


def history_chart(history: Sequence[Snapshot]) -> dict[str, Any]:
    """Two stepped lines and the ticks, in the units of the drawing."""
    end, final = history[-1].seconds or 1, history[-1].cost or 1
    values = [value for entry in history for value in entry[1:] if value] or [final]
    # The first plans and bounds can be far off, and would flatten all that follows.
    low = max(min(values), min(0.8 * final, 0.95 * (history[-1].lower_bound or final)))
    high = min(max(values), 1.25 * final)
    margin = max(0.06 * (high - low), 1e-3 * final)
    low, high = low - margin, high + margin

    def x(seconds: float) -> float:
        return round(WIDTH * seconds / end, 1)

    def y(value: float) -> float:
        return round(
            HEIGHT * (high - min(max(value, low - margin), high + margin)) / (high - low), 1
        )

    lines = {}
    for name, at in (("cost", 1), ("bound", 2)):
        if points := [(x(entry.seconds), y(value)) for entry in history if (value := entry[at])]:
            steps = "".join(f"H{right}V{top}" for right, top in points[1:])
            lines[name] = {"path": "M{} {}".format(*points[0]) + steps, "end": points[-1]}
    return {
        "width": WIDTH,
        "height": HEIGHT,
        "lines": lines,
        "seconds": [(x(tick), f"{tick:g}") for tick in ticks(0, end)],
        "costs": [(y(tick), f"{tick:,.12g}") for tick in ticks(low, high)],
    }


def ticks(low: float, high: float) -> list[float]:
    least = (high - low) / MOST_TICKS
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * n for n in (1, 2, 5, 10) if power * n >= least)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
