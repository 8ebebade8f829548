"""How a problem file names a table: its files, and what it says of how to read them."""

import codecs
import glob
import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from fleetx.io.read.customer_table import CUSTOMERS
from fleetx.io.read.orders.header import ORDERS
from fleetx.io.read.orders.keys import Selection
from fleetx.io.read.paired_places import PAIRED
from fleetx.io.read.product_columns import CAPACITY
from fleetx.io.read.records import VEHICLE_TYPES
from fleetx.io.read.written import as_list
from fleetx.io.roads.road_layouts import MEASURES
from fleetx.io.stored.plan_file import SEASONAL_PLAN
from fleetx.io.tables.dates import DateOrder
from fleetx.io.tables.names import closest
from fleetx.io.tables.numbers import Mark
from fleetx.io.tables.source import Correction, Habits, Source
from fleetx.problem.records import DEMAND, FACTOR
from fleetx.problem.schema import Name, Schema, require_unique
from fleetx.runtime.errors import advised

_SHAPES = (
    CUSTOMERS,
    VEHICLE_TYPES,
    SEASONAL_PLAN,
    ORDERS,
    *(kind.shape for kind in MEASURES.values()),
)
COLUMN_NAMES = {"demand", "product", PAIRED}
COLUMN_NAMES |= {name for shape in _SHAPES for name in (*shape.required, *shape.optional)}
ALL_SHEETS = "all"
# Excel keeps such a file beside a workbook for as long as that is open.
LOCK_FILE = "~$"


def in_full(given: Any) -> Any:
    """`a.csv` is short for `{file: a.csv}`, and so is a list of names."""
    if isinstance(given, list):
        is_short = bool(given) and not any(isinstance(item, dict) for item in given)
    else:
        is_short = isinstance(given, str)
    return {"file": given} if is_short else given


def in_short(given: Any) -> Any:
    """The reverse of `in_full`."""
    return given["file"] if isinstance(given, dict) and given.keys() == {"file"} else given


def path_of(folder: Path, name: str) -> Path:
    """A name with backslashes is a Windows path, unless a file has just that name."""
    if os.path.lexists(folder / name):
        return folder / name
    return folder / name.replace("\\", "/")


def _is_a_pattern(folder: Path, name: str) -> bool:
    return glob.escape(name) != name and not os.path.lexists(path_of(folder, name))


def _matches(folder: Path, pattern: str) -> list[Path]:
    try:
        names = glob.glob(pattern.replace("\\", "/"), root_dir=folder)  # noqa: PTH207 - Path.glob takes hidden files, and no absolute pattern.
    except (OSError, ValueError):
        return []
    paths = (folder / name for name in sorted(names))
    return [path for path in paths if not path.name.startswith(LOCK_FILE) and not path.is_dir()]


_Names = Annotated[tuple[Name, ...], Field(min_length=1), BeforeValidator(as_list)]


class Writing(Schema):
    """These may be given for all tables, and for one."""

    columns: dict[str, str] = Field(default_factory=dict)
    """Your own header for each column, as in `{id: Shop, annual_demand: Cases a year}`.

    `null` says that a column with our name means something else.
    """
    decimal: Mark | None = None
    """The decimal mark, `"."` or `","`. It is needed only where a table leaves it in doubt."""
    encoding: Name | None = None
    """The code page of tables that are not Unicode, such as `cp1250`."""
    date_order: DateOrder | None = None
    """The order of day, month and year, where a column of dates leaves it in doubt."""

    @field_validator("columns")
    @classmethod
    def _check_columns(cls, columns: dict[str, str]) -> dict[str, str]:
        for name, header in columns.items():
            if name not in COLUMN_NAMES and not name.endswith((FACTOR, DEMAND, CAPACITY)):
                near = closest(name, COLUMN_NAMES)
                hint = f" Did you mean {near}?" if near else ""
                if header in COLUMN_NAMES:
                    hint = f" Write it the other way round, as '{header}: {name}'."
                raise ValueError(f"no column is called {name}.{hint}")
        return columns

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str) -> str:
        try:
            return codecs.lookup(encoding).name
        except (LookupError, ValueError):
            raise ValueError(f"{encoding} is not an encoding; try cp1252 or cp1250") from None

    def over(self, habits: Habits) -> Habits:
        """Those habits, but for what is stated here."""
        stated = self.model_dump(include=set(Writing.model_fields), exclude_none=True)
        stated["columns"] = {**habits.columns, **self.columns}
        return replace(habits, **stated)


