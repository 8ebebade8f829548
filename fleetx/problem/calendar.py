"""Delivery patterns, and the days on which they meet."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property, lru_cache
from itertools import combinations, pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, model_validator

from fleetx.problem.schema import Schema

WEEKS_PER_YEAR = 52
LONGEST_INTERVAL = 13
USUAL_VISITS = (2, 3)

Weekday = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _without_repeats(values: tuple) -> tuple:
    return tuple(dict.fromkeys(values))


def parse_weekdays(given: object) -> tuple[Weekday, ...]:
    """Days from a list or from text such as `Mon+Wed`, `monday, friday` or `Mon-Fri`."""
    text = "+".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    days: list[Weekday] = []
    for part in re.findall(r"[^\s+,;/&|]+", re.sub(r"\s*[-–]\s*", "-", text)):
        first, _, last = part.partition("-")
        start = _weekday_number(first)
        end = _weekday_number(last or first)
        days += (WEEKDAYS * 2)[start : start + (end - start) % 7 + 1]
    if not days:
        raise ValueError("at least one weekday is needed")
    return _without_repeats(tuple(days))


def _weekday_number(word: str) -> int:
    spelt = word.casefold().rstrip(".")
    for number, name in enumerate(FULL_NAMES):
        if len(spelt) >= 3 and name.startswith(spelt):
            return number
    raise ValueError(f"'{word}' is not a weekday: use {', '.join(WEEKDAYS)}, joined by +")


Weekdays = Annotated[tuple[Weekday, ...], BeforeValidator(parse_weekdays)]


def _parse_day_sets(given: object) -> object:
    """From text such as `Mon+Thu or Tue+Fri`."""
    if not isinstance(given, str):
        return given
    # Lines that each join days are sets, and lines of single days are one set.
    lines = r"|(?<=\w)\s*\n\s*(?=\w)" if set(given) & set("+,;/") else ""
    sets = re.split(rf"(?i)\s+or\s+|\|{lines}", given)
    # "Mon+Thu; Tue+Fri" must not pass for one set of four days.
    if any(len(set(days) & set("+,;/")) > 1 for days in sets):
        raise ValueError(f"'{given}' is unclear: write sets as in Mon+Thu or Tue+Fri")
    return sets


DaySets = Annotated[tuple[Weekdays, ...], Field(min_length=1), BeforeValidator(_parse_day_sets)]
Interval = Annotated[int, Field(ge=1, le=LONGEST_INTERVAL)]
Visits = Annotated[int, Field(ge=1, le=len(WEEKDAYS))]


class Day(NamedTuple):
    """One day of the year."""

    week: int
    weekday: Weekday

    def __str__(self) -> str:
        return f"{self.weekday} of week {self.week}"

    @property
    def number(self) -> int:
        """The position in the year, to sort by."""
        return (self.week - 1) * len(WEEKDAYS) + WEEKDAYS.index(self.weekday)


def day_of(when: date) -> Day:
    """By ISO week. Week 53 runs as week 1."""
    _, week, weekday = when.isocalendar()
    return Day((week - 1) % WEEKS_PER_YEAR + 1, WEEKDAYS[weekday - 1])


class Span(NamedTuple):
    """The weeks of a season. They may run across the new year."""

    name: str
    first_week: int
    length: int

    @property
    def weeks(self) -> tuple[int, ...]:
        return tuple(self.week(offset) for offset in range(self.length))

    @property
    def dates(self) -> str:
        last = self.week(self.length - 1)
        return f"weeks {self.first_week} to {last}" if self.length > 1 else f"week {last}"

    def week(self, offset: int) -> int:
        return (self.first_week + offset - 1) % WEEKS_PER_YEAR + 1

    def offset(self, week: int) -> int:
        """From 0; `length` or more for a week outside the span."""
        return (week - self.first_week) % WEEKS_PER_YEAR


YEAR = Span("", 1, WEEKS_PER_YEAR)


@dataclass(frozen=True)
class Pattern:
    """Deliveries on `weekdays`, in week `first_week` and every `every_weeks` weeks from then on."""

    weekdays: tuple[Weekday, ...]
    every_weeks: int = 1
    first_week: int = 1
    span: Span = YEAR
    """The deliveries end with it."""

    def __post_init__(self) -> None:
        starts = 1 <= self.first_week <= WEEKS_PER_YEAR and self.lead <= self.span.length
        if not self.weekdays or self.every_weeks < 1 or not starts:
            raise ValueError(f"{self!r} has no delivery day in the year")

    @cached_property
    def weeks(self) -> tuple[int, ...]:
        offsets = range(self.lead - 1, self.span.length, self.every_weeks)
        return tuple(map(self.span.week, offsets))

    @property
    def season(self) -> str:
        return self.span.name

    @property
    def lead(self) -> int:
        """The week of its span, from 1, in which it starts."""
        return self.span.offset(self.first_week) + 1

    @property
    def tail(self) -> int:
        """The weeks of its span that follow its last."""
        return (self.span.length - self.lead) % self.every_weeks

    @property
    def days(self) -> tuple[Day, ...]:
        return tuple(Day(week, weekday) for week in self.weeks for weekday in self.weekdays)

    @cached_property
    def deliveries(self) -> int:
        """Deliveries a year: the paper's `p_f`."""
        return len(self.weeks) * len(self.weekdays)

    @property
    def label(self) -> str:
        """A short unique name: `Mon/3/2` is Monday, every three weeks, from week 2."""
        label = f"{'+'.join(self.weekdays)}/{self.every_weeks}/{self.first_week}"
        return f"{self.season}:{label}" if self.season else label


