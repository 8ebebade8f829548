"""Charts by Matplotlib, as SVG or PDF. Import this only where one is drawn: it is slow."""

import io
import warnings
from contextlib import AbstractContextManager

import matplotlib
import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")


def default_style() -> AbstractContextManager[None]:
    """Draw within this. A user's settings might make a chart dark, or hand its labels to LaTeX."""
    return matplotlib.style.context("default")


def new_axes(width: float = 5.6, height: float = 2.8) -> Axes:
    return new_panels(1, width, height)[0]


def new_panels(count: int, width: float, height: float, legend_height: float = 0) -> list[Axes]:
    """One under another, each of this size."""
    figure = Figure(figsize=(width, count * height + legend_height), layout="constrained")
    panels = [figure.add_subplot(count, 1, number + 1) for number in range(count)]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_prop_cycle(color=COLOURS)
        axes.grid(axis="y", color="#e3e7eb")
        axes.set_axisbelow(True)
    return panels


def figure_of(axes: Axes) -> Figure:
    figure = axes.get_figure(root=True)
    assert figure
    return figure


def literal(text: str) -> str:
    """A user's text, as a label. Matplotlib would take what is between two dollars for maths."""
    return text.replace("$", r"\$")


def as_pdf(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    # Many journals refuse Matplotlib's usual Type 3 fonts.
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(buffer, format="pdf", metadata={"CreationDate": None})
    return buffer.getvalue()


def as_svg(figure: Figure) -> Markup:
    buffer = io.StringIO()
    no_metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "fleetx"}),
        warnings.catch_warnings(),
    ):
        # The browser draws the text, with fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing from font|Matplotlib currently")
        figure.savefig(buffer, format="svg", metadata=no_metadata)
    text = buffer.getvalue()
    return Markup(text[text.index("<svg") :])


def as_figure(axes: Axes, description: str) -> Markup:
    """The description is for those who cannot see it."""
    figure = Markup('<figure class="chart" role="img" aria-label="{}">{}</figure>')
    return figure.format(description, as_svg(figure_of(axes)))
