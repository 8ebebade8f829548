"""Which of a way's tags bind the van, given its direction and tags such as `no @ (22:00-06:00)`.

A table has one time for each drive, whatever the hour. So a rule counts if it holds at any time of
the working day, in any season.
"""

import operator
import re
from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum
from typing import NamedTuple

from fleetx.io.roads.osm.van import MODES, SIZES

Tags = Mapping[str, str]

DAYS = ("mo", "tu", "we", "th", "fr", "sa", "su")
DAY_MINUTES = 24 * 60
# Monday to Friday from 08:00 to 17:00, as minutes of the week.
WORKING_DAY = frozenset(
    day * DAY_MINUTES + minute for day in range(5) for minute in range(8 * 60, 17 * 60, 5)
)
PURPOSES = ("delivery", "deliveries", "destination", "loading")
SUN = {"dawn": "06:00", "sunrise": "06:00", "sunset": "19:00", "dusk": "19:00"}

_CLAUSE = re.compile(r"([^@()]+)@((?:\([^)]*\)|[^;])*);?")
_COMPARISON = re.compile(r"(?:max)?([a-z]+)\s*([<>]=?)(.*)")
_OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_DAY = "(mon?|tue?|wed?|thu?|fri?|sat?|sun?)"
_DAYS = re.compile(rf"\b{_DAY}(?:\s*-\s*{_DAY})?\b")
_HOURS = re.compile(r"(\d\d?)(?:[:.](\d\d))?\s*-\s*(\d\d?)(?:[:.](\d\d))?")
_SEASON = re.compile(r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|winter|summer)\b")
_YEAR = re.compile(r"\b(19|20)\d\d\b")
_NEXT_RULE = re.compile(r";|(?<=\d),\s*(?=[a-z])")


class Holds(IntEnum):
    NEVER = 0
    OFF_THE_WAY = 1
    """Only for a van that calls there, or outside the working day."""
    AT_TIMES = 2
    ALL_DAY = 3


class Values(NamedTuple):
    by_day: list[str]
    """Those that a van may meet as it drives through on a working day."""
    ever: list[str]
    """These, and those for deliveries or for other hours."""


def values_of(tags: Tags, keys: Iterable[str], side: str = "") -> Values:
    """Each key overrides those before it. Where none is given, the value is an empty text."""
    by_day = [""]
    ever = [""]
    endings = ("", side) if side else ("",)
    for key in (key + ending for key in keys for ending in endings):
        if value := tags.get(key, "").strip().casefold():
            by_day = [value]
            ever = [value]
        for value, holds in clauses(tags.get(f"{key}:conditional", "")):
            ever.append(value)
            if holds == Holds.ALL_DAY:
                by_day = [value]
            elif holds == Holds.AT_TIMES:
                by_day.append(value)
    return Values(by_day, ever)


def for_the_van(key: str) -> list[str]:
    """Such as `oneway`, and then `oneway:vehicle` and the more specific ones."""
    return [key, *(f"{key}:{mode}" for mode in MODES)]


def clauses(text: str) -> Iterator[tuple[str, Holds]]:
    """Those that can hold for the van, from the likes of `no @ (Su); delivery @ (06:00-11:00)`."""
    for value, condition in _CLAUSE.findall(text.casefold()):
        parts = re.split(r"\band\b", re.sub("[()]", " ", condition))
        if holds := min(_holds(part.strip()) for part in parts):
            yield value.strip(), holds


def _holds(condition: str) -> Holds:
    if found := _COMPARISON.fullmatch(condition):
        name, sign, text = found.groups()
        if name not in SIZES:
            return Holds.NEVER
        size, read = SIZES[name]
        return Holds.ALL_DAY if _OPERATORS[sign](size, read(text) or 0) else Holds.NEVER
    if any(purpose in condition for purpose in PURPOSES):
        return Holds.OFF_THE_WAY
    # Dates with a year are those of road works, which a plan outlasts.
    if _YEAR.search(condition):
        return Holds.NEVER
    if not (minutes := _minutes_of_week(condition)):
        return Holds.NEVER
    if minutes >= WORKING_DAY and not _SEASON.search(condition):
        return Holds.ALL_DAY
    return Holds.AT_TIMES if minutes & WORKING_DAY else Holds.OFF_THE_WAY


def _minutes_of_week(condition: str) -> set[int]:
    """Empty for a condition that names no time, such as `wet`."""
    for word, time in (SUN | {"24/7": "00:00-24:00", "–": "-"}).items():
        condition = condition.replace(word, time)
    minutes = set[int]()
    for rule in _NEXT_RULE.split(condition):
        days = _DAYS.findall(rule)
        hours = _HOURS.findall(rule)
        is_for_holidays = rule.strip().startswith("ph") and not days
        if is_for_holidays or not (days or hours or _SEASON.search(rule)):
            continue
        named = {
            day * DAY_MINUTES + minute
            for day in _days(days or [("mo", "su")])
            for minute in _minutes_of_day(hours or [("0", "0", "24", "0")])
        }
        if not rule.rstrip().endswith("off"):
            minutes |= named
        elif not _SEASON.search(rule):
            minutes -= named
    return minutes


def _days(ranges: list[tuple[str, str]]) -> Iterator[int]:
    for first, last in ranges:
        start = DAYS.index(first[:2])
        end = DAYS.index((last or first)[:2])
        yield from ((start + n) % 7 for n in range((end - start) % 7 + 1))


def _minutes_of_day(spans: list[tuple[str, str, str, str]]) -> Iterator[int]:
    """Every fifth. Those after midnight count on from 1440."""
    for span in spans:
        hour, minute, last_hour, last_minute = (int(part or 0) for part in span)
        start = 60 * hour + minute
        end = 60 * last_hour + last_minute
        yield from range(start - start % 5, end if end > start else end + DAY_MINUTES, 5)
