"""Hours that pass midnight, put on the one clock by which a day is reckoned: 02:00 as 26:00."""

import math
from collections.abc import Sequence
from typing import TypeVar

from fleetx.problem.night import night_shifts, overlap, stated_shifts
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer, Depot, Place
from fleetx.problem.times import DAY, Window, short_text, window_of

AnyPlace = TypeVar("AnyPlace", bound=Place)
_HOURS = ("opens", "closes", "opening_hours")
_ALWAYS_OPEN: dict[str, str | None] = {"opens": None, "closes": None}


def with_hours_on_one_clock(problem: Problem) -> Problem:
    depots = problem.all_depots
    # Customers have few distinct hours, so one of each kind is asked.
    samples = {(c.opens, c.closes): c for c in problem.customers if c.opens or c.closes}
    restated = {}
    for hours, sample in samples.items():
        moved = _within_shifts(sample, depots)
        if moved is not sample:
            restated[hours] = {key: getattr(moved, key) for key in _HOURS}

    changes: dict[str, object] = {}
    if restated:
        changes["customers"] = tuple(
            customer.model_copy(update=restated[customer.opens, customer.closes])
            if (customer.opens, customer.closes) in restated
            else customer
            for customer in problem.customers
        )
    if problem.depots and any(map(_passes_midnight, problem.depots)):
        changes["depots"] = tuple(map(_on_one_clock, problem.depots))
    if problem.depot and _passes_midnight(problem.depot):
        depot = _on_one_clock(problem.depot)
        # One that only says that it is always open says nothing.
        changes["depot"] = None if depot == Depot() else depot
    return problem.model_copy(update=changes) if changes else problem


def _passes_midnight(place: Place) -> bool:
    """Whether it is written so that it closes before it opens, or is open round the clock."""
    if not (place.opens and place.closes):
        return False
    return _window(place)[1] != window_of(None, place.closes)[1]


def _window(place: Place) -> Window:
    """A customer may have an appointment, but a depot that closes as it opens never shuts."""
    opens, closes = place.window
    is_round_the_clock = isinstance(place, Depot) and place.opens and opens == closes
    return opens, closes + DAY if is_round_the_clock else closes


def _on_one_clock(place: AnyPlace, days: int = 0) -> AnyPlace:
    """With its hours as that many days later."""
    if not days and not _passes_midnight(place):
        return place
    opens, closes = (time + days * DAY for time in _window(place))
    if _passes_midnight(place) and closes == math.inf:
        return place.model_copy(update=_ALWAYS_OPEN)
    hours = {"opens": place.opens and short_text(max(opens, 0))}
    return place.model_copy(update=hours | {"closes": place.closes and short_text(closes)})


def _within_shifts(customer: Customer, depots: Sequence[Depot]) -> Customer:
    """Its hours come round each day. It gets those that lie within a depot's.

    Hours that meet the shifts twice become `opening_hours`, which can hold both stretches.
    Under a depot that closes at 30:00 the user keeps the clock, so hours that meet the shift stay.
    """
    opens, closes = customer.window
    shifts = [_window(depot) for depot in depots]
    nights = night_shifts(shifts)
    # By how many days later its hours are taken: the minutes that they share with a shift.
    shared = {0: overlap(customer.window, shifts)}
    is_by_the_wall = any(map(_passes_midnight, depots))
    is_all_day = customer.opens and opens == 0 and DAY - 1 <= closes <= DAY
    comes_round = is_by_the_wall or _passes_midnight(customer)
    if comes_round and not is_all_day and _meets_twice(customer, shifts):
        hours = f"{customer.opens}-{customer.closes}"
        return customer.model_copy(update=_ALWAYS_OPEN | {"opening_hours": hours})
    if shared[0] >= 0 and not is_by_the_wall:
        return _on_one_clock(customer)
    if nights and is_all_day:
        return customer.model_copy(update=_ALWAYS_OPEN)
    if not customer.closes:
        # To open at 02:00 means later that night, unless a depot is at work by then.
        is_later = all(opens < start and opens + DAY <= end for start, end in shifts)
        return _on_one_clock(customer, days=1 if nights and opens and is_later else 0)
    if customer.opens or shared[0] < 0:
        shared[1] = overlap((opens + DAY if customer.opens else 0, closes + DAY), nights)
    # Hours that end at midnight leave nothing for the morning, and 00:00-00:00 is always open.
    if _passes_midnight(customer) and closes > DAY and shared[0] < 0:
        shared[-1] = overlap((0, closes - DAY), shifts)
    best = max(shared, key=shared.__getitem__)
    return _on_one_clock(customer, days=best if shared[best] >= 0 else 0)


def _meets_twice(customer: Customer, shifts: Sequence[Window]) -> bool:
    opens, closes = customer.window
    if not (customer.opens and customer.closes and opens < DAY and opens < closes <= 2 * DAY):
        return False
    stretches = (
        overlap((opens - DAY, closes - DAY), stated_shifts(shifts)),
        overlap((opens, closes), shifts),
        overlap((opens + DAY, closes + DAY), night_shifts(shifts)),
    )
    return sum(minutes > 0 for minutes in stretches) > 1
