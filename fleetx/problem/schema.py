"""The base class and field types of everything that a user states."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
)

from fleetx.runtime.errors import some

# Solvers take much larger numbers for infinity, and sums of them lose whole units.
LARGEST_NUMBER = 1e12
# A load may pass its limit by this share, so that rounding in a sum breaks no rule.
LOAD_TOLERANCE = 1e-8
# A terminal would obey these. Tabs and line breaks are harmless.
CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
YES = ("yes", "y", "true", "1", "x")
NO = ("no", "n", "false", "0")


def _printable(name: str) -> str:
    if CONTROL_CHARACTER.search(name):
        raise ValueError("a name may not hold control characters")
    return name.replace("\u00a0", " ")  # A no-break space looks like any other.


def _as_flag(given: object) -> bool:
    if (word := str(given).strip().casefold().removesuffix(".0")) not in (*YES, *NO):
        raise ValueError(f"should be yes or empty, not {given}")
    return word in YES


def parse_iso_date(given: object) -> datetime.date:
    """Any other order of day and month could be misread."""
    if type(given) is datetime.date:
        return given
    try:
        return datetime.datetime.strptime(str(given).strip(), "%Y-%m-%d").date()
    except ValueError:
        raise ValueError(f"'{given}' is not a date: write it as 2025-12-25") from None


Date = Annotated[datetime.date, BeforeValidator(parse_iso_date)]
Flag = Annotated[bool, BeforeValidator(_as_flag)]
Name = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=1000),
    AfterValidator(_printable),
]
Money = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]
Measure = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]
Amount = Annotated[float, Field(gt=0, le=LARGEST_NUMBER)]


class Schema(BaseModel):
    """An immutable record that refuses unknown keys and non-finite numbers."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def numeric_fields(cls) -> tuple[str, ...]:
        """Readers and writers ask this, so that a new key needs no entry in a list of theirs."""
        fields = cls.model_fields.items()
        kinds = ((name, {*types_in(field.annotation)}) for name, field in fields)
        return tuple(name for name, types in kinds if {int, float} & types and str not in types)

    @classmethod
    def fields_of_type(cls, kind: Any) -> tuple[str, ...]:
        return tuple(name for name, f in cls.model_fields.items() if kind in get_args(f.annotation))


def as_text(value: Any) -> str:
    """A field as a table would hold it: `Mon+Thu`, and `Mon+Thu or Tue+Fri`."""
    if not isinstance(value, tuple):
        return "" if value is None else str(value)
    return (" or " if isinstance(value[0], tuple) else "+").join(map(as_text, value))


def types_in(annotation: Any) -> Iterator[type]:
    """The plain classes in an annotation, at any depth."""
    if isinstance(annotation, type) and not get_origin(annotation):
        yield annotation
    for inner in get_args(annotation):
        yield from types_in(inner)


def repeats(what: str, names: Iterable[str]) -> Iterator[str]:
    """A fault, if any of these names is given twice."""
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        yield f"{what} {some(repeated)} is given more than once"


def require_unique(what: str, names: Iterable[str]) -> None:
    for fault in repeats(what, names):
        raise ValueError(fault)
