"""The rules by which lines of the orders are left out, or kept."""

from functools import partial

from nicegui import ui

from fleetx.io.read.problem_spec import Edits
from fleetx.web.views.desk import Desk
from fleetx.web.views.widgets import bin_button, button, select, text_field

KINDS = {"skip": "Skip lines by", "only": "Keep only lines by"}
EMPTY_CELL = '""'


def line_rules(desk: Desk, titles: list[str]) -> None:
    """A line for each rule that there is, and a way to add one of each kind."""
    for kind, words in KINDS.items():
        for title, values in _rules(desk, kind).items():
            _rule(desk, kind, words, title, values)
    with ui.row().classes("line"):
        kinds = {"skip": "Skip lines", "only": "Keep only lines"}
        kind_field = select("New rule", kinds, "skip", lambda _: None).classes("narrow")
        column = select("By the column", titles, None, lambda _: None).classes("narrow")
        typed = text_field("With these values").classes("wide")
        typed.props("stack-label placeholder='Cancelled; Draft'")

        def add() -> None:
            if not column.value or not _values_in(typed.value):
                return desk.tell("First choose a column, and give its values.")
            earlier = _rules(desk, kind_field.value).get(column.value, [])
            values = list(dict.fromkeys([*earlier, *_values_in(typed.value)]))
            edits: Edits = {("orders", kind_field.value, column.value): values}
            desk.edit(edits, f"the rule on {column.value}")

        button("Add the rule", add)


def _rule(desk: Desk, kind: str, words: str, title: str, values: list[str]) -> None:
    place = ("orders", kind, title)
    change = f"the rule on {title}"
    with ui.row().classes("line"):
        field = text_field(f"{words} {title}", "; ".join(value or EMPTY_CELL for value in values))
        field.props("debounce=400").classes("wide").on_value_change(
            lambda event: desk.edit({place: _values_in(event.value) or None}, change, field=place)
        )
        bin_button(f"Remove {change}", partial(desk.edit, {place: None}, f"removing {change}"))


def _rules(desk: Desk, kind: str) -> dict[str, list[str]]:
    stated = desk.spec.get(("orders", kind))
    rules = stated if isinstance(stated, dict) else {}
    return {
        title: [str(value or "") for value in (given if isinstance(given, list) else [given])]
        for title, given in rules.items()
    }


def _values_in(text: str) -> list[str]:
    typed = [value.strip() for value in text.split(";") if value.strip()]
    return ["" if value == EMPTY_CELL else value for value in typed]
