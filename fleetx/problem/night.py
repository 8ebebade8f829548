"""Hours that pass midnight, put on the one clock by which a day is reckoned: 02:00 as 26:00."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeVar

from fleetx.problem.calendar import WEEKDAYS
from fleetx.problem.opening_hours import week_of
from fleetx.problem.opening_hours.spans import merged
from fleetx.problem.records import Customer, Depot, Place
from fleetx.problem.times import DAY, Window, short_text, window_of

AnyPlace = TypeVar("AnyPlace", bound=Place)
_ALWAYS_OPEN: dict[str, str | None] = {"opens": None, "closes": None}


def passes_midnight(place: Place) -> bool:
    """Whether it is written so that it closes before it opens, or is open round the clock."""
    if not (place.opens and place.closes):
        return False
    return _window(place)[1] != window_of(None, place.closes)[1]


def _window(place: Place) -> Window:
    """A customer may have an appointment, but a depot that closes as it opens never shuts."""
    opens, closes = place.window
    is_round_the_clock = isinstance(place, Depot) and place.opens and opens == closes
    return opens, closes + DAY if is_round_the_clock else closes


def on_one_clock(place: AnyPlace, days: int = 0) -> AnyPlace:
    """With its hours as that many days later."""
    if not days and not passes_midnight(place):
        return place
    opens, closes = (time + days * DAY for time in _window(place))
    if passes_midnight(place) and closes == math.inf:
        return place.model_copy(update=_ALWAYS_OPEN)
    hours = {"opens": place.opens and short_text(max(opens, 0))}
    return place.model_copy(update=hours | {"closes": place.closes and short_text(closes)})


def within_shifts(customer: Customer, depots: Sequence[Depot]) -> Customer:
    """Its hours come round each day. It gets those that lie within a depot's.

    Hours that meet the shifts twice become `opening_hours`, which can hold both stretches.
    Under a depot that closes at 30:00 the user keeps the clock, so hours that meet the shift stay.
    """
    (opens, closes), shifts = customer.window, [_window(depot) for depot in depots]
    nights = night_shifts(shifts)
    shared = {0: overlap(customer.window, shifts)}
    is_by_the_wall = any(map(passes_midnight, depots))
    is_all_day = customer.opens and opens == 0 and DAY - 1 <= closes <= DAY
    comes_round = is_by_the_wall or passes_midnight(customer)
    if comes_round and not is_all_day and _meets_twice(customer, shifts):
        hours = f"{customer.opens}-{customer.closes}"
        return customer.model_copy(update=_ALWAYS_OPEN | {"opening_hours": hours})
    if shared[0] >= 0 and not is_by_the_wall:
        return on_one_clock(customer)
    if nights and is_all_day:
        return customer.model_copy(update=_ALWAYS_OPEN)
    if not customer.closes:
        # To open at 02:00 means later that night, unless a depot is at work by then.
        is_later = all(opens < start and opens + DAY <= end for start, end in shifts)
        return on_one_clock(customer, int(bool(nights and opens and is_later)))
    if customer.opens or shared[0] < 0:
        shared[1] = overlap((opens + DAY if customer.opens else 0, closes + DAY), nights)
    if passes_midnight(customer) and shared[0] < 0:
        shared[-1] = overlap((0, closes - DAY), shifts)
    best = max(shared, key=shared.__getitem__)
    return on_one_clock(customer, best if shared[best] >= 0 else 0)


def _meets_twice(customer: Customer, shifts: Sequence[Window]) -> bool:
    opens, closes = customer.window
    if not (customer.opens and customer.closes and opens < DAY and opens < closes <= 2 * DAY):
        return False
    stretches = (
        overlap((opens - DAY, closes - DAY), _stated(shifts)),
        overlap((opens, closes), shifts),
        overlap((opens + DAY, closes + DAY), night_shifts(shifts)),
    )
    return sum(minutes > 0 for minutes in stretches) > 1


@lru_cache(maxsize=20_000)
def windows_by_shift(
    opening_hours: str, shifts: tuple[Window, ...]
) -> dict[str, tuple[Window, ...]]:
    """By the weekday on which a shift starts.

    A night shift meets the next morning's hours too. Hours that pass midnight count for the next
    day as well, if a depot is at work by then or they run on into that day's own.
    """
    week, nights, found = week_of(opening_hours).windows, night_shifts(shifts), {}
    for n, weekday in enumerate(WEEKDAYS):
        tomorrow = ((opens + DAY, closes + DAY) for opens, closes in week[(n + 1) % len(week)])
        later = [window for window in tomorrow if overlap(window, nights) > 0]
        last_night = [(max(a - DAY, 0), b - DAY) for a, b in week[n - 1] if b > DAY]
        earlier = [w for w in last_night if overlap(w, [*_stated(shifts), *week[n]]) >= 0]
        found[str(weekday)] = merged([*earlier, *week[n], *later])
    return found


def _stated(shifts: Sequence[Window]) -> list[Window]:
    """A depot with no hours serves the small hours at the end of the day before."""
    return [shift for shift in shifts if shift != (0, math.inf)]


def night_shifts(shifts: Sequence[Window]) -> list[Window]:
    """Those that end after midnight."""
    return [shift for shift in shifts if DAY < shift[1] < math.inf]


def overlap(window: Window, shifts: Sequence[Window]) -> float:
    """The most minutes that it shares with one of the shifts. Negative if it meets none."""
    shared = (min(window[1], end) - max(window[0], start) for start, end in shifts)
    return max(shared, default=-1)
