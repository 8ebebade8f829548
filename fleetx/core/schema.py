"""The base class and field types of everything that a user states."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

# Solvers take much larger numbers for infinity, and sums of them lose whole units.
LARGEST_NUMBER = 1e12

Name = Annotated[str, Field(min_length=1)]
Money = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]
Amount = Annotated[float, Field(gt=0, le=LARGEST_NUMBER)]


class Schema(BaseModel):
    """An immutable record that refuses unknown keys and non-finite numbers."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )
