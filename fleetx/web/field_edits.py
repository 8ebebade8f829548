"""What a change on one of the page's forms does to the problem. It changes only what it shows."""

import re
from typing import Any

from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.io.read.validation import KeyPath
from fleetx.io.read.written import as_written
from fleetx.io.read.written_numbers import COORDINATES, typed_number
from fleetx.io.tables.numbers import readings
from fleetx.problem.calendar import with_visits_stated
from fleetx.runtime.errors import InputError

VISITS = ("calendar", "visits_per_week")
# These are never in the thousands, so a point in them is a decimal point.
_SMALL = re.compile("|".join([*COORDINATES, r".*(level|fill|rate|factor|scale|slowdown|cv|hours)"]))


def stated_visits(spec: ProblemSpec) -> Any:
    """The calendar's `visits_per_week`, whether or not the file has the key."""
    calendar = with_visits_stated(spec.get(("calendar",)) or {})
    return as_written(calendar.get("visits_per_week", [])) if isinstance(calendar, dict) else []


def field_edits(spec: ProblemSpec, place: KeyPath, value: Any) -> Edits:
    """An empty value takes the key out.

    A calendar that states only `weekdays` offers more than one with further keys. So the first such
    key brings `visits_per_week` with it.
    """
    edits: Edits = {place: value or None}
    meant = (value or []) if place == VISITS else stated_visits(spec)
    if stated_visits(spec.set_all(edits)) != meant:
        edits[VISITS] = meant
    return edits


def number_in(spec: ProblemSpec, key: str, text: str) -> str:
    """As the problem is to hold it. Raises `InputError` if it could be either of two."""
    by_mark = readings(text)
    if _SMALL.fullmatch(key) and by_mark:
        return str(as_written(min(by_mark.values(), key=abs)))
    try:
        return typed_number(text, spec.decimal)
    except ValueError as error:
        raise InputError(str(error)) from None


def in_doubt(text: str) -> str:
    """`14 or 14000`, for a problem to hold until the user has chosen. No solve takes it."""
    return " or ".join(f"{value:.15g}" for value in sorted(readings(text).values()))


def values_to_vary(spec: ProblemSpec, key: str, text: str) -> list[str]:
    """They are parted by semicolons, since a comma may be a decimal mark."""
    parts = text.split(";") if ";" in text else re.split(r",\s+", text)
    typed = [part.strip() for part in parts if part.strip()]
    if len(typed) < 2 or not all(map(readings, typed)):
        raise InputError("give two numbers or more, parted by semicolons, as in 1; 1.2; 1.5")
    return [number_in(spec, key.rpartition(".")[2], value) for value in typed]
