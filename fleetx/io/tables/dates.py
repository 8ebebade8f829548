"""Dates as people save them. A column as a whole says whether day or month comes first.

Each form has its own format for `strptime`. Parsers that need no format make dates of `5` and
`10:30`, and turn day and month round in one cell of a column without a word.
"""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from fleetx.io.tables.cells import Date, Number, Unusable, cell_of
from fleetx.io.tables.date_parts import parts_of
from fleetx.runtime.errors import advised
from fleetx.runtime.findings import ITS_TABLE, Answer

DateOrder = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
Readings = dict[DateOrder, datetime.date]

YEARS = range(1970, 2070)
# No history is longer, so a way of reading a column that spreads it so wide is the wrong one.
LONGEST_HISTORY = datetime.timedelta(days=6 * 366)
# A spreadsheet's count of days, which shows where a date has lost its format.
SERIAL = re.compile(r"([0-9]{5})(?:[.,][0-9]+)?")
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_DAYS_TO_1904 = (datetime.date(1904, 1, 1) - _SERIAL_ZERO).days

# The keys of these tables are the forms that `parts_of` gives.
_CLEAR_DAYS = {
    "0000 00 00": "%Y %m %d",
    "0000 Jan 00": "%Y %m %d",
    "00 Jan 0000": "%d %m %Y",
    "Jan 00 0000": "%m %d %Y",
    "Jan 00 00": "%m %d %y",
    "00000000": "%Y%m%d",
}
_DAYS_BY_ORDER: dict[str, dict[DateOrder, str]] = {
    "00 00 0000": {"dmy": "%d %m %Y", "mdy": "%m %d %Y"},
    "00 00 00": {"dmy": "%d %m %y", "mdy": "%m %d %y", "ymd": "%y %m %d"},
    "00 Jan 00": {"dmy": "%d %m %y", "mdy": "%d %m %y", "ymd": "%y %m %d"},
    "00000000": {"dmy": "%d%m%Y", "mdy": "%m%d%Y"},
}
_MONTHS = {
    "0000 00": "%Y %m",
    "0000 M 00": "%Y %m",
    "0000 Jan": "%Y %m",
    "000000": "%Y%m",
    "00 0000": "%m %Y",
    "M 00 0000": "%m %Y",
    "Jan 0000": "%m %Y",
    "Jan 00": "%m %y",
}
_WEEKS = ("0000 W 00", "0000 00 W", "W 0000 00", "W 00 0000", "00 W 0000")

_TIME = re.compile(
    r"""
    (?: (?<=\d) T \d\d (?: :?\d\d ){1,2}                      # T0800
      | (?<=^\d{8}) \d{6}                                     # 20250314080000
      | (?<=\d{4}) :\d\d:\d\d                                 # 2025:08:00
      | (?: (?<=\d{4}) | (?<=\d[-./]\d\d) ) \s\d\d?\.\d\d     # 2025 8.00, 3.25 8.00
      | [\s,_]+ (?: (?:at|um|à|[-–]) \s )? \d\d? (?: [:h]\d\d | \s?[AaPp]\.?[Mm] )
    )
    (?: :\d\d )? (?: [.,]\d+ )?                               # seconds
    \s? (?: [AaPp]\.?\s?[Mm]\.? )?
    \s? (?: Z | Uhr | [A-Z]{3,5} )? \s? (?: [+-]\d\d? (?: :?\d\d )? )?  # the zone
    (?= $ | \s\d{4}$ )                                        # Fri Mar 14 08:00:00 UTC 2025
    """,
    re.VERBOSE,
)
_MINUTES_AND_SECONDS = re.compile(r":\d\d(?::\d\d(?:\.\d+)?)?")


class Period(NamedTuple):
    kind: Literal["week", "month"]
    first: datetime.date
    """Its first day, which for a week is the Monday."""


class UnclearDates(ValueError):
    """A fault of a whole column. `cells` are the positions of those that show it."""

    def __init__(self, message: str, *cells: int) -> None:
        super().__init__(message)
        self.cells = cells


