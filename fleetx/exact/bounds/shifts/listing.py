"""Every set of customers that one vehicle can serve in a day, by label setting.

Each customer gets its smallest delivery here. Labels grow by one stop at a time, all at once.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from fleetx.exact.bounds.shifts.day import Day
from fleetx.problem.schema import LOAD_TOLERANCE
from fleetx.problem.times import TIME_TOLERANCE

# A label's state. From a start at `t`, it ends at `max(t + BUSY, READY)`. Less is better, so
# SPARE is minus the latest start that keeps its windows.
KM, BUSY, READY, SPARE, TRIPS = range(5)
LOADS = slice(5, None)
# Equal figures that were summed in another order must count as equal.
ROUNDING = 1e-10
LATE = 2 * TIME_TOLERANCE


class Labels(NamedTuple):
    """Days so far, each on leaving its last place."""

    members: np.ndarray
    """`[label, word]`: a bit for each customer."""
    last: np.ndarray
    state: np.ndarray

    def only(self, which: np.ndarray) -> "Labels":
        return Labels(self.members[which], self.last[which], self.state[which])


class Shifts(NamedTuple):
    """Whole days with equally many stops. A set of customers may have several."""

    stops: np.ndarray
    """`[shift, stop]`: the customers, in the order of their numbers."""
    km: np.ndarray
    busy: np.ndarray
    """The minutes of work."""
    minutes: np.ndarray
    """Those and the least of waiting and breaks."""
    trips: np.ndarray


def list_shifts(day: Day, most_labels: int) -> Generator[None, None, list[Shifts] | None]:
    """None if that takes more labels. Any day that keeps the rules is no better than one listed."""
    home = len(day.cluster)
    state = np.zeros((1, LOADS.start + day.visits.share.shape[2]))
    state[0, READY] = day.windows[home, 0, 0]
    state[0, SPARE] = -np.inf
    labels = Labels(np.zeros((1, home // 64 + 1), np.uint64), np.array([home]), state)
    found: list[Shifts] = []
    while True:
        longer = []
        for customer in np.flatnonzero(day.is_served):
            visited = _visit(day, labels, int(customer))
            most_labels -= len(visited.last)
            if most_labels < 0:
                return None
            longer.append(_undominated(visited))
            yield
        if not any(len(part.last) for part in longer):
            return found
        labels = _joined(longer)
        back = _undominated(_return(day, labels))
        found.append(_shifts_of(day, back, stops=len(found) + 1))
        reloaded = back.only(back.state[:, TRIPS] < day.max_trips)
        reloaded.state[:, [BUSY, READY]] += day.reload_minutes
        labels = _joined([labels, reloaded])
        yield


def _visit(day: Day, labels: Labels, customer: int) -> Labels:
    # Most labels are too late, and that is the quickest test.
    arrives = labels.state[:, READY] + day.drive[:, customer][labels.last]
    labels = labels.only(np.flatnonzero(arrives <= day.windows[customer, :, 1].max() + LATE))
    word, place = divmod(customer, 64)
    bit = np.uint64(1 << place)
    share = day.visits.share[customer].min(axis=0)
    may_precede = np.append(day.cluster == day.cluster[customer], True)
    is_new = labels.members[:, word] & bit == 0
    has_room = (labels.state[:, LOADS] + share <= 1 + LOAD_TOLERANCE).all(axis=1)
    labels = labels.only(is_new & has_room & may_precede[labels.last])
    labels = _drive(day, labels, customer, day.visits.shortest_stay[customer])
    labels.members[:, word] |= bit
    labels.state[:, LOADS] += share
    return labels


def _return(day: Day, labels: Labels) -> Labels:
    labels = _drive(day, labels, len(day.cluster), stay=0)
    labels.state[:, TRIPS] += 1
    labels.state[:, LOADS] = 0
    return labels


def _drive(day: Day, labels: Labels, place: int, stay: float) -> Labels:
    """A label for each of the place's windows that is in reach."""
    drive = day.drive[labels.last, place]
    arrives = labels.state[:, READY] + drive
    ways = []
    for opens, closes in dict.fromkeys(map(tuple, day.windows[place])):
        in_time = np.isfinite(drive) & (arrives <= closes + LATE)
        members, last, state = labels.only(in_time)
        state[:, KM] += day.km[last, place]
        state[:, BUSY] += drive[in_time]
        state[:, SPARE] = np.maximum(state[:, SPARE], state[:, BUSY] - closes - LATE)
        state[:, BUSY] += stay
        state[:, READY] = np.maximum(arrives[in_time], opens) + stay
        is_near = state[:, KM] <= day.max_km * (1 + 2 * LOAD_TOLERANCE)
        is_short = _minutes(day, state) <= day.max_minutes + LATE
        ways.append(Labels(members, np.full(len(last), place), state).only(is_near & is_short))
    return _joined(ways)


def _minutes(day: Day, state: np.ndarray) -> np.ndarray:
    """A break may fall into a wait, so only the longer of the two counts."""
    breaks = np.ceil(state[:, BUSY] / (day.most_work + LATE)).clip(1) - 1
    with_breaks = state[:, BUSY] + breaks * day.break_minutes
    return np.maximum(with_breaks, state[:, READY] + state[:, SPARE])


def _joined(parts: list[Labels]) -> Labels:
    return Labels(*map(np.concatenate, zip(*parts, strict=True)))


def _undominated(labels: Labels) -> Labels:
    """Of labels at one place. In each round, the first of each set drops those that it beats.

    Only labels with equally many trips are compared, since larger deliveries may need the room.
    """
    state = labels.state
    sets = np.column_stack([labels.members, state[:, TRIPS].astype(np.uint64)])
    waiting = np.lexsort((state[:, READY], state[:, BUSY], *sets.T))
    is_kept = np.zeros(len(waiting), bool)
    while len(waiting):
        is_first = np.r_[True, (sets[waiting[1:]] != sets[waiting[:-1]]).any(axis=1)]
        firsts = waiting[is_first]
        is_kept[firsts] = True
        rivals = firsts[is_first.cumsum() - 1]
        waiting = waiting[(state[waiting] + ROUNDING < state[rivals]).any(axis=1)]
    return labels.only(is_kept)


def _shifts_of(day: Day, back: Labels, stops: int) -> Shifts:
    bits = np.unpackbits(back.members.astype("<u8").view(np.uint8), axis=1, bitorder="little")
    return Shifts(
        stops=bits.nonzero()[1].reshape(-1, stops),
        km=back.state[:, KM],
        busy=back.state[:, BUSY],
        minutes=_minutes(day, back.state),
        trips=back.state[:, TRIPS],
    )
