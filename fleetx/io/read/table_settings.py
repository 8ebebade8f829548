"""The keys of a problem file that say how to read its tables."""

import codecs
import datetime
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from fleetx.io.read.customer_table import CUSTOMERS
from fleetx.io.read.orders.header import ORDERS
from fleetx.io.read.orders.keys import (
    Period,
    Repeats,
    Sales,
    Selection,
    StandFor,
    StartedLate,
    Stopped,
    Unlisted,
    Unnamed,
)
from fleetx.io.read.paired_places import PAIRED
from fleetx.io.read.records import VEHICLE_TYPES
from fleetx.io.roads.road_layouts import MEASURES
from fleetx.io.stored.plan_file import SEASONAL_PLAN
from fleetx.io.tables.dates import DateOrder, date_readings, day_cell
from fleetx.io.tables.names import closest
from fleetx.io.tables.numbers import Mark
from fleetx.io.tables.source import Habits
from fleetx.io.tables.units import DISTANCE, DURATION, DistanceUnit, DurationUnit, with_units
from fleetx.problem.records import FACTOR
from fleetx.problem.schema import Amount, Name, Schema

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


def _parse_date(given: object) -> datetime.date:
    if len(dates := {*date_readings(day_cell(str(given))).values()}) != 1:
        raise ValueError(f"'{given}' is not one clear date: write it as 2025-06-30")
    return dates.pop()


def _as_list(given: object) -> object:
    """An item with no value stands for an empty cell."""
    items = given if isinstance(given, list) else [given]
    return ["" if item is None else item for item in items]


_Date = Annotated[datetime.date, BeforeValidator(_parse_date)]
_Values = Annotated[tuple[str, ...], BeforeValidator(_as_list)]


class OrdersFile(TableFile):
    first: _Date | None = Field(None, alias="from")
    """The first date to use."""
    last: _Date | None = Field(None, alias="to")
    """The last date to use."""
    only: dict[Name, Annotated[_Values, Field(min_length=1)]] = Field(default_factory=dict)
    """By header: a line is used if it has one of these values."""
    skip: dict[Name, _Values] = Field(default_factory=dict)
    """By header: a line is left out if it has one of these values."""
    units: dict[Name, dict[str, Amount]] = Field(default_factory=dict)
    """By header: the size of each unit that the column names."""
    returns: dict[Name, _Values] = Field(default_factory=dict)
    """By header: a line with one of these values is a return, whatever its sign."""
    sales: Sales | None = None
    """The sign that a sale has."""
    period: Period | None = None
    """`week` or `month` if each line is the total of such a period."""
    repeats: Repeats | None = None
    """What to do with lines that the table has twice."""
    started_late: StartedLate | None = None
    """How to plan for customers who started well into the history."""
    stopped: Stopped | None = None
    """How to plan for customers who stopped well before its end."""
    unlisted: Unlisted | None = None
    """What to do with those who order, and are not among the customers."""
    unnamed: Unnamed | None = None
    """Whose a line with no customer is: that of the line above, or nobody's."""
    stand_for: StandFor | None = None
    """What the mean of less than a year stands for, where there are seasons."""

    @model_validator(mode="after")
    def _check_span(self) -> Self:
        if self.first and self.last and self.first > self.last:
            raise ValueError(f"from {self.first} is after to {self.last}")
        return self

    @property
    def selection(self) -> Selection:
        return Selection(**{key: value for key, value in self if key not in TableFile.model_fields})


class TableSettings(_Writing):
    demand_per: Literal["day", "week", "month", "year"] | None = None
    """The period of the customers' column `demand`. A day is a working day."""
    distance_unit: DistanceUnit | None = None
    """The unit of `distances`, and of `x` and `y`."""
    duration_unit: DurationUnit | None = None
    """The unit of `durations`."""
    x_is: Literal["longitude", "latitude", "length"] | None = None
    """Whether `x` and `y` are degrees, and which is which."""
    swapped: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()
    """The customers and depots whose two coordinates are to change places, or `all` customers."""

    @field_validator("distance_unit", "duration_unit", mode="before")
    @classmethod
    def _take_any_spelling(cls, given: object, info: ValidationInfo) -> object:
        units = DISTANCE if info.field_name == "distance_unit" else DURATION
        return with_units("", units).get(str(given).casefold(), given)