def day_cell(raw: object) -> str:
    """A cell without its time of day. A zone is dropped too, so the date stays as it is written."""
    cell = cell_of(raw)
    if type(cell) is str and len(cell) > len("2025-03-14"):
        return _TIME.sub("", cell)
    if isinstance(cell, Number) and 0 < cell.value < 1e8:
        return str(int(cell.value))
    return cell


def day_cell_from_1904(raw: object) -> str:
    """The same, in a workbook whose serial numbers count from there."""
    cell = cell_of(raw)
    if isinstance(cell, Number) and 0 < cell.value < 1e5:
        return day_cell(cell.value + _DAYS_TO_1904)
    return day_cell(cell)


def to_the_hour(cells: Sequence[Any] | np.ndarray) -> Any:
    """An object array of the raw cells, with those of one hour alike: few need `day_cell`."""
    if set(map(type, cells)) == {str}:
        # One pass over all the text takes half as long as one for each cell.
        text = "\0".join(cells)
        if ":" not in text:
            return np.asarray(cells, dtype=object)
        if text.count("\0") == len(cells) - 1:
            return np.array(_MINUTES_AND_SECONDS.sub(":00", text).split("\0"), dtype=object)
    return np.array([_to_the_hour(cell) for cell in cells], dtype=object)


def date_readings(cell: str) -> Readings:
    """The date of a `day_cell` under each order that makes sense of it."""
    if isinstance(cell, Date):
        return _under_all(cell.value)
    if isinstance(cell, Unusable):
        return {}
    if serial := SERIAL.fullmatch(cell):
        return _under_all(_SERIAL_ZERO + datetime.timedelta(int(serial[1])))
    form, numbers = parts_of(cell)
    if form in _CLEAR_DAYS and (date := _parsed(numbers, _CLEAR_DAYS[form])):
        return _under_all(date)
    formats = _DAYS_BY_ORDER.get(form, {})
    dates = {order: _parsed(numbers, formats[order]) for order in formats}
    return {order: date for order, date in dates.items() if date}


def period_in(cell: str) -> Period | None:
    """The month or ISO week that a cell names with its year, as `Jan-25` or `2025-W02` does.

    Give it the cell itself, since `day_cell` cuts a workbook's 2025.03 to 2025. Only the whole
    column can tell whether `Jan-25` is a day with no year, or `202501` a week.
    """
    # A spreadsheet makes 2025.1 of October's 2025.10.
    if isinstance(cell, Unusable) or re.fullmatch(r"\d{4}[.,]1|-.*", cell):
        return None
    form, numbers = parts_of(cell)
    if form in _MONTHS and (first := _parsed(numbers, _MONTHS[form])):
        return Period("month", first)
    if form in _WEEKS:
        week, year = map(int, sorted(numbers.split(), key=len))
        if year in YEARS and 1 <= week <= _weeks_in(year):
            return Period("week", datetime.date.fromisocalendar(year, week, 1))
    return None


def date_reader(cells: Sequence[str], stated: DateOrder | None) -> Callable[[str], datetime.date]:
    """How to read these `day_cell`s. The reader raises `ValueError` for a cell that is no date."""
    found = {cell: date_readings(cell) for cell in cells}
    dated = {at: found[cell] for at, cell in enumerate(cells) if found[cell]}
    order = stated or _order_shown(cells, dated)
    _check_not_half_converted(cells, dated, order)

    def read(cell: str) -> datetime.date:
        if isinstance(cell, Unusable) and not isinstance(cell, Date):
            raise ValueError(f"the cell holds {cell}")
        if not cell:
            raise ValueError("a date is needed")
        if not found[cell]:
            shown = cell.value if isinstance(cell, Date) else cell
            raise ValueError(
                f"'{shown}' is not a date from {YEARS[0]} to {YEARS[-1]}: write it as 2024-06-30"
            )
        if order not in found[cell]:
            raise ValueError(f"'{cell}' is not a date with date_order {order}")
        return found[cell][order]

    return read


def _to_the_hour(cell: object) -> object:
    if type(cell) is str:
        return _MINUTES_AND_SECONDS.sub(":00", cell)
    return cell.date() if isinstance(cell, datetime.datetime) else cell


