"""The keys that a comparison can vary, and their values."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from fleetx.io.read.validation import KeyPath
from fleetx.io.read.yaml_file import YamlFile
from fleetx.io.tables.names import closest
from fleetx.problem.calendar import Calendar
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
        if re.search(r"\d,0\d\d(,|$)", text):
            raise InputError(f"--vary {flag}: a comma ends a value, so write 30000 for 30,000")
        try:
            data = YamlFile(Path("--vary"), f"values: [{text}]").data
        except InputError:
            data = {}
        if [*data] != ["values"]:
            raise InputError(
                f"--vary {flag}: expected values parted by commas, with any list in brackets"
            )
        varied[key] = data["values"]
    return varied


def places_of(key: str, keys: type[BaseModel], data: Mapping[str, Any]) -> list[KeyPath]:
    """Where a key leads in a problem's data: to one place, or with `*` to one in each item."""
    known = dict(_all_places(keys, data))
    if key in known:
        return known[key]
    first, *rest = key.split(".")
    if first == "customers" and rest and not isinstance(data.get(first), list | tuple):
        raise InputError(
            f"cannot vary {key}, since the customers come from a table. Vary a key that holds for "
            "them all, or the table itself, as in customers=now.csv,later.csv"
        )
    if first in LISTS and rest and not data.get(first):
        raise InputError(f"cannot vary {key}: the problem has no {first}")
    by_ending = {name.rpartition(".")[2]: name for name in reversed(known)}
    meant = closest(key, known) if rest else by_ending.get(closest(key, by_ending) or "")
    hint = f". Did you mean {meant}?" if meant else f"; the keys are {', '.join(keys.model_fields)}"
    raise InputError(f"cannot vary {key}: the problem has no such key{hint}")


def with_value(data: Any, place: KeyPath, value: Any) -> Any:
    """A copy that shares what it does not change. None takes a key out, for its default."""
    if not place:
        return value
    step, rest = place[0], place[1:]
    if isinstance(step, int):
        return [with_value(own, rest, value) if n == step else own for n, own in enumerate(data)]
    fields = dict(data) if isinstance(data, dict | Schema) else {}
    if isinstance(data, str) and step in Roads.model_fields:
        fields = {"file": data}
    fields[step] = with_value(fields.get(step), rest, value)
    return {name: own for name, own in fields.items() if own is not None}


def as_written(value: Any) -> Any:
    """A Python value as a problem file holds it."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): as_written(own) for key, own in value.items() if own is not None}
    if isinstance(value, list | tuple):
        return [*map(as_written, value)]
    if isinstance(value, float):
        # Three decimals could be taken for thousands.
        return re.sub(r"\.\d{3}$", r"\g<0>0", f"{value:.15g}")
    return value if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def label_of(value: Any) -> str:
    if isinstance(value, Mapping):
        return " ".join(f"{key} {label_of(own)}" for key, own in value.items())
    if isinstance(value, list | tuple):
        is_nested = any(isinstance(own, list | tuple | Mapping) for own in value)
        return (" or " if is_nested else "+").join(map(label_of, value)) or "none"
    return (
        "none"
        if value is None
        else f"{value:.15g}"
        if isinstance(value, float)
        else as_written(value)
    )


def _all_places(
    keys: type[BaseModel], data: Mapping[str, Any]
) -> Iterator[tuple[str, list[KeyPath]]]:
    for name in keys.model_fields:
        yield name, [(name,)]
        given = data.get(name)
        for field in (
            SETS[name].model_fields if name in SETS else given if isinstance(given, dict) else ()
        ):
            yield f"{name}.{field}", [(name, field)]
    for name, model in LISTS.items():
        items = given if isinstance(given := data.get(name), list | tuple) else ()
        records = [dict(own) if isinstance(own, dict | Schema) else {} for own in items]
        for field in model.model_fields if records else ():
            places: list[KeyPath] = [(name, n, field) for n in range(len(records))]
            yield f"{name}.*.{field}", places
            for record, place in zip(records, places, strict=True):
                yield f"{name}.{record.get('name') or record.get('id')}.{field}", [place]