def with_visits_stated(keys: Any) -> Any:
    """A calendar's keys, with the `visits_per_week` that it has if it states only `weekdays`.

    Whatever changes one of a user's keys starts from these, so that it changes nothing else.
    """
    if isinstance(keys, dict) and keys.keys() <= {"weekdays"}:
        return keys | {"visits_per_week": [*USUAL_VISITS]}
    return keys


class Calendar(Schema):
    """The patterns that a plan may choose from."""

    weekdays: Weekdays = ("Mon", "Tue", "Wed", "Thu", "Fri")
    """The days on which vehicles go out."""
    every_weeks: Annotated[tuple[Interval, ...], AfterValidator(_without_repeats)] = (1, 2, 3, 4)
    """The weeks between deliveries that are on offer, each from 1 to 13."""
    daily: bool = True
    """Whether a customer may get a delivery on every one of `weekdays`."""
    stagger: bool = True
    """Whether the first week is free. If not, a delivery every n weeks starts in week n."""
    day_sets: tuple[Weekdays, ...] = ()
    """Further patterns that repeat every week, such as `[Mon, Thu]`."""
    visits_per_week: Annotated[tuple[Visits, ...], AfterValidator(_without_repeats)] = ()
    """The numbers of evenly spaced visits a week that are on offer."""
    _span: Span = PrivateAttr(YEAR)

    @model_validator(mode="before")
    @classmethod
    def _offer_usual_visits(cls, given: Any) -> Any:
        return with_visits_stated(given)

    @model_validator(mode="after")
    def _check_patterns(self) -> Self:
        for days in self.day_sets:
            if len(days) == 1 and len(self.day_sets) > 1 and 1 in self.every_weeks:
                raise ValueError("day_sets is a list of lists of days, as in [[Mon, Thu]]")
            if closed := [day for day in days if day not in self.weekdays]:
                raise ValueError(f"day_sets uses {closed[0]}, which is not among weekdays")
        if not self.patterns:
            raise ValueError(
                "no pattern is on offer: give every_weeks, daily, day_sets or visits_per_week"
            )
        return self

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        """Every pattern, in the paper's order: daily, then by interval and weekday."""
        return _patterns(self)

    @property
    def span(self) -> Span:
        return self._span

    def in_season(self, span: Span) -> Self:
        calendar = self.model_copy()
        calendar._span = span
        return calendar

    def weekly(self, weekdays: tuple[Weekday, ...]) -> Pattern:
        return Pattern(weekdays, 1, self.span.first_week, self.span)

    def kept_up(self, steady: Pattern) -> Pattern | None:
        """A whole year's pattern within this calendar's season; None if it has no week there."""
        span = self.span
        weeks = [week for week in span.weeks if week in steady.weeks]
        if not self.stagger and steady.first_week == steady.every_weeks:
            weeks = list(span.weeks[steady.every_weeks - 1 :])
        return self.spelt(replace(steady, first_week=weeks[0], span=span)) if weeks else None

    def find(self, pattern: Pattern) -> Pattern | None:
        """This calendar's own spelling of a pattern, or None if it is not on offer."""
        found = _by_identity(self).get(_identity(pattern))
        return found if found and found.span == pattern.span else None

    def spelt(self, pattern: Pattern) -> Pattern:
        """One spelling for the same days, whether or not they are on offer."""
        in_order = tuple(sorted(pattern.weekdays, key=WEEKDAYS.index))
        return self.find(pattern) or replace(pattern, weekdays=in_order)

    def shared_out(self, pattern: Pattern, vehicles: Sequence[int]) -> list[tuple[int, Pattern]]:
        """Each vehicle's part of a pattern, from a vehicle for each of `weekdays`."""
        parts: dict[int, tuple[Weekday, ...]] = {}
        for day, vehicle in zip(self.weekdays, vehicles, strict=True):
            if day in pattern.weekdays:
                parts[vehicle] = (*parts.get(vehicle, ()), day)
        return [(v, self.spelt(replace(pattern, weekdays=days))) for v, days in parts.items()]

    def patterns_for(
        self, day_sets: tuple[tuple[Weekday, ...], ...] | None, visits: int | None
    ) -> tuple[Pattern, ...]:
        """All that a customer with these `day_sets` and `visits_per_week` might need.

        Which sets of so many visits are on offer to it depends on its open days.
        """
        if not day_sets and not visits:
            return self.patterns
        sets = day_sets or combinations(self.weekdays, visits or 0)
        return _without_repeats(tuple(self.spelt(self.weekly(days)) for days in sets))

    def longest_gap(self, days: Collection[Weekday]) -> int:
        """The most working days from one of these weekdays to the next, round the week."""
        week = [day for day in WEEKDAYS if day in self.weekdays or day in days]
        places = [place for place, day in enumerate(week) if day in days]
        return max(later - place for place, later in pairwise([*places, places[0] + len(week)]))

    def storage_factor(self, days: Collection[Weekday]) -> float:
        """How many deliveries' worth a customer uses in the longest gap between these days."""
        return len(days) * self.longest_gap(days) / len({*self.weekdays, *days})

    def evenly_spaced(
        self, visits: int, open_days: tuple[Weekday, ...] = WEEKDAYS
    ) -> tuple[tuple[Weekday, ...], ...]:
        """The sets of so many open working days whose longest gap is shortest."""
        return _evenly_spaced(self, visits, open_days)


