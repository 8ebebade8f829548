"""The columns that the keys `only`, `skip`, `units` and `returns` name."""

from dataclasses import replace
from typing import Any

from fleetx.io.read.orders.blanks import has_no_date
from fleetx.io.read.orders.header import Part
from fleetx.io.read.orders.keys import Selection
from fleetx.io.read.orders.lines import Lines
from fleetx.io.tables.frames import renamed
from fleetx.io.tables.names import closest, plain
from fleetx.runtime.errors import InputError, advised, some

KEYS = ("only", "skip", "units", "returns")


def spelt_as_in(part: Part, selection: Selection) -> Selection:
    """With each column called by this part's own header."""
    changes: dict[str, Any] = {}
    for key in KEYS:
        changes[key] = {}
        for name, values in getattr(selection, key).items():
            at = _position_of(part, key, name)
            if at == part.header.columns.get("quantity"):
                raise InputError(f"{part.place}: the rule '{key}' cannot go by the column {name}")
            if at == part.header.columns.get("date"):
                if key != "skip" or not all(map(has_no_date, values)):
                    raise _by_dates(part, key, name)
                values = [""]
            changes[key][_titles_of(part)[at]] = values
    return selection.model_copy(update=changes)


def titles_in(selection: Selection) -> set[str]:
    return {title for key in KEYS for title in getattr(selection, key)}


def with_named_columns(lines: Lines, selection: Selection) -> Lines:
    """The customers and the dates are among the further columns too, if a key names them."""
    part = lines.parts[0]
    named = titles_in(selection)
    more = {}
    if part.title_of("id") in named:
        more[part.title_of("id")] = lines.customers
    if not part.has_date_columns and part.title_of("date") in named:
        dates = renamed(lines.dates, lambda cell: "" if has_no_date(cell) else cell)
        more[part.title_of("date")] = dates
    return replace(lines, further=lines.further.assign(**more)) if more else lines


def _titles_of(part: Part) -> dict[int, str]:
    ours = {at: part.header.titles[at] for at in part.header.columns.values()}
    return dict(sorted((ours | part.further_titles()).items()))


def _position_of(part: Part, key: str, name: str) -> int:
    """A key calls a column by its header, and the customers' also `id`."""
    if name == "id":
        return part.header.columns["id"]
    titles = _titles_of(part)
    for at, title in titles.items():
        if plain(title) == plain(name):
            return at
    if name in part.header.titles and part.header.titles.count(name) == 1:
        raise _by_dates(part, key, name)
    near = closest(name, titles.values(), 0.5)
    hint = f"Did you mean {near}?" if near else f"It has {some(list(titles.values()), 20)}"
    raise InputError(f"{part.place}: no column {name}, which the rule '{key}' names. {hint}")


def _by_dates(part: Part, key: str, name: str) -> InputError:
    text = f"{part.place}: the rule '{key}' cannot go by the column {name}"
    return InputError(advised(text, "For dates, give `from` and `to`"))
