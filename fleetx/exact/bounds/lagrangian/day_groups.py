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

    @property
    def deliveries(self) -> np.ndarray:
        return self.visits.sum(axis=1)

    def least(self, values: np.ndarray) -> np.ndarray:
        return least_by_choice(values, self.of_pattern)


def day_groups(services: Services) -> DayGroups:
    days = services.days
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
        member = np.array([[other == offer for other in offers] for offer in dict.fromkeys(offers)])
        if len(member) <= LAGRANGIAN.most_day_groups:
            break
    visits = (days.delivers * days.sizes) @ member.T
    visits, of_pattern = np.unique(visits, axis=0, return_inverse=True)
    return DayGroups(member @ days.sizes, visits, of_pattern.ravel())
