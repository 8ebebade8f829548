"""Breaks, and several windows a day. Segments give a lower bound, and labels settle the day.

A problem without them has `doors` of None, so Numba drops each branch that leads here.
"""

from math import ceil

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.labels import SLACK, by_labels
from fleetx.exact.search.kernel.segments import Segment
from fleetx.exact.search.kernel.state import State, home_node
from fleetx.prepare.doors import Doors
from fleetx.runtime.jit import as_int, inlined, step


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
    """For a vehicle, a day and a lower bound on its length: what `by_labels` returns.

    Behind the node `gap` come so many `more` nodes: the visit at hand, and before it a reload.
    """
    vehicle, day, at_least = day_of
    kind = state.vehicles[vehicle].kind
    weekday = data.calendar.weekday[day]
    calls = state.calls[: _list_calls(data, state, vehicle, day, gap, more)]

    # Most days come up again and again: in other weeks, and as moves are tried and undone.
    key = np.uint64(1 + kind * data.calendar.weekdays + weekday)
    for call in calls:
        key = _mixed(_mixed(key, call.place), as_int(call.stay * 1e9))
    known = state.timed[key % np.uint64(len(state.timed))]
    if known.key != key:
        known.key = key
        known.minutes, known.lack = by_labels(doors, data, state, (kind, weekday, at_least), calls)
    return known.minutes, known.lack


@inlined
def _mixed(key: np.uint64, number: int) -> np.uint64:
    key = (key + np.uint64(number)) * np.uint64(0x9E3779B97F4A7C15)
    return key ^ (key >> np.uint64(29))


@inlined
def _list_calls(data: Instance, state: State, vehicle: int, day: int, gap: int, more: int) -> int:
    """Into the state's `calls`, from the first loading to the return. Returns how many."""
    kind = state.vehicles[vehicle].kind
    shift = state.shifts[vehicle, day]
    node = home_node(state, vehicle)
    count = shift.stops + shift.trips + 1 + more
    for call in state.calls[:count]:
        call.place = data.fleet.home[kind]
        call.stay = data.time.reload_minutes[kind]
        if node == gap and more:
            more -= 1
            if not more:
                call.place = state.move.customer + 1
                call.stay = state.move.stay
        else:
            node = as_int(state.nodes[node, day].after)
            if node < data.customers.size:
                call.place = node + 1
                call.stay = state.customers[node].stay
    state.calls[count - 1].stay = 0.0  # Nothing is loaded at the day's end.
    return count
