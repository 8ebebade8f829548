"""Numbers in a problem file, which may be written as `30 000` or `8,4`."""

import math
import re
from collections.abc import Iterator
from typing import Any

from fleetx.io.read.validation import KeyPath, key_name
from fleetx.io.read.written import with_value
from fleetx.io.tables.numbers import Mark, parse_number, readings
from fleetx.problem.problem import Problem
from fleetx.problem.products import Product
from fleetx.problem.records import DEMAND, FACTOR, Carrier, Customer, Place, Season, VehicleType
from fleetx.problem.roads import Roads
from fleetx.runtime.errors import cause_of, some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask

COORDINATES = set(Place.numeric_fields())
_RECORDS = (Problem, Customer, VehicleType, Product, Season, Carrier, Roads)
_NUMERIC_KEYS = {"demand", *(key for record in _RECORDS for key in record.numeric_fields())}
_SIZES = ("capacity", "payload", "max_quantity", "max_km", "demand")
# A price by the unit or the kilometre may well have three decimals.
_RATES = ("holding_cost", "unit_cost", "km_cost")
_LIKE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]00")


def typed_number(text: str, decimal: Mark | None) -> str:
    """A number that a person has typed, as text that any problem file reads as just that number.

    Other text stays as it is. Raises `ValueError` if it has two readings. The stated `decimal`
    settles `1,250`, but not `14,000`, since nobody types those zeros for 14.
    """
    typed = text.strip()
    by_mark = readings(typed)
    if not by_mark or not all(map(math.isfinite, by_mark.values())):
        return text
    values = sorted(set(by_mark.values()), key=abs, reverse=True)
    if len(values) == 1:
        return _unmistakable(values[0])
    if decimal and decimal in typed and not re.search(r"00\D*$", typed):
        return _unmistakable(by_mark[decimal])
    large, small = map(_unmistakable, values)
    small += "" if "." in small else ".0"
    raise ValueError(f"'{typed}' is ambiguous: write {large} or {small}")


def ask_about_thousands(keys: dict[str, Any], file: str) -> None:
    """YAML reads `14.000` as 14, and half of Europe does not. `keys` are as written."""
    for key, stated in keys.items():
        doubts = dict(_like_thousands(stated, (key,)))
        if not doubts:
            continue
        first = next(iter(doubts.values()))
        answers = []
        for mark in (",", "."):
            value = stated
            for place, text in doubts.items():
                value = with_value(value, place[1:], _unmistakable(parse_number(text, mark)))
            answers.append(Answer(key, value, f"{first} means {parse_number(first, mark):g}"))
        named = [f"{key_name(place)} is {text}" for place, text in doubts.items()]
        ask(
            f"{file}: {some(named, 5)}. The point may mark thousands, or decimals",
            *answers,
            key=key_name(next(iter(doubts))),
        )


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
                faults[place] = cause_of(error)
        return value

    return parsed(keys, ()), faults


def _unmistakable(value: float) -> str:
    text = f"{value:.15g}"
    return f"{text}0" if len(set(readings(text).values())) > 1 else text


def _like_thousands(value: Any, place: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    if isinstance(value, dict | list):
        steps = value.items() if isinstance(value, dict) else enumerate(value)
        for step, inner in steps:
            yield from _like_thousands(inner, (*place, step))
    elif isinstance(value, str) and _LIKE_THOUSANDS.fullmatch(value) and _may_be_large(place):
        yield place, value


def _may_be_large(place: KeyPath) -> bool:
    if place[0] == "orders" or not _holds_a_number(place):
        return False
    name = str(place[-1])
    is_a_price = name.endswith("_cost") and name not in _RATES
    is_a_size = name in _SIZES or name.endswith(DEMAND) or place[-2:-1] == ("compartments",)
    return is_a_price or is_a_size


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
