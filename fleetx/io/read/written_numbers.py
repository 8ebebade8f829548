"""Numbers in a problem file, which may be written as `30 000` or `8,4`."""

from typing import Any

from fleetx.io.read.validation import KeyPath
from fleetx.io.tables.numbers import Mark, parse_number, readings
from fleetx.problem.problem import Problem
from fleetx.problem.products import Product
from fleetx.problem.records import DEMAND, FACTOR, Carrier, Customer, Place, Season, VehicleType
from fleetx.problem.roads import Roads

COORDINATES = set(Place.numeric_fields())
_RECORDS = (Problem, Customer, VehicleType, Product, Season, Carrier, Roads)
_NUMERIC_KEYS = {"demand", *(key for record in _RECORDS for key in record.numeric_fields())}


def with_numbers(
    keys: dict[str, Any], decimal: Mark | None
) -> tuple[dict[str, Any], dict[KeyPath, str]]:
    """The keys with their numbers parsed, and by place the cause of each that is in doubt."""
    faults = {}

    def parsed(value: Any, place: KeyPath) -> Any:
        if isinstance(value, dict):
            return {key: parsed(inner, (*place, key)) for key, inner in value.items()}
        if isinstance(value, list):
            return [parsed(item, (*place, n)) for n, item in enumerate(value)]
        if isinstance(value, str) and _holds_a_number(place):
            try:
                return _number(value, decimal, is_coordinate=place[-1] in COORDINATES)
            except ValueError as error:
                faults[place] = str(error)
        return value

    return parsed(keys, ()), faults


def _holds_a_number(place: KeyPath) -> bool:
    # Under these two, the keys are the user's own headers and units.
    if place[0] == "orders":
        return place[1:2] == ("units",)
    if "columns" in place:
        return False
    is_named = str(place[-1]).endswith((FACTOR, DEMAND)) or place[-2:-1] == ("compartments",)
    return is_named or place[-1] in _NUMERIC_KEYS


def _number(text: str, decimal: Mark | None, is_coordinate: bool) -> float | str:
    """A lone point is YAML's own decimal mark. What is no number is left to the schema."""
    by_mark = readings(text)
    if not by_mark:
        return text
    if "," in text or "." not in by_mark:
        return parse_number(text, decimal)
    if decimal == "," and len(set(by_mark.values())) > 1 and not is_coordinate:
        raise ValueError(f"'{text}' is ambiguous: write {text}0 or {by_mark[',']:g}")
    return parse_number(text, ".")
