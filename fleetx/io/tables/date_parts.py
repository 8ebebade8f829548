"""The numbers in a written date, whatever its language and punctuation."""

import re
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from fleetx.io.tables.names import plain

LANGUAGES = "en es pt fr it de nl da nb sv fi pl cs hu ro el tr ru uk id"
LONGEST_DATE = 60

_NUMBER_OR_WORD = re.compile(r"[0-9]+|[^0-9\s.,/\\_'’()–—\u200e\u200f-]+")
_FILLERS = {"st", "nd", "rd", "th", "er", "º", "°", "of", "the", "de", "del", "den", "feira"}
_FILLERS |= {"г", "р", "r", "年", "月", "日", "第", "년", "월", "일"}
_MORE_WEEKDAYS = {"tues", "weds", "thur", "thurs"}
# Babel's German lacks Excel's short March, and Austria's January.
_MORE_MONTHS = {"mrz": {3}, "jän": {1}, "jänner": {1}}
# `S1` and `Sem 1` are left out, since they are as often half a year.
_WEEK = {"w", "wk", "week", "cw", "kw", "woche", "semaine", "semana", "settimana", "hafta"}
_WEEK |= {"uge", "uke", "vecka", "v", "viikko", "vko", "tydzień", "týden", "неделя", "周", "週"}
_MONTH = {"m", "month"}


class Parts(NamedTuple):
    """`Fri, 14 March 2025` has the form `00 Jan 0000` and the numbers `14 3 2025`."""

    form: str
    """`00` stands for one or two digits, `Jan` for a month's name, and `W` and `M` for the words
    for week and month."""
    numbers: str


NO_PARTS = Parts("", "")


def parts_of(text: str) -> Parts:
    """`NO_PARTS` if the text has anything that does not belong in a date."""
    if len(text) > LONGEST_DATE:
        return NO_PARTS
    pieces = [piece.lower() for piece in _NUMBER_OR_WORD.findall(text)]
    pieces = [piece for piece in pieces if piece not in _FILLERS]
    # Most other text ends here, before the languages are loaded.
    if len(pieces) > 4 or not any(map(_is_number, pieces)):
        return NO_PARTS
    form = []
    numbers = []
    for piece in _without_weekday(pieces):
        if _is_number(piece):
            form.append("0" * max(len(piece), 2))
            numbers.append(piece)
        elif piece in _WEEK:
            form.append("W")
        elif piece in _MONTH:
            form.append("M")
        elif month := _month_named(piece):
            form.append("Jan")
            numbers.append(str(month))
        else:
            return NO_PARTS
    return Parts(" ".join(form), " ".join(numbers))


def _is_number(piece: str) -> bool:
    return piece.isascii() and piece.isdigit()


def _without_weekday(pieces: list[str]) -> list[str]:
    """Only a fourth piece is taken for one, since `mar` is both Tuesday and March in Spanish."""
    if len(pieces) == 4:
        for at, piece in enumerate(pieces):
            if not _is_number(piece) and _is_weekday(piece):
                return pieces[:at] + pieces[at + 1 :]
    return pieces


def _is_weekday(word: str) -> bool:
    word = plain(word)
    return word in _MORE_WEEKDAYS or word in _weekdays("en") or word in _weekdays(LANGUAGES)


def _month_named(word: str) -> int | None:
    """English goes first. A word that could be two months, as `jui` in French, names none."""
    word = plain(word)
    months = _months("en").get(word) or _MORE_MONTHS.get(word) or _months(LANGUAGES).get(word)
    return min(months) if months and len(months) == 1 else None


@cache
def _months(languages: str) -> dict[str, set[int]]:
    from babel.dates import get_month_names

    months = defaultdict[str, set[int]](set)
    for language in languages.split():
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for month, name in get_month_names(width, context, language).items():
                    for spelling in (name, name[:3], name[:4]):
                        months[plain(spelling)].add(month)
    return dict(months)


@cache
def _weekdays(languages: str) -> set[str]:
    from babel.dates import get_day_names

    return {
        plain(name.removesuffix("-feira"))
        for language in languages.split()
        for width in ("wide", "abbreviated", "short")
        for name in get_day_names(width, locale=language).values()
    }
