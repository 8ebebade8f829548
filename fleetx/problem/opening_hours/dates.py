"""Holidays and dates in opening hours, and the days of the year on which they fall."""

import re
from datetime import date, timedelta

Dates = frozenset[int]
"""Days of the year, from 0. It is empty for a holiday, whose date the text does not give."""

# A leap year that starts on a Monday, so that its weeks have their ISO numbers.
YEAR = tuple(date(2024, 1, 1) + timedelta(days) for days in range(366))

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])\.?"
)
_DAY = r"\d\d?(?:st|nd|rd|th)?(?!\d|[:.]\d\d(?!:)|:\d\d:00|h| ?[ap]\.?m?\b)"
_YEAR = r"(?:(?:19|20)\d\d )?"
_NO_HOURS = rf"(?!-(?!\d{{4}} {_MONTH})(?:\d|noon|midnight))"
_IN_FIGURES = r"\d{4}-\d\d-\d\d(?!\d)|\d\d?\.\d\d?\.(?:\d{4}|(?!\d))"
_ONE_DATE = rf"(?:{_IN_FIGURES}|{_YEAR}(?:{_MONTH}(?: ?{_DAY}{_NO_HOURS})?|{_DAY}\.? {_MONTH}))"
_SHUT = r" (?:off|closed)\b"
DATES = "|".join(
    (
        r"week ?\d\d?(?:-\d\d?(?:/\d\d?)?)?(?:,\d\d?(?:-\d\d?(?:/\d\d?)?)?)*(?![\d:]\d)",
        r"\d\d?/\d\d?/\d{4}",
        # `Dec 24-26` are days only beside `closed` or their hours. Otherwise they are hours.
        rf"{_YEAR}{_MONTH} ?{_DAY}-{_DAY}(?=:?{_SHUT}|:? \d|, ?{_MONTH})",
        rf"{_DAY}-{_DAY} {_MONTH}(?={_SHUT})",
        rf"(?<=closed )(?:{_MONTH} ?{_DAY}-{_DAY}(?! {_MONTH})|{_DAY}-{_DAY} {_MONTH})",
        rf"{_ONE_DATE}(?:-{_ONE_DATE})?(?:(?<=\d), ?{_DAY}{_NO_HOURS}(?! {_MONTH}))*"
        rf"(?:,? 20\d\d(?={_SHUT}|$))?",
    )
)
HOLIDAY = (
    r"(?:ph|sh|(?:(?:public|bank|school|national|federal|legal) )?holidays?|good friday"
    r"|easter(?: (?:sunday|monday))?|(?:christmas|xmas|new year['’]?s?)(?: (?:day|eve))?"
    r"|boxing day|thanksgiving(?: day)?)\b(?: ?[+-] ?\d+ days?\b)?"
)


def dates_of(word: str) -> Dates:
    """For a match of `DATES`, in lower case. Its year is passed over, as every year is alike."""
    if word.startswith("week"):
        return _weeks(word)
    if "/" in word:
        return frozenset()  # One day, whichever of its numbers is the month.
    word = re.sub(r"\d{4}-(\d\d)-(\d\d)", r"\2.\1.", word)
    ends = [_month_and_day(end) for end in re.sub(r"\d{4}", "", word).split(",")[0].split("-")]
    first_month, first_day = ends[0]
    last_month, last_day = ends[-1]
    first = first_month or last_month, first_day or 1
    last = last_month or first_month, last_day or 31
    if max(first[0], last[0]) > 12 or max(first[1], last[1]) > 31:
        raise ValueError(f"'{word}' is no date")
    days = enumerate((day.month, day.day) for day in YEAR)
    if first <= last:
        return frozenset(number for number, day in days if first <= day <= last)
    return frozenset(number for number, day in days if not last < day < first)


def _month_and_day(text: str) -> tuple[int, int]:
    """Each is 0 where it is not given."""
    numbers = [*map(int, re.findall(r"\d+", text)), 0, 0]
    named = (number for number, name in enumerate(_MONTHS, start=1) if name in text)
    return next(named, numbers[1]), numbers[0]


def _weeks(word: str) -> Dates:
    weeks: set[int] = set()
    for first, last, step in re.findall(r"(\d+)(?:-(\d+))?(?:/(\d+))?", word):
        count = (int(last or first) - int(first)) % 53 + 1
        weeks.update((int(first) - 1 + n) % 53 for n in range(0, count, int(step or 1) or 1))
    return frozenset(number for number in range(len(YEAR)) if number // 7 in weeks)


def nth_weeks(numbers: str) -> Dates:
    """Where `Sa[1,3]` or `Sa[-1]` may fall: those weeks of each month, from its start or end."""
    wanted: set[int] = set()
    for first, last in re.findall(r"(-?\d)(?:-(\d))?", numbers):
        wanted.update(range(int(first), int(last or first) + 1))
    month_ends = {day.month: day.day for day in YEAR}
    return frozenset(
        number
        for number, day in enumerate(YEAR)
        if wanted & {(day.day + 6) // 7, (day.day - month_ends[day.month] - 1) // 7}
    )
