"""Two views of a vehicle's year that forget enough of the calendar to give a bound.

In both, a vehicle is one route for each weekday, a route is a knapsack, and a customer is served
by one of a few *choices*. Every real plan is a solution of either view, at no higher cost.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from fleetx.prepare.services import Services


@dataclass(frozen=True, eq=False)
class View:
    of_pattern: np.ndarray
    """Each pattern's choice."""
    deliveries: np.ndarray
    """By choice: how many it makes in a year."""
    coverage: np.ndarray
    """By choice: the share of a year that one place on a route serves; 0 if it needs no place."""
    trips: np.ndarray
    """By schedule: the days a year on which such a route goes out."""
    offers: np.ndarray
    """Booleans `[schedule, choice]`."""
    whole_routes: bool
    """Whether a real plan uses each route a whole number of times."""
    lossless: bool
    """Whether whole routes always make a real plan, patterns of several weekdays aside."""

    def least(self, values: np.ndarray) -> np.ndarray:
        return least_by_choice(values, self.of_pattern)

    def allows(self, allowed: np.ndarray) -> np.ndarray:
        """From `allowed[..., pattern]`, whether any of each choice's patterns is."""
        return ~self.least(~allowed)


def least_by_choice(values: np.ndarray, of_pattern: np.ndarray) -> np.ndarray:
    """From `values[..., pattern]`, the least among each choice's patterns."""
    choices = range(of_pattern.max() + 1)
    return np.stack([values[..., of_pattern == n].min(axis=-1) for n in choices], axis=-1)


def views_of(services: Services) -> list[View]:
    """The views worth trying. The one with the higher pooled bound is solved."""
    if any(pattern.lead < pattern.every_weeks for pattern in services.patterns):
        return [_average_week(services)]
    peak = _peak_week(services)
    return [peak] if peak.lossless else [peak, _average_week(services)]


def _average_week(services: Services) -> View:
    """Each day is packed on its own, as if a customer's deliveries could fall on any days.

    A route stands for a like day in each week, so that routes may be used in fractions.
    """
    deliveries, of_pattern = np.unique(services.deliveries, return_inverse=True)
    return View(
        of_pattern=of_pattern,
        deliveries=deliveries,
        coverage=services.span.length / deliveries,
        trips=np.array([services.span.length]),
        offers=np.ones((1, len(deliveries)), dtype=bool),
        whole_routes=False,
        lossless=False,
    )


def _peak_week(services: Services) -> View:
    """Only the week in which most patterns meet is packed. On the paper's calendar, all do.

    A route's *schedule* is the set of weeks in which it goes out. A pattern of several weekdays
    is covered in equal parts by as many routes.
    """
    keys = [(frozenset(pattern.weeks), len(pattern.weekdays)) for pattern in services.patterns]
    choices = list(dict.fromkeys(keys))
    week_sets = list(dict.fromkeys(weeks for weeks, _ in choices))
    year = services.span.weeks
    peak = max(year, key=lambda week: sum(len(weeks) for weeks in week_sets if week in weeks))
    meeting = [weeks for weeks in week_sets if peak in weeks]
    unions = (frozenset().union(*picked) for picked in product(*([r, ()] for r in meeting)))
    schedules = sorted(set(unions) - {frozenset()}, key=lambda weeks: (-len(weeks), sorted(weeks)))
    return View(
        of_pattern=np.array([choices.index(key) for key in keys]),
        deliveries=np.array([len(weeks) * days for weeks, days in choices]),
        coverage=np.array([(peak in weeks) / days for weeks, days in choices]),
        trips=np.array([len(schedule) for schedule in schedules]),
        offers=np.array([[peak in w and w <= s for w, _ in choices] for s in schedules]),
        whole_routes=True,
        lossless=len(meeting) == len(week_sets),
    )
