"""What a user has said about a table of orders."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

TABLE = "orders"

Repeats = Literal["drop", "keep"]
StartedLate = Literal["present_rate", "mean", "skip"]
Stopped = Literal["mean", "skip"]
Unlisted = Literal["add", "skip"]
Unnamed = Literal["above", "skip"]
Totals = Literal["skip"]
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
    unnamed: Unnamed | None = None
    totals: Totals | None = None
    stand_for: StandFor | None = None
