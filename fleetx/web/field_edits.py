"""What a change to one field of the page does to the problem file.

A calendar that states only `weekdays` offers more than one with further keys. A field must change
only what it shows, so the first such key brings `visits_per_week` with it.
"""

from typing import Any

from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.io.read.validation import KeyPath
from fleetx.io.read.written import as_written
from fleetx.problem.calendar import with_visits_stated

VISITS = ("calendar", "visits_per_week")


def stated_visits(spec: ProblemSpec) -> Any:
    """The calendar's `visits_per_week`, whether or not the file has the key."""
    calendar = with_visits_stated(spec.get(("calendar",)) or {})
    return as_written(calendar.get("visits_per_week", [])) if isinstance(calendar, dict) else []


def field_edits(spec: ProblemSpec, place: KeyPath, value: Any) -> Edits:
    """An empty value takes the key out."""
    edits: Edits = {place: value or None}
    meant = (value or []) if place == VISITS else stated_visits(spec)
    if stated_visits(spec.set_all(edits)) != meant:
        edits[VISITS] = meant
    return edits
