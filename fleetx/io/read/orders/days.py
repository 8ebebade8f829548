"""The days of order lines, or the months or weeks of which they are totals."""

import datetime
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetx.io.read.orders.blanks import has_no_date
from fleetx.io.read.orders.keys import Period
from fleetx.io.read.orders.lines import Lines
from fleetx.io.read.orders.periods import first_day_of
from fleetx.io.tables.dates import UnclearDates, date_reader, date_readings
from fleetx.io.tables.frames import by_cell, cells_in, renamed, where
from fleetx.runtime.errors import InputError, cause_of, fault_in_rows
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, settle

_DAYS_IN = {"week": 7, "month": 31}
# With a smaller share of its months, a column such as `Jan-25, Jan-26` has days with no year.
FEWEST_PERIODS = 0.25
# So has one that runs from `Jan 01` to `Jan 31`.
MOST_YEARS = 20

Reader = Callable[[str], datetime.date]


class Days(NamedTuple):
    day: np.ndarray
    """By line, as `toordinal` counts, and 0 for none. A total has its period's first day."""
    faults: pd.Series
    """By line: why its date cannot be read, if so. A cell with no date is not at fault."""
    period: Period | None


def read_days(lines: Lines, period: Period | None) -> Days:
    """`period` is the one that the user states."""
    cells = [cell for cell in cells_in(lines.dates) if not has_no_date(cell)]
    if named := _named_period(lines.place, cells, period):
        period = named
        read = _period_reader(named)
    else:
        read = _day_reader(lines, cells)
    days = {}
    faults = {}
    for cell in cells:
        try:
            days[cell] = read(cell).toordinal()
        except ValueError as error:
            faults[cell] = str(error)
    return Days(
        by_cell(lines.dates, lambda cell: days.get(cell, 0), np.int32),
        renamed(lines.dates, lambda cell: faults.get(cell, "")),
        period,
    )


def _day_reader(lines: Lines, cells: list[str]) -> Reader:
    try:
        return date_reader(cells, lines.parts[0].source.habits.date_order)
    except UnclearDates as error:
        positions = [where(lines.dates, cells[at].__eq__).argmax() for at in error.cells]
        (part, row), *others = (lines.cell_at(position, "date") for position in positions)
        rows = [row] + [other_row for other, other_row in others if other is part]
        cause = cause_of(error)
        raise InputError(fault_in_rows(part.place, part.rows(rows, "date"), cause)) from None


def _period_reader(kind: Period) -> Reader:
    def read(cell: str) -> datetime.date:
        if first := first_day_of(cell, kind):
            return first
        example = "2024-06" if kind == "month" else "2024-W26"
        raise ValueError(f"'{cell}' is not a {kind}, as the others are: write it as {example}")

    return read


def _named_period(place: str, cells: list[str], stated: Period | None) -> Period | None:
    """The kind of period that a column names in place of days, if it does."""
    if not cells or any(map(date_readings, cells)):
        return None
    months = _periods_among(cells, "month")
    weeks = _periods_among(cells, "week")
    if not months and not weeks:
        return None
    if stated and max(months, weeks) == {"month": months, "week": weeks}.get(stated):
        return stated
    kind: Period = "month" if months >= weeks else "week"
    if stated:
        raise InputError(
            f"{place}: the dates are {kind}s, as {cells[0]} is, but period is {stated}"
        )
    if months == weeks and cells[0].isdigit() and len({cell[:4] for cell in cells}) == 1:
        ask(
            f"{place}: a date such as {cells[0]} may be a month or a week",
            Answer("orders", {"period": "month"}, "each line is a month's total"),
            Answer("orders", {"period": "week"}, "each line is a week's total"),
            key="orders.period",
        )
    else:
        text = (
            f"the dates are {kind}s, as {cells[0]} is, so each line is taken for a {kind}'s total"
        )
        settle(f"{place}: {text}. Totals give demand, but no replay", key="orders.period")
    return kind


def _periods_among(cells: list[str], kind: Period) -> int:
    """How many of the cells are such periods, or 0 if those lie too far apart to be a history."""
    firsts = [first for cell in cells if (first := first_day_of(cell, kind))]
    if not firsts or max(firsts).year - min(firsts).year > MOST_YEARS:
        return 0
    spanned = (max(firsts) - min(firsts)).days / _DAYS_IN[kind] + 1
    return len(firsts) if len(firsts) >= FEWEST_PERIODS * spanned else 0
