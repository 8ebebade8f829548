"""Pydantic's errors in a user's words."""

from collections.abc import Iterator, Mapping

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from fleetx.io.tables.names import closest
from fleetx.problem.schema import types_in
from fleetx.runtime.errors import advised
from fleetx.runtime.findings import Answer

KeyPath = tuple[str | int, ...]
KeyTypes = Mapping[str, FieldInfo]
_TOO_FAR = advised(
    "is too far for kilometres",
    "If it is in metres, give `distance_unit: m`",
    Answer("distance_unit", "m", "it is in metres"),
)


def explain(
    error: ValidationError, model: type[BaseModel], further: KeyTypes | None = None
) -> Iterator[tuple[KeyPath, str]]:
    """Each fault's place and cause. A misspelt key is one fault, not also a missing one.

    `further` are keys that a user may also write beside the model's.
    """
    top = {**(further or {}), **model.model_fields}
    faults = error.errors()
    meant = {
        fault["loc"]: closest(str(fault["loc"][-1]), _keys_at(top, fault["loc"][:-1]))
        for fault in faults
        if fault["type"] == "extra_forbidden"
    }
    explained = {(*place[:-1], key) for place, key in meant.items()}
    for fault in faults:
        place = fault["loc"]
        kind = fault["type"]
        if kind == "extra_forbidden":
            yield place, _unknown_key(str(place[-1]), meant[place], _keys_at(top, place[:-1]))
        elif (
            fault["input"] is None and place and isinstance(place[-1], str) and place[-1].isdigit()
        ):
            yield place, _unknown_key(place[-1], meant=None, keys=[])
        elif kind == "missing":
            if place not in explained:
                yield place, "a value is needed"
        elif kind == "value_error":
            yield place, fault["msg"].removeprefix("Value error, ")
        elif place[-1:] in [("x",), ("y",)] and kind.endswith("than_equal"):
            yield place, _TOO_FAR
        elif kind != "too_short" or not fault["input"]:
            yield place, _mismatch(kind, fault["msg"], fault["input"])


def key_name(place: KeyPath) -> str:
    """`vehicle_types[2].capacity`, counting from 1."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place)
    return "".join(parts).lstrip(".")


def _unknown_key(key: str, meant: str | None, keys: list[str]) -> str:
    if key.isdigit():
        return "unknown key. A comma ends a value here: write numbers as 1200.5, or in quotes"
    hint = f". Did you mean {meant}?" if meant else f"; the keys are {', '.join(keys)}"
    return f"unknown key{hint}"


def _mismatch(kind: str, message: str, given: object) -> str:
    wanted = {
        "tuple_type": "should be a list, such as [a, b]",
        "model_type": "should be a set of keys with values",
        "dict_type": "should be a set of keys with values",
        "too_short": "should not be empty",
        "float_parsing": "should be a number",
        "float_type": "should be a number",
        "int_parsing": "should be a whole number",
        "int_from_float": "should be a whole number",
        "bool_parsing": "should be true or false",
    }.get(kind, message.removeprefix("Input "))
    shown = f"{given:.12g}" if isinstance(given, float) else repr(given)
    return wanted if kind == "too_short" else f"{wanted}, not {shown[:60]}"


def _keys_at(keys: KeyTypes, place: KeyPath) -> list[str]:
    for part in place:
        if isinstance(part, str) and part in keys:
            within = types_in(keys[part].annotation)
            keys = next((kind.model_fields for kind in within if issubclass(kind, BaseModel)), keys)
    return [field.alias or name for name, field in keys.items()]
