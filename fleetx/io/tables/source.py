"""Where a table is, what is known of how it is written, and how large it may be."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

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


@dataclass(frozen=True)
class Source:
    path: Path
    habits: Habits = field(default_factory=Habits)
    sheet: str | None = None
    tell: Callable[[str], None] = lambda _: None
    """Hears how a long read is going, and an empty text at its end."""
    all_sheets: bool = False
    """Whether the table goes on over every sheet that has its columns."""
