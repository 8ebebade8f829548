"""Breaks, and several windows a day. Segments give a lower bound, and labels the shortest day.

A problem without them has `doors` of None, so Numba drops each branch that leads here.
"""

from math import ceil, inf
from typing import NamedTuple

import numpy as np

from fleetx.exact.search.kernel.data.time import NEVER
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.roads import km_between, minutes_between
from fleetx.exact.search.kernel.segments import Segment
from fleetx.exact.search.kernel.state import State, home_node
from fleetx.prepare.doors import Doors
from fleetx.problem.times import TIME_TOLERANCE
from fleetx.runtime.jit import as_int, inlined, step

SLACK = TIME_TOLERANCE / 2
# How many of these a stop offers: no break, one before it, one after it, and both.
NO_BREAK = 1
AT_A_RELOAD = 2
AT_A_CUSTOMER = 4


class Stop(NamedTuple):
    """What a label passes through on its way to the next."""

    way: float
    """The minutes of driving there."""
    stay: float
    left: float
    """The work that the day still has, from the start of that drive."""
    rest: float
    """The length of a break."""
    choices: int
    """`NO_BREAK`, `AT_A_RELOAD` or `AT_A_CUSTOMER`."""


@inlined
def within(windows: np.ndarray, minutes: float, earliest: float, latest: float) -> Segment:
    """A stop, open from the first to the last of its windows that can serve between these times."""
    first = 0
    last = len(windows) - 1
    while first < last and windows[first, 1] + SLACK < earliest:
        first += 1
    while last > first and windows[last, 0] > latest + SLACK:
        last -= 1
    return Segment(minutes, 0.0, windows[first, 0], windows[last, 1])


@inlined
def fewest_breaks(doors: Doors, kind: int, work: float) -> int:
    return max(ceil(work / (doors.most_work[kind] + SLACK)) - 1, 0)


@inlined
def with_breaks(doors: Doors, kind: int, work: float) -> float:
    return work + doors.break_minutes[kind] * fewest_breaks(doors, kind, work)


@inlined
def is_unsure(doors: Doors, data: Instance, kind: int, work: float, longest: float) -> bool:
    """Whether a day may be longer than its segments and `fewest_breaks` show.

    With no windows, each break can be put off until less than the `longest` piece of work is left.
    """
    most = doors.most_work[kind]
    breaks = fewest_breaks(doors, kind, work)
    if breaks == 0:
        return doors.windows.shape[2] > 1
    return data.time.has_windows or work > most + breaks * (most - longest)


@step
def longest_piece(data: Instance, state: State, vehicle: int, day: int) -> float:
    """The most work that no break can part: a stop, or a drive with the reload before it."""
    shift = state.shifts[vehicle, day]
    count = data.customers.size
    node = home_node(state, vehicle)
    longest = reload = 0.0
    for turn in range(shift.stops + shift.trips + 1):
        node = as_int(state.nodes[node, day].after)
        longest = max(longest, reload + state.nodes[node, day].way)
        reload = 0.0
        if node < count:
            longest = max(longest, state.customers[node].stay)
        elif turn:
            reload = data.time.reload_minutes[state.vehicles[vehicle].kind]
    return longest


@step
def shortest_day(
    doors: Doors, data: Instance, state: State, day_of: tuple[int, int, float], gap: int, more: int
) -> tuple[float, float]:
    """For a vehicle, a day and its work: the least length, or else the minutes that are lacking.

    Behind the node `gap` come so many `more` nodes: the visit at hand, and before it a reload.
    """
    vehicle, day, left = day_of
    kind = state.vehicles[vehicle].kind
    shift = state.shifts[vehicle, day]
    home = data.fleet.home[kind]
    reload = data.time.reload_minutes[kind]

    # The day starts with a loading's time in hand, since its first loading takes none.
    labels = state.labels
    first = labels[0, 0]
    first.busy = first.work = -reload
    first.ready = data.time.window[home, 0] - reload
    first.latest = NEVER
    left += reload
    size = as_int(1)

    node = home_node(state, vehicle)
    place = home
    steps = shift.stops + shift.trips + 1 + more
    for turn in range(steps):
        origin = place
        place = home
        stay = reload
        if node == gap and more:
            more -= 1
            if not more:
                place = state.move.customer + 1
                stay = state.move.stay
        else:
            node = as_int(state.nodes[node, day].after)
            if node < data.customers.size:
                place = node + 1
                stay = state.customers[node].stay
        km = km_between(data.roads, origin, place)
        way = minutes_between(doors, data.roads, origin, place, km)
        if place != home:
            choices = AT_A_CUSTOMER
        else:
            choices = AT_A_RELOAD if 0 < turn < steps - 1 else NO_BREAK
        # Nothing is loaded at the day's end.
        stop = Stop(
            way, stay if turn < steps - 1 else 0.0, left, doors.break_minutes[kind], choices
        )
        windows = doors.windows[place, data.calendar.weekday[day]]
        most = doors.most_work[kind] + SLACK
        size, lack = _extend(labels[turn % 2, :size], labels[1 - turn % 2], stop, windows, most)
        if size == 0:
            return 0.0, lack + TIME_TOLERANCE
        left -= way + stay
    least = inf
    for label in labels[steps % 2, :size]:
        least = min(least, max(label.busy, label.ready - label.latest))
    return least, 0.0


@inlined
def _extend(
    labels: np.ndarray, into: np.ndarray, stop: Stop, windows: np.ndarray, most: float
) -> tuple[int, float]:
    """Through a stop, with each window and each break. Returns how many, and the least lack."""
    way, stay, left, rest, choices = stop
    size = as_int(0)
    lack = inf
    closes = windows[len(windows) - 1, 1] + SLACK
    for label in labels:
        for choice in range(choices if label.work + left > most else NO_BREAK):
            before = rest * (choice & 1)
            after = rest * (choice >> 1)
            work = (0.0 if before else label.work + way) + stay
            busy = label.busy + way + before
            ready = label.ready + way + before
            over = max(max(label.work + way, work) - most, ready - closes)
            lack = min(lack, over)
            if over > 0:
                continue
            if after:
                work = 0.0
            if work + left - way - stay <= most:
                work = -NEVER  # It needs no further break, and all such labels are alike in that.
            for n in range(len(windows)):
                if ready <= windows[n, 1] + SLACK:
                    latest = min(label.latest, windows[n, 1] - busy)
                    ends = max(ready, windows[n, 0]) + stay + after
                    size = _add(into, size, (busy + stay + after, ends, latest, work))
                    if latest == label.latest:
                        break  # A later window could only end later.
    return size, lack


@inlined
def _add(labels: np.ndarray, size: int, new: tuple) -> int:
    """Unless another is as good in every way. Those that it beats make way."""
    busy, ready, latest, work = new
    for old in labels[:size]:
        is_as_soon = old.busy <= busy + 1e-9 and old.ready <= ready + 1e-9
        if is_as_soon and old.latest >= latest - 1e-9 and old.work <= work:
            return size
    kept = 0
    for n in range(size):
        old = labels[n]
        is_sooner = old.busy < busy - 1e-9 or old.ready < ready - 1e-9
        if is_sooner or old.latest > latest + 1e-9 or old.work < work:
            labels[kept] = old
            kept += 1
    label = labels[min(kept, len(labels) - 1)]
    label.busy, label.ready, label.latest, label.work = new
    return min(kept + 1, len(labels))
