"""Hours that pass midnight, put on the one clock by which a day is reckoned: 02:00 as 26:00."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeVar

from fleetx.problem.calendar import WEEKDAYS
from fleetx.problem.opening_hours import merged, week_of
from fleetx.problem.records import Customer, Depot, Place
from fleetx.problem.times import DAY, Window, short_text, window_of

AnyPlace = TypeVar("AnyPlace", bound=Place)


def passes_midnight(place: Place) -> bool:
    """Whether it is written so that it closes before it opens, or at 00:00 as it opens."""
    return (
        bool(place.opens and place.closes) and place.window[1] != window_of(None, place.closes)[1]
    )


def on_one_clock(place: AnyPlace, days: int = 0) -> AnyPlace:
    """With its hours as that many days later."""
    if not days and not passes_midnight(place):
        return place
    opens, closes = (time + days * DAY for time in place.window)
    if passes_midnight(place) and closes == math.inf:
        return place.model_copy(update={"opens": None, "closes": None})
    hours = {"opens": place.opens and short_text(max(opens, 0))}
    return place.model_copy(update=hours | {"closes": place.closes and short_text(closes)})


def within_shifts(customer: Customer, depots: Sequence[Depot]) -> Customer:
    """Its hours come round each day. It gets those that lie most within a depot's.

    Under a depot that closes at 30:00 the user keeps the clock, so hours that meet the shift stay.
    """
    (opens, closes), shifts = customer.window, [depot.window for depot in depots]
    nights = night_shifts(shifts)
    shared = {0: overlap(customer.window, shifts)}
    if shared[0] >= 0 and not any(map(passes_midnight, depots)):
        return on_one_clock(customer)
    if nights and customer.opens and opens == 0 and DAY - 1 <= closes <= DAY:
        return customer.model_copy(update={"opens": None, "closes": None})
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


@lru_cache(maxsize=20_000)
def windows_by_shift(
    opening_hours: str, shifts: tuple[Window, ...]
) -> dict[str, tuple[Window, ...]]:
    """By the weekday on which a shift starts.

    A night shift meets the next morning's hours too. Hours that pass midnight count for the next
    day only if their own day's shifts miss them.
    """
    week, nights, found = week_of(opening_hours).windows, night_shifts(shifts), {}
    for n, weekday in enumerate(WEEKDAYS):
        later = ((opens + DAY, closes + DAY) for opens, closes in week[(n + 1) % len(week)])
        missed = (own for own in week[n - 1] if own[1] > DAY and overlap(own, shifts) < 0)
        earlier = ((max(opens - DAY, 0), closes - DAY) for opens, closes in missed)
        found[str(weekday)] = merged(
            [*earlier, *week[n], *(w for w in later if overlap(w, nights) > 0)]
        )
    return found


def night_shifts(shifts: Sequence[Window]) -> list[Window]:
    """Those that end after midnight."""
    return [shift for shift in shifts if DAY < shift[1] < math.inf]


def overlap(window: Window, shifts: Sequence[Window]) -> float:
    """The most minutes that it shares with one of the shifts. Negative if it meets none."""
    shared = (min(window[1], end) - max(window[0], start) for start, end in shifts)
    return max(shared, default=-1)
