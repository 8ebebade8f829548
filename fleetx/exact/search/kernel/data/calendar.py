"""The days on which each pattern delivers.

A *day* here is a class of days on which the same patterns deliver. A *part* is a run of a
pattern's days that one vehicle must serve: all of them, or one weekday's with `same_vehicle` off.
"""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.kernel.data.customers import starts_of
from fleetx.prepare.services import Services
from fleetx.prepare.travel import Travel

PART = np.dtype(
    [
        ("first", "u4"),  # Its days are `Calendar.days[first:end]`.
        ("end", "u4"),
        ("weekday", "u4"),  # `Calendar.weekdays` if it has several.
        ("days", "f4"),  # How many days of the year they stand for.
    ],
    align=True,
)


class Calendar(NamedTuple):
    deliveries: np.ndarray
    """By pattern: how many it makes in a year."""
    peak_share: np.ndarray
    """By pattern: the share of the peak days on which it delivers."""
    days: np.ndarray
    """The days of all patterns, end to end."""
    days_start: np.ndarray
    """Pattern `f` delivers on `days[days_start[f]:days_start[f + 1]]`."""
    parts: np.ndarray
    """The `PART`s of all patterns, end to end."""
    parts_start: np.ndarray
    """Pattern `f` has `parts[parts_start[f]:parts_start[f + 1]]`."""
    is_split: bool
    """Whether any pattern has several parts, so that a customer may have several vehicles."""
    day_count: np.ndarray
    """By day: how many days of the year it stands for."""
    weight: np.ndarray
    """By day: that of its faults. Without shifts only peak days have any: they are the fullest."""
    weekday: np.ndarray
    """By day: the number of its weekday."""
    weekdays: int
    """How many weekdays there are."""


def calendar_of(services: Services, travel: Travel) -> Calendar:
    days = services.days
    weekday = np.array([services.weekdays.index(alike[0].weekday) for alike in days.days])
    runs_by_pattern = [
        _runs(delivers, weekday, travel.days.same_vehicle) for delivers in days.delivers
    ]
    all_days: list[int] = []
    parts = []
    for runs in runs_by_pattern:
        for run in runs:
            its_weekday = len(services.weekdays) if np.ptp(weekday[run]) else weekday[run[0]]
            first = len(all_days)
            parts.append((first, first + len(run), its_weekday, days.sizes[run].sum()))
            all_days += run.tolist()
    weight = days.sizes if travel.has_shifts else days.is_peak
    return Calendar(
        deliveries=services.deliveries.astype(float),
        peak_share=days.peak_share,
        days=np.array(all_days, np.uint32),
        days_start=starts_of(days.delivers.sum(axis=1)),
        parts=np.array(parts, PART),
        parts_start=starts_of(np.array([len(runs) for runs in runs_by_pattern])),
        is_split=len(parts) > len(runs_by_pattern),
        day_count=days.sizes.astype(float),
        weight=weight / weight.sum(),
        weekday=weekday,
        weekdays=len(services.weekdays),
    )


def _runs(delivers: np.ndarray, weekday: np.ndarray, same_vehicle: bool) -> list[np.ndarray]:
    """The days of each part of one pattern, weekday by weekday."""
    runs = [np.flatnonzero(delivers & (weekday == n)) for n in np.unique(weekday[delivers])]
    return [np.concatenate(runs)] if same_vehicle else runs
