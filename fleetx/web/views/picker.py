"""The map on which customers are picked."""

import asyncio
import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from nicegui import background_tasks, ui
from nicegui.events import GenericEventArguments

from fleetx.io.roads.routing import streets_of
from fleetx.plan.solution import Solution
from fleetx.report.map_assets import map_script, map_styles
from fleetx.report.route_map import map_data
from fleetx.web.runs import Run
from fleetx.web.views.widgets import button
from fleetx.whatif.cases import TABLES

# An extract that has left the cache may take a minute to read, and the desk's reader must not wait.
_MAPPER = ThreadPoolExecutor(1)


def add_to_head() -> None:
    """What a page needs before it can show a `Picker`."""
    ui.add_head_html(f"<style>{map_styles()}</style><script>{map_script()}</script>")
    ui.add_head_html('<script defer src="static/picker.js"></script>')


class Picker:
    def __init__(
        self, run: Run, solution: Solution, on_pick: Callable[[set[str], bool], None]
    ) -> None:
        """`on_pick` hears some names, and whether to toggle them instead of adding them."""
        self._place_of = solution.distances.place_of
        self._on_pick = on_pick
        with ui.element().classes("stack"):
            self._frame = ui.element().classes("picker").props("role=group")
            label = "The customers. The arrow keys pan, and plus and minus zoom"
            self._frame.props["aria-label"] = label
            self._frame.on("pick", self._hear, args=["detail"])
            with ui.row().classes("line"):
                button("Pick all in view").on("click", js_handler="() => picker.pickInView()")
                ui.label("Or click a dot. Colours are vehicles.").classes("note")
        self._call("draw", self._frame.html_id, map_data(solution))
        if solution.problem.roads:
            background_tasks.create(self._add_streets(run, solution))

    def mark(self, names: list[str]) -> None:
        self._call("mark", [self._place_of[name] for name in names])

    def _hear(self, event: GenericEventArguments) -> None:
        pick = event.args["detail"]
        places = set(pick["places"])
        names = {name for name, place in self._place_of.items() if place in places}
        self._on_pick(names, pick["toggles"])

    async def _add_streets(self, run: Run, solution: Solution) -> None:
        streets = await asyncio.wrap_future(_MAPPER.submit(_streets, run, solution))
        if not self._frame.is_deleted:
            self._call("addStreets", self._frame.html_id, streets)

    def _call(self, method: str, *arguments: Any) -> None:
        self._frame.client.run_javascript(f"picker.{method}(...{json.dumps(arguments)})")


def _streets(run: Run, solution: Solution) -> list[Any]:
    """By rank, or none if neither the cache nor the runs' copy of the extract is left."""
    assert solution.problem.roads
    name = Path(solution.problem.roads.file).name
    runs = run.path.parent.resolve()
    copies = [
        path
        for path in runs.glob(f"{TABLES}/*/*")
        # A folder that came from elsewhere may hold links.
        if path.name == name and path.resolve().is_relative_to(runs)
    ]
    return map_data(solution, streets_of(solution, copies)).get("streets", [])