class TableRef(Writing):
    """A table, in one file and on one sheet."""

    may_have_parts: ClassVar[bool] = False

    file: _Names
    """The table's path, relative to the problem file."""
    sheet: _Names | None = None
    """The sheet of a workbook. By default, the one that has the columns."""
    corrections: tuple[Correction, ...] = ()
    """Cells to read otherwise than the file has them, and rows to leave out."""

    @field_validator("corrections")
    @classmethod
    def _check_corrections(cls, corrections: tuple[Correction, ...]) -> tuple[Correction, ...]:
        values: dict[tuple[str, str, int, str, str], str] = {}
        for c in corrections:
            cell = (c.file, c.sheet, c.row, c.column, c.was)
            if not c.skip and values.setdefault(cell, c.value) != c.value:
                raise ValueError(f"row {c.row}, column {c.column} is corrected in two ways")
        return corrections

    @field_validator("file", "sheet")
    @classmethod
    def _check_parts(cls, names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if len(names) > 1 and not cls.may_have_parts:
            raise ValueError(f"name one {info.field_name}. Only orders can come from several")
        require_unique(f"the {info.field_name}", names)
        return names

    def patterns(self, folder: Path) -> list[str]:
        """Those of its names that have `*`, `?` or `[`, and are no file's real name."""
        return [name for name in self.file if _is_a_pattern(folder, name)]

    def paths(self, folder: Path) -> tuple[Path, ...]:
        """In the order of their names, with a pattern's matches sorted. They need not exist."""
        paths = []
        for name in self.file:
            if self.may_have_parts and _is_a_pattern(folder, name):
                paths += _matches(folder, name)
            else:
                paths.append(path_of(folder, name))
        return tuple(paths)

    def faults_of_names(self, folder: Path) -> Iterator[str]:
        """A file that is merely missing is its reader's to name."""
        for pattern in self.patterns(folder):
            if not _matches(folder, pattern):
                yield advised(
                    f"no file matches {pattern}", "Paths start at the problem file's folder"
                )
            elif not self.may_have_parts:
                yield f"name one file, not {pattern}. Only orders can come from several"
        paths = self.paths(folder)
        if len(paths) > 1:
            counts = Counter(os.path.realpath(path) for path in paths if os.path.lexists(path))
            for path in (path for path, count in counts.items() if count > 1):
                yield f"{Path(path).name} is named twice, so its orders would count twice"

    def sources(self, folder: Path, habits: Habits) -> list[Source]:
        """One for each file and named sheet. `habits` are those of all tables."""
        return [
            Source(
                path,
                self.over(habits),
                sheet,
                all_sheets=self._takes_all_sheets,
                corrections=self.corrections,
            )
            for path in self.paths(folder)
            for sheet in self._named_sheets or [None]
        ]

    @property
    def _takes_all_sheets(self) -> bool:
        return False

    @property
    def _named_sheets(self) -> tuple[str, ...] | None:
        return self.sheet


class OrdersRef(Selection, TableRef):
    """Past orders. `file` may also be a pattern or a list, and `sheet` a list."""

    may_have_parts: ClassVar[bool] = True

    sheets: _Names | None = None
    """Several sheets by name, or `all` for each visible one that has the columns."""

    @field_validator("sheets")
    @classmethod
    def _check_sheets(cls, names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if info.data.get("sheet"):
            raise ValueError("give sheet or sheets, not both")
        require_unique("the sheet", names)
        return names

    @property
    def _takes_all_sheets(self) -> bool:
        return [name.casefold() for name in self.sheets or ()] == [ALL_SHEETS]

    @property
    def _named_sheets(self) -> tuple[str, ...] | None:
        return None if self._takes_all_sheets else self.sheets or self.sheet
