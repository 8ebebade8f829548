"""The map that a problem's distances and durations come from."""

import os
import re
from pathlib import PureWindowsPath
from typing import Annotated, Any

from pydantic import Field, field_serializer, field_validator, model_validator

from fleetx.problem.schema import Name, Schema
from fleetx.runtime.errors import advised


class Roads(Schema):
    """An extract of OpenStreetMap."""

    file: Name
    """Its path."""
    slowdown: Annotated[float, Field(ge=0.1, le=10)] = 1
    """A factor on driving times."""
    sha256: Annotated[str, Field(pattern="^[0-9a-f]{64}$")] | None = None
    """In a problem that has its tables: the digest of the file that they come from."""

    @model_validator(mode="before")
    @classmethod
    def _take_a_path(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str | os.PathLike) else given

    @field_validator("file", mode="before")
    @classmethod
    def _refuse_an_address(cls, given: Any) -> Any:
        if re.match(r"\s*\w{2,}://", str(given)):
            raise ValueError(
                advised(
                    "a problem cannot name an address. Download the extract",
                    "For an OSRM server, run `fleetx roads PROBLEM.yaml --out DIR --osrm URL`.",
                )
            )
        return os.fspath(given) if isinstance(given, os.PathLike) else given

    @field_serializer("file", when_used="json")
    def _store_the_name(self, file: str) -> str:
        """A solution travels, and its folder is nobody's business."""
        return PureWindowsPath(file).name

    def __eq__(self, other: object) -> bool:
        """A copy of an extract is the same extract."""
        return isinstance(other, Roads) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[str, float]:
        return self.sha256 or self.file, self.slowdown
