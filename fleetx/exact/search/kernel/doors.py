"""Breaks, and several windows a day. Segments give a lower bound, and labels the shortest day.

A problem without them has `doors` of None, so Numba drops each branch that leads here.
"""

from math import ceil, inf

import numpy as np

from fleetx.exact.search.kernel.instance import NEVER, Instance
from fleetx.exact.search.kernel.roads import km_between, minutes_between
from fleetx.exact.search.kernel.segments import Segment
from fleetx.exact.search.kernel.state import State, home_node
from fleetx.prepare.doors import Doors
from fleetx.problem.times import TIME_TOLERANCE
from fleetx.runtime.jit import as_int, inlined, step

SLACK = TIME_TOLERANCE / 2
# How many of these a stop offers: no break, one before it, one after it, and both.
NO_BREAK, AT_A_RELOAD, AT_A_CUSTOMER = 1, 2, 4


@inlined
def within(windows: np.ndarray, minutes: float, earliest: float, latest: float) -> Segment:
    """A stop, open from the first to the last of its windows that can serve between these times."""
    first, last = 0, len(windows) - 1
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
    most, breaks = doors.most_work[kind], fewest_breaks(doors, kind, work)
    if breaks == 0:
        return doors.windows.shape[2] > 1
    return data.has_windows or work > most + breaks * (most - longest)


@step
def shortest_day(
    doors: Doors, data: Instance, state: State, shift: tuple[int, int, float], gap: int, more: int
) -> tuple[float, float]:
    """For a vehicle, a day and its work: the least length, or else the minutes that are lacking.

    Behind the node `gap` come so many `more` nodes: the visit at hand, and before it a reload.
    """
    vehicle, day, left = shift
    kind, count, labels = state.vehicles[vehicle].kind, len(data.demand), state.labels
    node, home, reload = home_node(state, vehicle), data.home[kind], data.reload_minutes[kind]
    first, place, size, own = labels[0, 0], home, as_int(1), state.shifts[vehicle, day]
    first.busy, first.latest, first.work, left = -reload, NEVER, -reload, left + reload
    first.ready, steps = data.window[home, 0] - reload, own.stops + own.trips + 1 + more
    for turn in range(steps):
        origin = place
        if node == gap and more:
            more -= 1
            place, stay = (home, reload) if more else (state.move.customer + 1, state.move.stay)
        else:
            node = as_int(state.nodes[node, day].after)
            place, stay = (node + 1, state.customers[node].stay) if node < count else (home, reload)
        km = km_between(data.roads, origin, place)
        way = minutes_between(doors, data.roads, origin, place, km)
        if place != home:
            choices = AT_A_CUSTOMER
        else:
            choices = AT_A_RELOAD if 0 < turn < steps - 1 else NO_BREAK
        stop = way, stay * (turn < steps - 1), left, doors.break_minutes[kind], choices
        windows, most = doors.windows[place, data.weekday[day]], doors.most_work[kind] + SLACK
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
    labels: np.ndarray, into: np.ndarray, stop: tuple, windows: np.ndarray, most: float
) -> tuple[int, float]:
    """Through a stop, with each window and each break. Returns how many, and the least lack."""
    way, stay, left, rest, choices = stop
    size, lack = as_int(0), inf
    closes = windows[len(windows) - 1, 1] + SLACK
    for label in labels:
        for choice in range(choices if label.work + left > most else NO_BREAK):
            before, after = rest * (choice & 1), rest * (choice >> 1)
            work = (0.0 if before else label.work + way) + stay
            busy, ready = label.busy + way + before, label.ready + way + before
            over = max(max(label.work + way, work) - most, ready - closes)
            lack, work = min(lack, over), 0.0 if after else work
            work = -NEVER if work + left - way - stay <= most else work
            for n in range(len(windows) * (over <= 0)):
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
            labels[kept], kept = old, kept + 1
    label = labels[min(kept, len(labels) - 1)]
    label.busy, label.ready, label.latest, label.work = new
    return min(kept + 1, len(labels))
