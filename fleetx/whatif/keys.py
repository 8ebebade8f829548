"""The keys that a comparison can vary, and their values."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from fleetx.io.read.table_ref import in_full
from fleetx.io.read.validation import KeyPath, KeyTypes
from fleetx.io.read.written import as_written
from fleetx.io.read.yaml_file import YamlFile
from fleetx.io.tables.names import Spellings, closest
from fleetx.problem.calendar import Calendar
from fleetx.problem.products import Product
from fleetx.problem.records import Carrier, Customer, Depot, Season, VehicleType
from fleetx.problem.roads import Roads
from fleetx.problem.schema import Schema
from fleetx.runtime.errors import InputError

Models = dict[str, type[BaseModel]]
SETS: Models = {"calendar": Calendar, "carrier": Carrier, "depot": Depot, "roads": Roads}
LISTS: Models = {
    "vehicle_types": VehicleType,
    "depots": Depot,
    "seasons": Season,
    "products": Product,
    "customers": Customer,
}


def parse_variations(flags: Sequence[str]) -> dict[str, list[Any]]:
    """From `KEY=V1,V2`. The values are written as in the problem file, and so stay text."""
    varied: dict[str, list[Any]] = {}
    for flag in flags:
        key, _, text = (part.strip() for part in flag.partition("="))
        if not key or not text:
            raise InputError(f"--vary {flag}: expected KEY=V1,V2, as in demand_scale=1,1.2")
        if key in varied:
            raise InputError(f"--vary {key} is given twice: list all its values in one")
        if remedy := _remedy_for_numbers(text):
            raise InputError(f"--vary {flag}: {remedy}")
        try:
            data = YamlFile(Path("--vary"), f"values: [{text}]").keys
        except InputError:
            data = {}
        if [*data] != ["values"]:
            raise InputError(
                f"--vary {flag}: expected values parted by commas, with any list in brackets"
            )
        varied[key] = data["values"]
    return varied


def _remedy_for_numbers(text: str) -> str:
    """Empty unless a comma or a point may have been meant otherwise than it would be read."""
    if re.search(r"\d,0\d\d(,|$)", text):
        return "a comma ends a value, so write 30000 for 30,000"
    if not re.fullmatch(r"[-+\d.,;\s]+", text):
        return ""
    # As in `37,50; 42,75`, `37,50 42,75` and `37,50, 42,75`.
    has_other_separator = ";" in text or (re.search(r"\d,\d", text) and re.search(r"\s", text))
    has_leading_zero = re.search(r"\d,0\d", text)
    if has_other_separator or has_leading_zero:
        return (
            "a comma ends a value, so write decimals with a point, and only a comma between "
            "values, as in 37.50,42.75"
        )
    # A decimal such as 1.125 is left alone, but nobody ends a whole number with three zeros.
    if found := re.search(r"(?<![\d.])([1-9]\d{0,2})\.000(?![\d.])", text):
        return f"a point starts the decimals, so write {found[1]}000 or {found[1]} for {found[0]}"
    return ""


def places_of(key: str, keys: KeyTypes, data: Mapping[str, Any]) -> list[KeyPath]:
    """Where a key leads in a problem's data: to one place, or with `*` to one in each item."""
    known = dict(_places_of_keys(keys, data)) | dict(_places_in_lists(data))
    known |= _places_of_compartments(data)
    if key in known:
        return known[key]
    first, *rest = key.split(".")
    if first == "customers" and rest and not _records_in(data, first):
        raise InputError(
            f"cannot vary {key}, since the customers come from a table. Vary a key that holds for "
            "them all, or the table itself, as in customers=now.csv,later.csv"
        )
    if first in LISTS and rest and not data.get(first):
        raise InputError(f"cannot vary {key}: the problem has no {first}")
    by_ending = {name.rpartition(".")[2]: name for name in reversed(known)}
    meant = closest(key, known) if rest else by_ending.get(closest(key, by_ending) or "")
    hint = f". Did you mean {meant}?" if meant else f"; the keys are {', '.join(keys)}"
    raise InputError(f"cannot vary {key}: the problem has no such key{hint}")


def label_of(value: Any, key: str = "") -> str:
    if value is None:
        return "none"
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, Mapping):
        return " ".join(f"{key} {label_of(inner)}" for key, inner in value.items())
    if isinstance(value, list | tuple):
        is_nested = any(isinstance(item, list | tuple | Mapping) for item in value)
        between_lists = " and " if key == "consignments" else " or "
        between = between_lists if is_nested else "+"
        return between.join(map(label_of, value)) or "none"
    return as_written(value)


def _places_of_keys(keys: KeyTypes, data: Mapping[str, Any]) -> Iterator[tuple[str, list[KeyPath]]]:
    for name in keys:
        yield name, [(name,)]
        given = data.get(name)
        stated = given if isinstance(given, dict) else {}
        for field in SETS[name].model_fields if name in SETS else stated:
            yield f"{name}.{field}", [(name, field)]


def _places_in_lists(data: Mapping[str, Any]) -> Iterator[tuple[str, list[KeyPath]]]:
    for name, model in LISTS.items():
        records = _records_in(data, name)
        if not records:
            continue
        for field in model.model_fields:
            places: list[KeyPath] = [(name, n, field) for n in range(len(records))]
            yield f"{name}.*.{field}", places
            for record, place in zip(records, places, strict=True):
                yield f"{name}.{record.get('name') or record.get('id')}.{field}", [place]


def _places_of_compartments(data: Mapping[str, Any]) -> Iterator[tuple[str, list[KeyPath]]]:
    """`*` stands for the types that have such a compartment, since no other should get one."""
    types = _records_in(data, "vehicle_types")
    for product in (record.get("name") for record in _records_in(data, "products")):
        having: list[KeyPath] = []
        for number, kind in enumerate(types):
            sizes = kind.get("compartments")
            if not isinstance(sizes, dict):
                continue
            name = Spellings(sizes).spelt(str(product))
            place = ("vehicle_types", number, "compartments", name)
            yield f"vehicle_types.{kind.get('name')}.compartments.{product}", [place]
            if name in sizes:
                having.append(place)
        if having:
            yield f"vehicle_types.*.compartments.{product}", having


def _records_in(data: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    items = in_full(data.get(key))
    if not isinstance(items, list | tuple):
        return []
    return [dict(item) if isinstance(item, dict | Schema) else {} for item in items]
