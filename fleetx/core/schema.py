"""The base class and field types of everything that a user states."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, get_args, get_origin

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

# Solvers take much larger numbers for infinity, and sums of them lose whole units.
LARGEST_NUMBER = 1e12
# A terminal would obey these. Tabs and line breaks are harmless.
CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


def _printable(name: str) -> str:
    if CONTROL_CHARACTER.search(name):
        raise ValueError("a name may not hold control characters")
    return name.replace("\u00a0", " ")  # A no-break space looks like any other.


Name = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=1000),
    AfterValidator(_printable),
]
Money = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]
Amount = Annotated[float, Field(gt=0, le=LARGEST_NUMBER)]


class Schema(BaseModel):
    """An immutable record that refuses unknown keys and non-finite numbers."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    @classmethod
    def numeric_fields(cls) -> tuple[str, ...]:
        """Readers and writers ask this, so that a new key needs no entry in a list of theirs."""
        fields = cls.model_fields.items()
        return tuple(name for name, field in fields if {int, float} & {*types_in(field.annotation)})


def types_in(annotation: Any) -> Iterator[type]:
    """The plain classes in an annotation, at any depth."""
    if isinstance(annotation, type) and not get_origin(annotation):
        yield annotation
    for inner in get_args(annotation):
        yield from types_in(inner)
