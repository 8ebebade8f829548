"""Cells that name a month or a week in place of a day."""

import datetime
import re

from fleetx.io.read.orders.keys import Period
from fleetx.io.tables.dates import period_in

# The number may be that of a month, or that of a week.
_YEAR_AND_NUMBER = re.compile(r"(\d{4})[-/. ]?(\d\d)")


def first_day_of(cell: str, kind: Period) -> datetime.date | None:
    """None if the cell is no period of this kind."""
    if kind == "week" and (parts := _YEAR_AND_NUMBER.fullmatch(cell)):
        cell = f"{parts[1]}-W{parts[2]}"
    period = period_in(cell)
    return period.first if period and period.kind == kind else None


def names_a_period(cell: str) -> bool:
    return bool(first_day_of(cell, "month") or first_day_of(cell, "week"))
