"""Days that offer the same services share one row. Any grouping keeps a bound valid."""

from typing import Any, NamedTuple

import numpy as np

from fleetx.exact.bounds.calendar_views import least_by_choice
from fleetx.exact.bounds.tuning import LAGRANGIAN
from fleetx.prepare.services import Services


class DayGroups(NamedTuple):
    """A *choice* stands for the patterns that deliver equally often in each group."""

    sizes: np.ndarray
    """By group: its days."""
    visits: np.ndarray
    """`[choice, group]`."""
    of_pattern: np.ndarray
    """Each pattern's choice."""
    apart: np.ndarray
    """By group: the number by which its weekdays were kept apart from others."""

    @property
    def deliveries(self) -> np.ndarray:
        return self.visits.sum(axis=1)

    def least(self, values: np.ndarray) -> np.ndarray:
        return least_by_choice(values, self.of_pattern)


def day_groups(services: Services, apart: np.ndarray | None = None) -> DayGroups:
    """Weekdays that have different numbers in `apart` share no group."""
    days = services.days
    numbers = np.zeros(len(days.days), int)
    if apart is not None:
        numbers = apart[[services.weekdays.index(first.weekday) for first, *_ in days.days]]
    rhythms = [(p.every_weeks, len(p.weekdays)) for p in services.patterns]
    takers = [hash(column.tobytes()) for column in np.ascontiguousarray(services.allowed.T)]
    labels: list[list[Any]] = [[*zip(rhythms, takers, strict=True)], rhythms]
    if services.changing is not None:
        # Today's days tell the weeks apart, or if that makes too many groups, the weekdays.
        keepers = [hash(column.tobytes()) for column in np.ascontiguousarray(services.changing.T)]
        by_weekday = [(p.every_weeks, p.weekdays) for p in services.patterns]
        labels[:0] = [[*zip(labels[0], keepers, strict=True)], by_weekday]
    for kinds in labels:
        offers = [frozenset(kinds[f] for f in on_day.nonzero()[0]) for on_day in days.delivers.T]
        keys = [*zip(offers, numbers, strict=True)]
        member = np.array([[other == key for other in keys] for key in dict.fromkeys(keys)])
        if len(member) <= LAGRANGIAN.most_day_groups:
            break
    visits = (days.delivers * days.sizes) @ member.T
    visits, of_pattern = np.unique(visits, axis=0, return_inverse=True)
    return DayGroups(
        member @ days.sizes, visits, of_pattern.ravel(), numbers[member.argmax(axis=1)]
    )
