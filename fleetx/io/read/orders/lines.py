"""The lines of an export, and what a user has said about them."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from fleetx.io.tables.columns import Column

# The chance of a finding of each kind on a clean table, whose customers order at random.
FALSE_ALARM = 0.01
# What touches a smaller share of the units is not worth a question.
NEGLIGIBLE = 0.005

Repeats = Literal["drop", "keep"]
StartedLate = Literal["present_rate", "mean", "skip"]
Stopped = Literal["mean", "skip"]
Unlisted = Literal["add", "skip"]
Sales = Literal["positive", "negative"]
Period = Literal["day", "week", "month"]
StandFor = Literal["year", "seasons"]


@dataclass(frozen=True)
class Selection:
    """The keys under `orders`. Where one is None, the table settles it, or there is a question."""

    first: datetime.date | None = None
    last: datetime.date | None = None
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)
    skip: Mapping[str, Sequence[str]] = field(default_factory=dict)
    units: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    returns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    sales: Sales | None = None
    period: Period | None = None
    repeats: Repeats | None = None
    started_late: StartedLate | None = None
    stopped: Stopped | None = None
    unlisted: Unlisted | None = None
    stand_for: StandFor | None = None


class OrderLines(NamedTuple):
    place: str
    first: datetime.date
    last: datetime.date
    """The history's span, on whose ends these lines need not lie."""
    customer: Column
    day: np.ndarray
    """As `date.toordinal` counts."""
    quantity: np.ndarray
    row: np.ndarray

    def of_rows(self, kept: np.ndarray) -> "OrderLines":
        if kept.all():
            return self
        return self._replace(
            customer=self.customer.of_rows(kept),
            day=self.day[kept],
            quantity=self.quantity[kept],
            row=self.row[kept],
        )


def share_of(quantity: np.ndarray, rows: np.ndarray, among: np.ndarray | None = None) -> float:
    """Of the units. `rows` and `among` hold booleans by line."""
    whole = abs(quantity if among is None else quantity[among]).sum()
    return float(abs(quantity[rows]).sum() / (whole or 1))


def part_of(quantity: np.ndarray, rows: np.ndarray, among: np.ndarray | None = None) -> str:
    """`12 lines, with 3.4% of the units`."""
    lines = "1 line" if rows.sum() == 1 else f"{rows.sum():,} lines"
    return f"{lines}, with {percent(share_of(quantity, rows, among))} of the units"


def percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def date_of(ordinal: int | np.integer) -> datetime.date:
    return datetime.date.fromordinal(int(ordinal))
