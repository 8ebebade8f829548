"""The text of `pinned_days`, such as `Tue/2/1` or `summer:Mon+Thu; winter:Tue/2/41`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, NamedTuple

from pydantic import AfterValidator

from fleetx.problem.calendar import (
    LONGEST_INTERVAL,
    WEEKDAYS,
    WEEKS_PER_YEAR,
    Calendar,
    Pattern,
    Span,
    Weekday,
    parse_weekdays,
)
from fleetx.problem.schema import Name
from fleetx.runtime.errors import some

_LABEL = re.compile(
    r"(?:(?P<season>.+):)?(?P<days>[^:/]+)(?:/\s*(?P<every>\d+)\s*/\s*(?P<first>\d+))?"
)
_FORM = "write Mon+Thu for every week, or Tue/2/1 for Tuesday every 2 weeks from week 1"


class _Pin(NamedTuple):
    season: str
    """Empty if it holds all year."""
    weekdays: tuple[Weekday, ...]
    every_weeks: int
    first_week: int


def pin_text(patterns: Iterable[Pattern]) -> str:
    """The `pinned_days` that hold a customer to these patterns: those of its lines in a plan."""
    whole: dict[Span, Pattern] = {}
    for pattern in patterns:
        known = whole.get(pattern.span, pattern)
        days = tuple(day for day in WEEKDAYS if day in (*known.weekdays, *pattern.weekdays))
        whole[pattern.span] = replace(known, weekdays=days)
    return "; ".join(pattern.label for pattern in whole.values())


def pinned_pattern(text: str, calendar: Calendar) -> Pattern | None:
    """What the text asks for in the calendar's season, or in its year. None if that is free."""
    span = calendar.span
    pins = _pins(text)
    pin = pins.get(span.name.casefold()) or pins.get("")
    if pin is None:
        return None
    if pin.season and pin.every_weeks == 1:
        return calendar.weekly(pin.weekdays)
    if pin.season or not span.name:
        return Pattern(pin.weekdays, pin.every_weeks, pin.first_week, span)
    return calendar.kept_up(Pattern(pin.weekdays, pin.every_weeks, pin.first_week))


def pin_faults(text: str, spans: Sequence[Span]) -> Iterator[str]:
    """Where the text does not suit a problem with these seasons."""
    seasons = {span.name.casefold(): span for span in spans if span.name}
    for key, pin in _pins(text).items():
        if not key:
            continue
        if not seasons:
            yield f"it names the season {pin.season}, and the problem has no seasons"
        elif key not in seasons:
            names = some([span.name for span in spans])
            yield f"no season is called {pin.season}: give one of {names}"
        elif pin.every_weeks > 1 and pin.first_week not in seasons[key].weeks:
            yield f"week {pin.first_week} is not in {pin.season}, which has {seasons[key].dates}"


@lru_cache(maxsize=4096)
def _pins(text: str) -> dict[str, _Pin]:
    """By the season's name in lower case."""
    pins: dict[str, _Pin] = {}
    for label in text.removesuffix(";").split(";"):
        pin = _pin(label.strip())
        if pin.season.casefold() in pins:
            raise ValueError(
                f"'{text}' has two patterns for {pin.season or 'the year'}: join weekdays by +"
            )
        pins[pin.season.casefold()] = pin
    return pins


def _pin(label: str) -> _Pin:
    match = _LABEL.fullmatch(label)
    if not match:
        raise ValueError(f"'{label}' is not a pattern: {_FORM}")
    every_weeks = int(match["every"] or 1)
    first_week = int(match["first"] or 1)
    if not 1 <= every_weeks <= LONGEST_INTERVAL:
        raise ValueError(f"in '{label}', the interval must be from 1 to {LONGEST_INTERVAL} weeks")
    if not 1 <= first_week <= WEEKS_PER_YEAR:
        raise ValueError(f"in '{label}', the first week must be from 1 to {WEEKS_PER_YEAR}")
    season = (match["season"] or "").strip()
    return _Pin(season, parse_weekdays(match["days"]), every_weeks, first_week)


def _readable(text: str) -> str:
    _pins(text)
    return text


PinnedDays = Annotated[Name, AfterValidator(_readable)]
