"""A table's cells. Each is text, and a workbook's may carry a value too."""

import datetime

_DAY_ZERO = datetime.datetime(1899, 12, 31)


class Number(str):
    """A cell that needs no parsing: the text that it shows as an id, and its value."""

    value: float


class Unusable(str):
    """A workbook's cell that has no value to read. The text says why."""


class TimeOfDay(Unusable):
    """A workbook's time, which only a column of times can use."""

    value: datetime.timedelta


class Date(Unusable):
    """A workbook's date, which only a column of dates can use."""

    value: datetime.date


def cell_of(raw: object) -> str:
    """A cell as the file holds it, trimmed."""
    if type(raw) is str:
        # The escape is a workbook's carriage return, which some programs copy as it stands.
        return raw.replace("\u00a0", " ").replace("_x000D_", "").strip().strip("\u200b\ufeff")
    if isinstance(raw, str):
        return raw
    if isinstance(raw, datetime.date | datetime.time | datetime.timedelta):
        return _moment(raw)
    if isinstance(raw, int | float) and not isinstance(raw, bool):
        return number_cell(raw)
    return str(raw)


def number_cell(value: float, digits: int = 1) -> Number:
    number = Number(f"{int(value):0{digits}d}" if float(value).is_integer() else repr(value))
    number.value = float(value)
    return number


def _moment(value: datetime.date | datetime.time | datetime.timedelta) -> Unusable:
    why = "a date or time ({}): format the cell as text or as a number"
    if isinstance(value, datetime.date) and value.year > _DAY_ZERO.year + 1:
        date = Date(why.format(day := datetime.date.fromordinal(value.toordinal())))
        date.value = day
        return date
    time = TimeOfDay(why.format(value))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_DAY_ZERO, value, tzinfo=None)
    # A time past 24 hours may come as a date at the start of the workbook's calendar.
    if isinstance(value, datetime.date):
        value = datetime.datetime.fromisoformat(value.isoformat()).replace(tzinfo=None) - _DAY_ZERO
        if value.days >= 7:
            return Unusable(time)
    time.value = value
    return time if value.days >= 0 else Unusable(time)
