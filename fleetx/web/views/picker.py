"""The map on which customers are picked."""

import json
from collections.abc import Callable

from nicegui import ui
from nicegui.events import GenericEventArguments

from fleetx.plan.solution import Solution
from fleetx.web.runs import Run
from fleetx.web.views.desk import button


def add_to_head() -> None:
    """What a page needs before it can show a `Picker`."""
    ui.add_head_html('<script defer src="static/picker.js"></script>')


class Picker:
    def __init__(
        self, run: Run, solution: Solution, on_pick: Callable[[set[str], bool], None]
    ) -> None:
        """`on_pick` hears some names, and whether to toggle them instead of adding them."""

        def hear(event: GenericEventArguments) -> None:
            on_pick(set(event.args["detail"]["names"]), event.args["detail"]["toggle"])

        with ui.element().classes("stack").on("pick", hear, args=["detail"]):
            options = {"preferCanvas": True, "attributionControl": False, "zoomSnap": 0.25}
            self._map = ui.leaflet(options=options | {"maxZoom": 22}).classes("picker")
            self._map.clear_layers()  # It comes with tiles from the internet.
            label = "The customers. The arrow keys pan, and plus and minus zoom"
            self._map.props["aria-label"] = label
            script = f"picker.draw({self._map.id}, {json.dumps(run.url('report.html'))})"
            self._map.on("init", lambda: self._map.client.run_javascript(script))
            with ui.row().classes("line"):
                button("Pick all in view").on("click", js_handler="() => picker.pickInView()")
                ui.label("Or click a dot. Colours are vehicles.").classes("note")

    def mark(self, names: list[str]) -> None:
        self._map.client.run_javascript(f"picker.mark({json.dumps(names)})")
