"""Charts as inline SVG."""

import io
from collections.abc import Sequence

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleetx.core.progress import Snapshot

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")


def new_axes(width: float = 5.6, height: float = 2.8) -> Axes:
    axes = Figure(figsize=(width, height), layout="constrained").add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_prop_cycle(color=COLOURS)
    axes.grid(axis="y", color="#e3e7eb")
    axes.set_axisbelow(True)
    return axes


def as_svg(axes: Axes) -> Markup:
    figure, buffer = axes.get_figure(root=True), io.StringIO()
    assert figure
    unstated = dict.fromkeys(("Date", "Creator", "Format", "Type"))
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "fleetx"}):
        figure.savefig(buffer, format="svg", metadata=unstated)
    text = buffer.getvalue()
    return Markup(text[text.index("<svg") :])


def history_chart(history: Sequence[Snapshot]) -> Markup:
    axes = new_axes()
    for label, field in (("Best plan", "cost"), ("Proven bound", "lower_bound")):
        points = [(entry.seconds, value) for entry in history if (value := getattr(entry, field))]
        if points:
            seconds, values = zip(*points, strict=True)
            axes.step(seconds, values, where="post", label=label, marker="o", markevery=[-1])
    # The first plans can be far off, and would flatten all that follows.
    if final := history[-1].cost:
        low, high = axes.get_ylim()
        lowest = min(0.8 * final, 0.95 * (history[-1].lower_bound or final))
        axes.set_ylim(max(low, lowest), min(high, 1.25 * final))
        axes.legend(frameon=False)
    axes.set_xlim(left=0)
    axes.set_xlabel("Seconds")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    return as_svg(axes)