def _parsed(numbers: str, pattern: str) -> datetime.date | None:
    try:
        date = datetime.datetime.strptime(numbers, pattern).date()
    except ValueError:
        return None
    if "%y" in pattern and date.year < YEARS[0]:  # To `strptime`, 69 is 1969.
        date = date.replace(year=date.year + 100)
    return date if date.year in YEARS else None


def _under_all(date: datetime.date) -> Readings:
    return dict.fromkeys(ORDERS, date) if date.year in YEARS else {}


def _weeks_in(year: int) -> int:
    return datetime.date(year, 12, 28).isocalendar().week


def _span(dates: Iterable[datetime.date]) -> datetime.timedelta:
    in_order = sorted(dates)
    return in_order[-1] - in_order[0] if in_order else datetime.timedelta.max


def _order_shown(cells: Sequence[str], dated: dict[int, Readings]) -> DateOrder:
    """The one order that reads the whole column. `dated` is by position among the cells."""
    likely = _likely_orders(list(dated.values()))
    for at, dates in dated.items():
        if len({dates.get(order) for order in likely}) > 1:
            raise UnclearDates(_ambiguity(cells[at], {order: dates[order] for order in likely}), at)
    if likely:
        return likely[0]
    day_first = next(at for at, dates in dated.items() if "dmy" in dates and "mdy" not in dates)
    month_first = next(at for at, dates in dated.items() if "mdy" in dates and "dmy" not in dates)
    raise UnclearDates(
        f"'{cells[day_first]}' and '{cells[month_first]}' have day and month in different orders. "
        "Write all the dates in one way",
        day_first,
        month_first,
    )


def _ambiguity(cell: str, dates: Readings) -> str:
    days = {order: f"{date:%d %B %Y}" for order, date in dates.items()}
    ways = [f"{day} with `date_order: {order}`" for order, day in days.items()]
    return advised(
        f"the dates are ambiguous, as day and month could be either way round in '{cell}'",
        f"It is {', and '.join(ways)}. Put one of them in the problem file",
        *(Answer(ITS_TABLE, {"date_order": order}, f"it is {day}") for order, day in days.items()),
    )


def _likely_orders(column: list[Readings]) -> list[DateOrder]:
    """None fits a column that has both 13/01 and 01/13."""
    dates = {order: [cell[order] for cell in column if order in cell] for order in ORDERS}
    span = {order: _span(dates[order]) for order in ORDERS}
    year_last: tuple[DateOrder, ...] = ("dmy", "mdy")
    readable = sum("dmy" in cell or "mdy" in cell for cell in column)
    fitting = [order for order in year_last if len(dates[order]) == readable]
    # Few write the year first with two digits, so only a shorter history speaks for that.
    # A slip such as 31/02/25 does not: it would make years of all the days in its column.
    rivals = fitting or year_last
    if len(dates["ymd"]) == len(column) and all(span["ymd"] < span[order] for order in rivals):
        fitting = [order for order in ORDERS if len(dates[order]) == len(column)]
    return [order for order in fitting if span[order] <= LONGEST_HISTORY] or fitting


def _check_not_half_converted(
    cells: Sequence[str], dated: dict[int, Readings], order: DateOrder
) -> None:
    """A spreadsheet with other habits turns 06/01 into the wrong date, and leaves 13/01 as text."""
    made = {at: dates[order] for at, dates in dated.items() if isinstance(cells[at], Date)}
    left = [dates[order] for dates in dated.values() if order in dates and len(dates) < len(ORDERS)]
    if not made or not left:
        return
    if any(date.day > 12 for date in made.values()) or any(date.day <= 12 for date in left):
        return
    swapped = [date.replace(month=date.day, day=date.month) for date in made.values()]
    if _span([*left, *swapped]) < _span([*left, *made.values()]):
        raise UnclearDates(
            "the spreadsheet seems to have swapped day and month in its date cells, and left "
            "the dates after the 12th as text. Give fleetx the export as it came, as CSV",
            min(made),
        )