@cache
def _evenly_spaced(
    calendar: Calendar, visits: int, open_days: tuple[Weekday, ...]
) -> tuple[tuple[Weekday, ...], ...]:
    days = [day for day in WEEKDAYS if day in calendar.weekdays and day in open_days]
    gaps = {chosen: calendar.longest_gap(chosen) for chosen in combinations(days, visits)}
    shortest = min(gaps.values(), default=0)
    return tuple(chosen for chosen, gap in gaps.items() if gap == shortest)


def _identity(pattern: Pattern) -> tuple[frozenset[Weekday], int, int]:
    return frozenset(pattern.weekdays), pattern.every_weeks, pattern.first_week


@cache
def _by_identity(calendar: Calendar) -> dict[tuple[frozenset[Weekday], int, int], Pattern]:
    daily = [calendar.weekly(calendar.weekdays)] if calendar.daily else []
    single = [
        Pattern((weekday,), every, calendar.span.week(first - 1), calendar.span)
        for every in sorted(calendar.every_weeks)
        if every <= calendar.span.length
        for first in (range(1, every + 1) if calendar.stagger else [every])
        for weekday in calendar.weekdays
    ]
    even = [days for n in sorted(calendar.visits_per_week) for days in calendar.evenly_spaced(n)]
    found: dict[tuple[frozenset[Weekday], int, int], Pattern] = {}
    for pattern in [*daily, *single, *map(calendar.weekly, [*calendar.day_sets, *even])]:
        found.setdefault(_identity(pattern), pattern)
    return found


@cache
def _patterns(calendar: Calendar) -> tuple[Pattern, ...]:
    return tuple(_by_identity(calendar).values())


@dataclass(frozen=True, eq=False)
class DayClasses:
    """The year's delivery days, merged where the same patterns deliver on them."""

    days: tuple[tuple[Day, ...], ...]
    """The days of each class, in date order. They share one weekday."""
    delivers: np.ndarray
    """Booleans `[pattern, class]`."""

    @property
    def sizes(self) -> np.ndarray:
        return np.array([len(days) for days in self.days])

    @cached_property
    def is_peak(self) -> np.ndarray:
        """Classes whose patterns no other class includes: the paper's coinciding sets `F_j`.

        A load, stop or cluster rule that holds on these holds on every day.
        """
        delivers = self.delivers.astype(np.int64)
        within = delivers.T @ delivers == delivers.sum(axis=0)[:, None]
        strictly_within = within & ~within.T
        repeats_earlier = np.tril(within & within.T, k=-1)
        return ~(strictly_within | repeats_earlier).any(axis=1)

    @property
    def peak_share(self) -> np.ndarray:
        """By pattern: the share of the peak classes on which it delivers."""
        return self.delivers[:, self.is_peak].mean(axis=1)


@lru_cache(maxsize=64)
def day_classes(patterns: tuple[Pattern, ...]) -> DayClasses:
    """Merge the days of each weekday on which the same patterns deliver."""
    delivering: dict[Day, list[int]] = {}
    for index, pattern in enumerate(patterns):
        for day in pattern.days:
            delivering.setdefault(day, []).append(index)
    classes: dict[tuple[Weekday, tuple[int, ...]], list[Day]] = {}
    for day in sorted(delivering, key=lambda day: day.number):
        classes.setdefault((day.weekday, tuple(delivering[day])), []).append(day)
    delivers = np.zeros((len(patterns), len(classes)), dtype=bool)
    for column, (_, members) in enumerate(classes):
        delivers[list(members), column] = True
    return DayClasses(tuple(map(tuple, classes.values())), delivers)
