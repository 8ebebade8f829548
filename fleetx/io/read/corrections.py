"""The keys `x_is` and `swapped`, which say what a place's two numbers really are."""

from typing import Any

from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.problem.schema import Schema
from fleetx.runtime.inquiry import ALL

_AS_DEGREES = {"longitude": {"x": "lon", "y": "lat"}, "latitude": {"x": "lat", "y": "lon"}}
_SWAPPED = {"x": "y", "y": "x", "lat": "lon", "lon": "lat"}


def with_places_corrected(keys: dict[str, Any], spec: ProblemSpec) -> dict[str, Any]:
    """`keys` are those of a problem, with its tables read. Faults are left to the schema."""
    degrees = _AS_DEGREES.get(spec.x_is or "", {})
    swapped = set(spec.swapped)
    if not degrees and not swapped:
        return keys

    def corrected(record: Any) -> Any:
        if not isinstance(record, dict | Schema):
            return record
        fields = _renamed(dict(record), degrees)
        names = {str(fields["id"]), ALL} if "id" in fields else {str(fields.get("name", "depot"))}
        return _renamed(fields, _SWAPPED) if names & swapped else fields

    changes: dict[str, Any] = {}
    for key in ("customers", "depots"):
        if isinstance(keys.get(key), list | tuple):
            changes[key] = [corrected(record) for record in keys[key]]
    if "depot" in keys:
        changes["depot"] = corrected(keys["depot"])
    return keys | changes


def _renamed(fields: dict[str, Any], names: dict[str, str]) -> dict[str, Any]:
    return {names.get(key, key): value for key, value in fields.items() if value is not None}
