"""The keys `x_is` and `swapped`, which say what a place's two numbers really are."""

from typing import Any

from fleetx.io.read.table_settings import TableSettings
from fleetx.problem.schema import Schema
from fleetx.runtime.inquiry import ALL

_AS_DEGREES = {"longitude": {"x": "lon", "y": "lat"}, "latitude": {"x": "lat", "y": "lon"}}
_SWAPPED = {"x": "y", "y": "x", "lat": "lon", "lon": "lat"}


def with_places_corrected(data: dict[str, Any], settings: TableSettings) -> dict[str, Any]:
    """`data` has the keys of a problem, with its tables read. Faults are left to the schema."""
    degrees, swapped = _AS_DEGREES.get(settings.x_is or "", {}), set(settings.swapped)
    if not degrees and not swapped:
        return data

    def corrected(record: Any) -> Any:
        if not isinstance(record, dict | Schema):
            return record
        fields = {degrees.get(k, k): v for k, v in dict(record).items() if v is not None}
        names = {str(fields["id"]), ALL} if "id" in fields else {str(fields.get("name", "depot"))}
        return {_SWAPPED.get(k, k): v for k, v in fields.items()} if names & swapped else fields

    lists = (key for key in ("customers", "depots") if isinstance(data.get(key), list | tuple))
    changes: dict[str, Any] = {key: [*map(corrected, data[key])] for key in lists}
    if "depot" in data:
        changes["depot"] = corrected(data["depot"])
    return data | changes
