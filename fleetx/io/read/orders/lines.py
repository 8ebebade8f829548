"""The lines of an export, and what a user has said about them."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from fleetx.io.tables.columns import Column

# The chance of a notice of each kind on a clean table, whose customers order at random.
FALSE_ALARM = 0.01

Repeats = Literal["drop", "keep"]
StartedLate = Literal["present_rate", "mean", "skip"]
Stopped = Literal["mean", "skip"]


@dataclass(frozen=True)
class Selection:
    """The keys under `orders`. Where one is None, a doubt about it gets a notice."""

    first: datetime.date | None = None
    last: datetime.date | None = None
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)
    skip: Mapping[str, Sequence[str]] = field(default_factory=dict)
    units: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    repeats: Repeats | None = None
    started_late: StartedLate | None = None
    stopped: Stopped | None = None


class OrderLines(NamedTuple):
    place: str
    first: datetime.date
    last: datetime.date
    """The history's span, on whose ends these lines need not lie."""
    customer: Column
    day: np.ndarray
    """As `date.toordinal` counts."""
    quantity: np.ndarray

    def of_rows(self, kept: np.ndarray) -> "OrderLines":
        if kept.all():
            return self
        customer = self.customer.of_rows(kept)
        return self._replace(customer=customer, day=self.day[kept], quantity=self.quantity[kept])


def part_of(quantity: np.ndarray, rows: np.ndarray) -> str:
    """`12 lines, with 3.4% of the units`, where `rows` holds booleans."""
    count, share = rows.sum(), abs(quantity[rows]).sum() / (abs(quantity).sum() or 1)
    return f"{count:,} line{'s' * int(count != 1)}, with {percent(share)} of the units"


def percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def date_of(ordinal: int | np.integer) -> datetime.date:
    return datetime.date.fromordinal(int(ordinal))
