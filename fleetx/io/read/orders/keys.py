"""What a user has said about a table of orders."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, ValidationInfo, field_validator

from fleetx.io.read.written import Values
from fleetx.io.tables.dates import date_readings, day_cell
from fleetx.problem.schema import Amount, Name, Schema

TABLE = "orders"

Repeats = Literal["drop", "keep"]
Unnamed = Literal["above", "skip"]
Period = Literal["day", "week", "month"]


def _parse_date(given: object) -> datetime.date:
    if len(dates := {*date_readings(day_cell(str(given))).values()}) != 1:
        raise ValueError(f"'{given}' is not one clear date: write it as 2025-06-30")
    return dates.pop()


_Date = Annotated[datetime.date, BeforeValidator(_parse_date)]


class Selection(Schema):
    """The keys under `orders`. Where one is None, the table settles it, or there is a question."""

    first: _Date | None = Field(None, alias="from")
    """The first date to use."""
    last: _Date | None = Field(None, alias="to")
    """The last date to use."""
    only: dict[Name, Annotated[Values, Field(min_length=1)]] = Field(default_factory=dict)
    """By header: a line is used if it has one of these values."""
    skip: dict[Name, Values] = Field(default_factory=dict)
    """By header: a line is left out if it has one of these values."""
    units: dict[Name, dict[str, Amount]] = Field(default_factory=dict)
    """By header: the size of each unit that the column names."""
    returns: dict[Name, Values] = Field(default_factory=dict)
    """By header: a line with one of these values is a return, whatever its sign."""
    product_of: dict[str, Name] = Field(default_factory=dict)
    """By what the column `product` holds: the one of `products` that it counts as."""
    sales: Literal["positive", "negative"] | None = None
    """The sign that a sale has."""
    period: Period | None = None
    """`week` or `month` if each line is the total of such a period."""
    repeats: Repeats | None = None
    """What to do with lines that the table has twice."""
    started_late: Literal["present_rate", "mean", "skip"] | None = None
    """How to plan for customers who started well into the history."""
    stopped: Literal["mean", "skip"] | None = None
    """How to plan for customers who stopped well before its end."""
    unlisted: Literal["add", "skip"] | None = None
    """What to do with those who order, and are not among the customers."""
    unnamed: Unnamed | None = None
    """Whose a line with no customer is: that of the line above, or nobody's."""
    totals: Literal["skip"] | None = None
    """`skip` leaves out the rows that may be totals, where the table leaves that in doubt."""
    stand_for: Literal["year", "seasons"] | None = None
    """What the mean of less than a year stands for, where there are seasons."""

    _gives_demand: bool = PrivateAttr(True)

    @property
    def gives_demand(self) -> bool:
        """If not, the orders are to be delivered, and what they say of a year does not matter."""
        return self._gives_demand

    def to_deliver(self, first: datetime.date | None, last: datetime.date | None) -> Self:
        """Every order of these dates counts, whoever started late or has stopped."""
        selection = self.model_copy(update={"first": first, "last": last})
        selection._gives_demand = False
        return selection

    @field_validator("last")
    @classmethod
    def _check_span(cls, last: datetime.date, info: ValidationInfo) -> datetime.date:
        first = info.data.get("first")
        if first and first > last:
            raise ValueError(f"from {first} is after to {last}")
        return last
