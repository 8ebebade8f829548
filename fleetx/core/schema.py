"""The base class and field types of everything that a user states."""

import re
from typing import Annotated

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
