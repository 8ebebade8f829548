"""Values as a problem file holds them: sets of keys, lists and text."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from fleetx.io.read.validation import KeyPath
from fleetx.problem.schema import Schema

NO_COLUMN = ""
"""What `null` is read as under `columns`: no header stands for this column."""


def as_list(given: object) -> object:
    """One value stands for a list of one, and an item with no value for an empty cell."""
    items = given if isinstance(given, list) else [given]
    return ["" if item is None else item for item in items]


Values = Annotated[tuple[str, ...], BeforeValidator(as_list)]


def as_written(value: Any, place: KeyPath = ()) -> Any:
    """A Python value as it would be read back from that place of a problem file."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return _keys_as_written(value, place)
    if isinstance(value, list | tuple):
        return [as_written(item, (*place, n)) for n, item in enumerate(value)]
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        # Three decimals could be taken for thousands.
        return re.sub(r"\.\d{3}$", r"\g<0>0", f"{value:.15g}")
    return None if value is None else with_plain_spaces(str(value)).strip()


def with_plain_spaces(text: str) -> str:
    """Text that is pasted from a web page has no-break spaces, which look like any other."""
    return text.replace("\u00a0", " ")


def is_a_column(place: KeyPath) -> bool:
    return place[-2:-1] == ("columns",)


def value_at(keys: Any, place: KeyPath) -> Any:
    """None if there is none."""
    value = keys
    for step in place:
        if isinstance(value, dict):
            value = value.get(step)
        elif isinstance(value, list) and isinstance(step, int) and step < len(value):
            value = value[step]
        else:
            return None
    return value


def with_value(keys: Any, place: KeyPath, value: Any) -> Any:
    """A copy that shares what it does not change. `keys` may also hold a problem's records.

    None takes a key or an item out. An index past the end of a list adds to it.
    """
    if not place:
        return value
    step = place[0]
    rest = place[1:]
    if isinstance(step, int):
        items = list(keys) if isinstance(keys, list | tuple) else []
        item = with_value(items[step] if step < len(items) else None, rest, value)
        items[step : step + 1] = [] if item is None else [item]
        return items
    fields = dict(keys) if isinstance(keys, dict | Schema) else {}
    fields[step] = with_value(fields.get(step), rest, value)
    if fields[step] is None:
        del fields[step]
    return fields


def without(keys: dict[str, Any], place: KeyPath) -> dict[str, Any]:
    """A key that is left with nothing in it goes too. An item of a list stays, to be filled in."""
    if value_at(keys, place) is None:
        return keys
    keys = with_value(keys, place, None)
    parent = place[:-1]
    if parent and isinstance(parent[-1], str) and not value_at(keys, parent):
        return without(keys, parent)
    return keys


def _keys_as_written(keys: Mapping[Any, Any], place: KeyPath) -> dict[str, Any]:
    written = {}
    for key, value in keys.items():
        name = with_plain_spaces(str(key))
        if value is not None:
            written[name] = as_written(value, (*place, name))
        elif is_a_column((*place, name)):
            written[name] = NO_COLUMN
    return written
