"""The study's charts, as inline SVG."""

import io

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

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
