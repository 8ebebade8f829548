"""Which of a customer's hours a depot's shift meets, where either passes midnight."""

import math
from collections.abc import Sequence
from functools import lru_cache

from fleetx.problem.calendar import WEEKDAYS
from fleetx.problem.opening_hours import week_of
from fleetx.problem.opening_hours.spans import merged
from fleetx.problem.times import DAY, Window


@lru_cache(maxsize=20_000)
def windows_by_shift(
    opening_hours: str, shifts: tuple[Window, ...]
) -> dict[str, tuple[Window, ...]]:
    """By the weekday on which a shift starts.

    A night shift meets the next morning's hours too. Hours that pass midnight count for the next
    day as well, if a depot is at work by then or they run on into that day's own.
    """
    week = week_of(opening_hours).windows
    nights = night_shifts(shifts)
    found = {}
    for n, weekday in enumerate(WEEKDAYS):
        tomorrow = ((opens + DAY, closes + DAY) for opens, closes in week[(n + 1) % len(week)])
        later = [window for window in tomorrow if overlap(window, nights) > 0]
        last_night = [(max(a - DAY, 0), b - DAY) for a, b in week[n - 1] if b > DAY]
        earlier = [w for w in last_night if overlap(w, [*stated_shifts(shifts), *week[n]]) >= 0]
        found[str(weekday)] = merged([*earlier, *week[n], *later])
    return found


def stated_shifts(shifts: Sequence[Window]) -> list[Window]:
    """A depot with no hours serves the small hours at the end of the day before."""
    return [shift for shift in shifts if shift != (0, math.inf)]


def night_shifts(shifts: Sequence[Window]) -> list[Window]:
    """Those that end after midnight."""
    return [shift for shift in shifts if DAY < shift[1] < math.inf]


def overlap(window: Window, shifts: Sequence[Window]) -> float:
    """The most minutes that it shares with one of the shifts. Negative if it meets none."""
    shared = (min(window[1], end) - max(window[0], start) for start, end in shifts)
    return max(shared, default=-1)
