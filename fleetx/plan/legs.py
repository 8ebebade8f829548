"""A day's legs, and the windows and breaks that make it shortest."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from operator import le
from typing import NamedTuple

from fleetx.problem.times import TIME_TOLERANCE, Window


class Leg(NamedTuple):
    """The way to a customer, or back to the depot, and the time there, in the order of the day."""

    customer: str | None
    km: float
    drive: float
    windows: tuple[Window, ...]
    stay: float
    setup: float = 0
    break_before: float = 0
    break_after: float = 0


class _Label(NamedTuple):
    """One way through the day so far. From a start at `t`, it ends at `max(t + busy, ready)`."""

    busy: float
    ready: float
    spare: float
    """Minus the latest start that keeps its windows, so that less is better here too."""
    work: float
    """Since the last break; minus infinity once no other is needed."""
    longest: float
    """Its longest work without a break. It decides between equals, so breaks come midway."""
    legs: tuple[Leg, ...]


def settled(legs: Sequence[Leg], opens: float, rest: float, most_work: float) -> Sequence[Leg]:
    """Each with one window, and with breaks of `rest` minutes. The depot `opens` at that time.

    It is exact, by label setting. A day that must break a rule does so where nothing else is left.
    """
    left = sum(leg.drive + leg.setup + leg.stay for leg in legs)
    if left <= most_work and all(len(leg.windows) == 1 for leg in legs):
        return legs
    return _shortest(tuple(legs), opens, rest, most_work, left)


# A plan's days are driven again for its stop order, its check and its results.
@lru_cache(maxsize=20_000)
def _shortest(
    legs: tuple[Leg, ...], opens: float, rest: float, most_work: float, left: float
) -> tuple[Leg, ...]:
    """`left` is the work that is still to do."""
    most_work += TIME_TOLERANCE
    labels = [_Label(busy=0, ready=opens, spare=-math.inf, work=0, longest=0, legs=())]
    for leg in legs:
        ways = [way for label in labels for way in _ways(label, leg, left, rest, most_work)]
        least_fault = min(fault for fault, _ in ways)
        labels = _undominated([label for fault, label in ways if fault == least_fault])
        left = left - leg.drive - leg.setup - leg.stay
    return min(labels, key=_rank).legs


def _undominated(labels: list[_Label]) -> list[_Label]:
    """One is dropped if another is as good in `busy`, `ready`, `spare` and `work`."""
    kept: list[_Label] = []
    for label in sorted(labels, key=lambda label: label[:5]):
        if not any(all(map(le, other[:4], label[:4])) for other in kept):
            kept.append(label)
    return kept


def _rank(label: _Label) -> tuple[float, float, float]:
    return round(max(label.busy, label.ready + label.spare), 7), label.busy, label.longest


def _ways(
    label: _Label, leg: Leg, left: float, rest: float, most_work: float
) -> Iterator[tuple[tuple[float, float], _Label]]:
    """Each way through this leg, after its minutes of unbroken work and of lateness too many."""
    choices = (0, rest) if label.work + left > most_work else (0,)
    way = leg.drive + leg.setup
    left = left - leg.drive - leg.setup - leg.stay
    for before in choices:
        busy = label.busy + way + before
        ready = label.ready + way + before
        worked = (0 if before else label.work + way) + leg.stay
        longest = max(label.work + way, worked)
        # At the depot, a break comes before the reload.
        for after in choices if leg.customer else (0,):
            work = 0 if after else worked
            ends = max(label.longest, longest)
            if work + left <= most_work:
                ends = max(ends, work + left)
                work = -math.inf
            for opens, closes in leg.windows:
                faults = max(longest - most_work, 0), max(ready - closes - TIME_TOLERANCE, 0)
                stay = leg.stay + after
                spare = max(label.spare, busy - closes)
                # Equal times that were summed in another order must stay equal.
                times = round(busy + stay, 8), round(max(ready, opens) + stay, 8), round(spare, 8)
                chosen = Leg(*leg[:3], ((opens, closes),), leg.stay, leg.setup, before, after)
                yield faults, _Label(*times, work, ends, (*label.legs, chosen))
