"""The waits between a customer's deliveries, found by walking through the working days."""

from functools import cache
from itertools import combinations

from tests.oracles.day_clock import windows_of

WEEK = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@cache
def longest_wait(working, days):
    longest = waited = 0
    for day in sorted(working, key=WEEK.index) * 2:
        waited = 1 if day in days else waited + 1
        longest = max(longest, waited)
    return longest


def evenly(working, visits, among):
    sets = list(combinations(among, visits))
    waits = [longest_wait(working, days) for days in sets]
    return [days for days, wait in zip(sets, waits, strict=True) if wait == min(waits)]


def is_open(customer, day):
    return day in (customer.weekdays or WEEK) and bool(windows_of(customer, day))


def weekly_sets(calendar, customer):
    """The sets of weekdays on which the customer may be served every week."""
    working = calendar.weekdays
    if customer.day_sets:
        return list(customer.day_sets)
    if customer.visits_per_week:
        open_days = [day for day in working if is_open(customer, day)]
        return evenly(working, customer.visits_per_week, open_days)
    even = (days for n in calendar.visits_per_week for days in evenly(working, n, working))
    return list(dict.fromkeys([working, *calendar.day_sets, *even]))


def has_storage(calendar, customer, quantity, weekdays):
    """Whether `max_quantity` lasts from each delivery to the next."""
    daily_use = quantity * len(weekdays) / len(calendar.weekdays)
    needed = daily_use * longest_wait(calendar.weekdays, tuple(weekdays))
    return needed <= (customer.max_quantity or needed) * (1 + 1e-8)
