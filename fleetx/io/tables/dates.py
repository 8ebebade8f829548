"""Dates as people save them. A column as a whole says whether day or month comes first."""

import datetime
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, Literal, get_args

from fleetx.io.tables.cells import Date, Number, Unusable, cell_of
from fleetx.io.tables.names import plain

DateOrder = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
Readings = dict[DateOrder, datetime.date]

YEARS = range(1970, 2070)
# No history is longer, so a way of reading a column that spreads it so wide is the wrong one.
LONGEST_HISTORY = datetime.timedelta(days=6 * 366)
LANGUAGES = "en es pt fr it de nl da nb sv fi pl cs hu ro el tr ru uk id"
# A spreadsheet's count of days, which shows where a date has lost its format.
SERIAL = re.compile(r"([0-9]{5})(?:[.,][0-9]+)?")
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_TIME = re.compile(
    r"(?:(?<=\d)T\d\d(?::?\d\d){1,2}"
    r"|[\s,_]+(?:at |um |à |[-–] )?\d\d?(?:[:h]\d\d|\s?[AaPp]\.?[Mm]))"
    r"(?::\d\d)?(?:[.,]\d+)?\s?(?:[AaPp]\.?\s?[Mm]\.?)?"
    r"\s?(?:Z|Uhr|[A-Z]{3,5})?\s?(?:[+-]\d\d?(?::?\d\d)?)?(?=$|\s\d{4}$)"
)
_FILLERS = {"st", "nd", "rd", "th", "er", "º", "of", "the", "de", "del", "den", "г", "r"}
_FILLERS |= {"tues", "thur", "thurs", "feira", *"年月日년월일"}


class UnclearDates(ValueError):
    """A fault of a whole column. `cells` are the positions of those that show it."""

    def __init__(self, message: str, *cells: int) -> None:
        super().__init__(message)
        self.cells = cells


def day_cell(raw: object) -> str:
    """A cell without its time of day. A zone is dropped too, so the date stays as it is written."""
    if type(cell := cell_of(raw)) is str:
        return _TIME.sub("", cell) if len(cell) > 10 else cell
    return str(int(cell.value)) if isinstance(cell, Number) and 0 < cell.value < 1e8 else cell


def day_cell_from_1904(raw: object) -> str:
    """The same, in a workbook whose serial numbers count from there."""
    if isinstance(cell := cell_of(raw), Number) and 0 < cell.value < 1e5:
        return day_cell(cell.value + (datetime.date(1904, 1, 1) - _SERIAL_ZERO).days)
    return day_cell(cell)


def to_the_hour(cells: Sequence[Any]) -> Sequence[Any]:
    """Times to the second make every cell differ. This is far quicker than `day_cell` on each."""
    try:
        joined = "\0".join(cells)
    except TypeError:
        return [c.date() if isinstance(c, datetime.datetime) else c for c in cells]
    if ":" not in joined or {*map(type, cells)} != {str}:
        return cells
    return re.sub(r":\d\d(?::\d\d(?:\.\d+)?)?", ":00", joined).split("\0")


def date_readings(cell: str) -> Readings:
    """The date of a `day_cell` under each order that makes sense of it."""
    if isinstance(cell, Date):
        return _under_all(cell.value)
    if isinstance(cell, Unusable) or len(cell) > 60:
        return {}
    if serial := SERIAL.fullmatch(cell):
        return _under_all(_SERIAL_ZERO + datetime.timedelta(int(serial[1])))
    if compact := re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})(?:[0-9]{6})?", cell):
        digits = "".join(compact.groups())
        return _ordered(compact.groups()) or _ordered([digits[:2], digits[2:4], digits[4:]])
    numbers = re.findall("[0-9]+", cell)
    words = [plain(word) for word in re.findall(r"[^\s0-9!-/:-@]+", cell)]
    months = [_months_of(word) for word in words if word and word not in _FILLERS]
    if None in months:
        return {}
    if len(numbers) == 3:
        # A word beside three numbers can only be the weekday.
        return _ordered(numbers) if len(months) <= 1 else {}
    # A weekday may be spelt as a month, as `mar` is in Spanish, and it comes first.
    if len(numbers) == 2 and (named := [own for own in months if own]) and len(named[-1]) == 1:
        first, last, month = *numbers, str(min(named[-1]))
        if len(first) == 4:
            return _under_all(_date(first, month, last))
        found = _under_all(_date(last, month, first))
        if len(last) == 2 and cell[0].isdigit() and (year_first := _date(first, month, last)):
            found["ymd"] = year_first
        return found
    return {}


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
        if not (own := found[cell]):
            text, years = getattr(cell, "value", cell), f"{YEARS[0]} to {YEARS[-1]}"
            raise ValueError(f"'{text}' is not a date from {years}: write it as 2024-06-30")
        if order not in own:
            raise ValueError(f"'{cell}' is not a date with date_order {order}")
        return own[order]

    return read


