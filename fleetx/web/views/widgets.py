"""The page's headings, buttons, lists and tables, all in one style."""

from collections.abc import Callable, Iterable
from typing import Any

from nicegui import ui

# After the first click of two, the next record's button may lie under the pointer.
_UNLESS_DOUBLE = "(event) => event.detail > 1 || emit()"


def heading(title: str, words: str = "", level: str = "h1") -> None:
    with ui.element(level):
        ui.label(title)
    if words:
        ui.label(words).classes("note")


def as_sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def button(
    text: str, on_click: Callable[[], Any] | None = None, is_main: bool = False
) -> ui.button:
    """A double click counts once."""
    made = ui.button(text).props(f"no-caps {'unelevated' if is_main else 'outline'}")
    return made.on("click", on_click, js_handler=_UNLESS_DOUBLE) if on_click else made


def bin_button(label: str, on_click: Callable[[], Any]) -> None:
    made = ui.button(icon="delete_outline").on("click", on_click, js_handler=_UNLESS_DOUBLE)
    made.props("flat round dense").props["aria-label"] = label


def select(label: str, options: Any, value: Any, on_change: Callable[[Any], Any]) -> ui.select:
    """The handler gets the value."""
    field = ui.select(options, label=label, value=value if value in options else None)
    field.on_value_change(lambda event: on_change(event.value))
    return field.props("outlined dense options-dense hide-bottom-space")


def text_field(label: str, value: str = "") -> ui.input:
    return ui.input(label, value=value).props("outlined dense hide-bottom-space no-error-icon")


def date_field(label: str, value: object = "") -> ui.input:
    return text_field(label, str(value)).props("type=date stack-label").classes("narrow")


def weekdays_field(label: str, offered: Iterable[str], days: list[str]) -> ui.select:
    field = ui.select(list(offered), label=label, value=days, multiple=True)
    return field.props("outlined dense options-dense")


def table(
    titles: list[str], rows: Iterable[Iterable[Any]], figures: int = 0, **more: Any
) -> ui.table:
    """Cells go by position, so no user's text is a key. The last `figures` columns align right."""
    columns = []
    for n, title in enumerate(titles):
        align = "right" if n >= len(titles) - figures else "left"
        columns.append({"name": f"c{n}", "field": f"c{n}", "label": title, "align": align})
    cells = [
        {f"c{n}": cell for n, cell in enumerate(row)} | {"id": at} for at, row in enumerate(rows)
    ]
    return ui.table(rows=cells, columns=columns, **more).props("flat bordered dense")
