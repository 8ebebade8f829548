"""A table's cells. Each is text, and a workbook's may carry a value too."""

import datetime
import re

_DAY_ZERO = datetime.datetime(1899, 12, 31)
_DAY_ZERO_1904 = datetime.datetime(1904, 1, 1)
# A spreadsheet keeps so many digits of a number.
MOST_DIGITS = 15
# A time cell counts days, so from here on it holds a number of hours or minutes by mistake.
WHOLE_DAYS = 2
ANY_DAYS = 4
# A space of no width, a byte-order mark, and the Ctrl-Z with which DOS programs end a file.
_UNSEEN = "\u200b\ufeff\x1a"


class Number(str):
    """A cell that needs no parsing: the text that it shows as an id, and its value."""

    value: float


class Rounded(Number):
    """A number so long that the file has lost its last digits. It cannot be a name."""


class Unusable(str):
    """A workbook's cell that has no value to read. The text says why."""


class TimeOfDay(Unusable):
    """A workbook's time, which only a column of times can use."""

    value: datetime.timedelta


class Date(Unusable):
    """A workbook's date, which only a column of dates can use."""

    value: datetime.date


NO_RESULT, NO_SUM = (
    Unusable(f"a {kind} with no saved result: recalculate the workbook, and save it again")
    for kind in ("formula", "sum's formula")
)


def cell_of(raw: object) -> str:
    """A cell as the file holds it, trimmed."""
    if type(raw) is str:
        # The escape is a workbook's carriage return, which some programs copy as it stands.
        return raw.replace("\u00a0", " ").replace("_x000D_", "").strip().strip(_UNSEEN)
    if isinstance(raw, str):
        return raw
    if isinstance(raw, datetime.date | datetime.time | datetime.timedelta):
        return _moment(raw)
    if isinstance(raw, int | float) and not isinstance(raw, bool):
        return number_cell(raw)
    return str(raw)


def number_cell(value: float, digits: int = 1) -> Number:
    kind = Rounded if abs(value) >= 10**MOST_DIGITS else Number
    number = kind(f"{int(value):0{digits}d}" if float(value).is_integer() else repr(value))
    number.value = float(value)
    return number


def name_in(cell: str) -> str:
    """Raises `ValueError` unless the cell can tell one thing from another."""
    if isinstance(cell, Unusable):
        raise ValueError(f"the cell holds {cell}")
    if isinstance(cell, Rounded):
        raise ValueError(
            f"the cell holds a number of over {MOST_DIGITS} digits, of which a spreadsheet loses "
            "the last. Export the column again as text"
        )
    return str(cell)


def minutes_in(cell: str, clock: re.Pattern[str]) -> float | None:
    """Of a time cell, or of text in which `clock` finds hours, minutes and any seconds."""
    if isinstance(cell, TimeOfDay):
        return cell.value.total_seconds() / 60
    parts = clock.fullmatch(cell)
    return 60 * int(parts[1]) + int(parts[2]) + int(parts[3] or 0) / 60 if parts else None


def _moment(value: datetime.date | datetime.time | datetime.timedelta) -> Unusable:
    why = "a date or time ({}): format the cell as text or as a number, and type it again"
    if isinstance(value, datetime.date) and value.year > _DAY_ZERO_1904.year:
        day = datetime.date.fromordinal(value.toordinal())
        date = Date(why.format(day))
        date.value = day
        return date
    time = TimeOfDay(why.format(value))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_DAY_ZERO, value, tzinfo=None)
    # A time past 24 hours may come as a date at the start of the workbook's calendar.
    if isinstance(value, datetime.date):
        zero = _DAY_ZERO_1904 if value.year == _DAY_ZERO_1904.year else _DAY_ZERO
        value = datetime.datetime.fromisoformat(value.isoformat()).replace(tzinfo=None) - zero
    if value.days >= (ANY_DAYS if value.seconds else WHOLE_DAYS):
        return Unusable(
            f"{value / datetime.timedelta(1):.6g} in the format of a time, which makes it days. "
            "Type a time with its colon, as 8:00, or format the cell as a number"
        )
    time.value = value
    return time if value.days >= 0 else Unusable(time)