def _order_shown(cells: Sequence[str], dated: dict[int, Readings]) -> DateOrder:
    against = {o: [at for at, own in dated.items() if o not in own] for o in ORDERS}
    fitting = {o: [own[o] for own in dated.values()] for o in ORDERS if not against[o]}
    if not dated:
        return "dmy"
    if not fitting:
        rows = against["mdy"][0], against["dmy"][0]
        raise UnclearDates(
            f"'{cells[rows[0]]}' and '{cells[rows[1]]}' have day and month in different orders. "
            "Write all the dates in one way",
            *rows,
        )
    span = {order: max(dates) - min(dates) for order, dates in fitting.items()}
    likely = [order for order in fitting if span[order] <= LONGEST_HISTORY] or [*fitting]
    # Few write the year first with two digits, so only a shorter history speaks for that.
    if "ymd" in likely and any(span[order] <= span["ymd"] for order in likely[:-1]):
        likely.remove("ymd")
    for at, own in dated.items():
        if len({own[order] for order in likely}) > 1:
            ways = (f"{own[order]:%d %B %Y} with `date_order: {order}`" for order in likely)
            raise UnclearDates(
                f"the dates are ambiguous, as day and month could be either way round: "
                f"'{cells[at]}' is {', and '.join(ways)}. Put one of them in the problem file",
                at,
            )
    return likely[0]


def _check_not_half_converted(
    cells: Sequence[str], dated: dict[int, Readings], order: DateOrder
) -> None:
    """A spreadsheet with other habits turns 06/01 into the wrong date, and leaves 13/01 as text."""
    made = {at: own[order] for at, own in dated.items() if isinstance(cells[at], Date)}
    left = [own[order] for own in dated.values() if order in own and len(own) < len(ORDERS)]
    if made and left and max(day.day for day in made.values()) <= 12 < min(d.day for d in left):
        swapped = [day.replace(month=day.day, day=day.month) for day in made.values()]
        as_is, undone = ([*left, *days] for days in (made.values(), swapped))
        if max(undone) - min(undone) < max(as_is) - min(as_is):
            raise UnclearDates(
                "the spreadsheet seems to have swapped day and month in its date cells, and left "
                "the dates after the 12th as text. Give fleetx the export as it came, as CSV",
                min(made),
            )


def _ordered(numbers: Sequence[str]) -> Readings:
    first, second, third = numbers
    if len(first) == 4:
        return _under_all(_date(first, second, third))
    dates = _date(third, second, first), _date(third, first, second), _date(first, second, third)
    return {order: date for order, date in zip(ORDERS, dates, strict=True) if date}


def _under_all(date: datetime.date | None) -> Readings:
    return dict.fromkeys(ORDERS, date) if date and date.year in YEARS else {}


def _date(year: str, month: str, day: str) -> datetime.date | None:
    if len(year) in (2, 4) and len(month) <= 2 and len(day) <= 2:
        whole = int(year) if len(year) == 4 else YEARS[(int(year) - YEARS[0]) % 100]
        with suppress(ValueError):
            return datetime.date(whole, int(month), int(day)) if whole in YEARS else None
    return None


def _months_of(word: str) -> set[int] | None:
    """The months that a word can name, which are none for a weekday. None for any other word."""
    return _calendar_words("en").get(word) or _calendar_words(LANGUAGES).get(word)


@cache
def _calendar_words(languages: str) -> dict[str, set[int]]:
    from babel import Locale

    words = defaultdict[str, set[int]](set)
    for locale in map(Locale, languages.split()):
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for month, name in locale.months[context][width].items():
                    for spelling in (name, name[:3], name[:4]):
                        words[plain(spelling)].add(month)
        for width in ("wide", "abbreviated", "short"):
            for name in locale.days["format"][width].values():
                words.setdefault(plain(name.partition("-")[0]), set())
    return dict(words)
