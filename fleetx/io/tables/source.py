"""Where a table is, what is known of how it is written, and how large it may be."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Self

from pydantic import BaseModel, Field, model_validator

from fleetx.io.tables.dates import DateOrder
from fleetx.io.tables.numbers import Mark


@dataclass(frozen=True)
class Habits:
    """What a user has said about how the tables are written."""

    encoding: str | None = None
    decimal: Mark | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """The user's header for each of our columns. An empty one says that a table has none."""
    date_order: DateOrder | None = None


@dataclass(frozen=True)
class Size:
    """Each limit is far above real use, and a file beyond it is refused quickly."""

    bytes: int = 50_000_000
    unpacked_bytes: int = 250_000_000
    cells: int = 12_000_000
    lines: int | None = None


class Correction(BaseModel, frozen=True, extra="forbid"):
    """A cell to read otherwise than its file has it, or by which to leave a row out."""

    row: Annotated[int, Field(ge=1, le=10**9)]
    """As a spreadsheet numbers it."""
    column: Annotated[str, Field(min_length=1)]
    """The table's own header."""
    was: str = ""
    """What the cell holds. Once it holds something else, the correction is not applied."""
    value: str = ""
    """What to read instead."""
    skip: bool = False
    """Whether to leave the whole row out."""
    file: str = ""
    """The file's name without its folder, where the table has several."""
    sheet: str = ""
    """The sheet, or the file in an archive, where the table has several."""

    @model_validator(mode="after")
    def _check_one_remedy(self) -> Self:
        if self.skip and self.value:
            raise ValueError("give value or skip, not both")
        return self


@dataclass(frozen=True)
class Source:
    path: Path
    habits: Habits = field(default_factory=Habits)
    sheet: str | None = None
    tell: Callable[[str], None] = lambda _: None
    """Hears how a long read is going, and an empty text at its end."""
    all_sheets: bool = False
    """Whether the table goes on over every sheet that has its columns."""
    corrections: tuple[Correction, ...] = ()
    """Those of the whole table. Its reader applies them with a `Corrector`."""
