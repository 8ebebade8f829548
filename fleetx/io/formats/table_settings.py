"""The keys of a problem file that say how to read its tables."""

import codecs
from dataclasses import replace
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from fleetx.core.records import FACTOR
from fleetx.core.schema import Name, Schema
from fleetx.io.formats.customer_table import CUSTOMERS
from fleetx.io.formats.orders.table import ORDERS
from fleetx.io.formats.paired_places import PAIRED
from fleetx.io.formats.plan_file import SEASONAL_PLAN
from fleetx.io.formats.records import VEHICLE_TYPES
from fleetx.io.formats.road_layouts import MEASURES
from fleetx.io.tables.dates import DateOrder
from fleetx.io.tables.names import closest
from fleetx.io.tables.numbers import Mark
from fleetx.io.tables.source import Habits
from fleetx.io.tables.units import DISTANCE, DURATION, DistanceUnit, DurationUnit, with_units

_SHAPES = (
    CUSTOMERS,
    VEHICLE_TYPES,
    SEASONAL_PLAN,
    ORDERS,
    *(kind.shape for kind in MEASURES.values()),
)
COLUMN_NAMES = {"demand", PAIRED, *(n for s in _SHAPES for n in (*s.required, *s.optional))}


class _Writing(Schema):
    """These may be given for all tables, and for one."""

    columns: dict[str, Name] = Field(default_factory=dict)
    """Your own header for each column, as in `{id: Shop, annual_demand: Cases a year}`."""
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
            if name not in COLUMN_NAMES and not name.endswith(FACTOR):
                near = closest(name, COLUMN_NAMES)
                hint = f" Did you mean {near}?" if near else ""
                if header in COLUMN_NAMES:
                    hint = f" Write it the other way round, `{header}: {name}`."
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
        own = self.model_dump(include=set(_Writing.model_fields), exclude_none=True)
        own["columns"] = {**habits.columns, **self.columns}
        return replace(habits, **own)


class TableFile(_Writing):
    file: Name
    """The table's path, relative to the problem file."""
    sheet: Name | None = None
    """The sheet of a workbook. By default, the one that has the columns."""


class TableSettings(_Writing):
    demand_per: Literal["day", "week", "month", "year"] | None = None
    """The period of the customers' column `demand`. A day is a working day."""
    distance_unit: DistanceUnit | None = None
    """The unit of `distances`, and of `x` and `y`."""
    duration_unit: DurationUnit | None = None
    """The unit of `durations`."""

    @field_validator("distance_unit", "duration_unit", mode="before")
    @classmethod
    def _take_any_spelling(cls, given: object, info: ValidationInfo) -> object:
        units = DISTANCE if info.field_name == "distance_unit" else DURATION
        return with_units("", units).get(str(given).casefold(), given)
