"""What a change to one field of the page does to the problem file.

A calendar that states only `weekdays` offers more than one with further keys. A field must change
only what it shows, so the first such key brings `visits_per_week` with it.
"""

from typing import Any

from fleetx.io.read.validation import KeyPath
from fleetx.problem.calendar import with_visits_stated
from fleetx.web.document import Document, with_put
from fleetx.whatif.keys import as_written

VISITS = ("calendar", "visits_per_week")


def stated_visits(document: Document) -> Any:
    """The calendar's `visits_per_week`, whether or not the file has the key."""
    return _visits_in(document.keys)


def field_edits(document: Document, place: KeyPath, value: Any) -> dict[KeyPath, Any]:
    """An empty value takes the key out."""
    edits = {place: value or None}
    meant = (value or []) if place == VISITS else stated_visits(document)
    if _visits_in(with_put(document.keys, place, value or None) or {}) != meant:
        edits[VISITS] = meant
    return edits


def _visits_in(keys: dict[str, Any]) -> Any:
    calendar = with_visits_stated(keys.get("calendar") or {})
    return as_written(calendar.get("visits_per_week", [])) if isinstance(calendar, dict) else []
