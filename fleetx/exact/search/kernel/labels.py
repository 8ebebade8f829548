"""The shortest way through a day's windows and breaks, by a depth-first search over labels.

The first way that it tries takes each break late and each window early. That mostly will do.
"""

from math import ceil, inf
from typing import Any, NamedTuple

import numpy as np

from fleetx.exact.search.kernel.data.time import NEVER
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.roads import km_between, minutes_between
from fleetx.exact.search.kernel.state import State
from fleetx.prepare.doors import Doors
from fleetx.problem.times import TIME_TOLERANCE
from fleetx.runtime.jit import as_int, inlined, step

SLACK = TIME_TOLERANCE / 2
# How many of these a call offers: no break, one before it, one after it, and both.
NO_BREAK = 1
AT_A_RELOAD = 2
AT_A_CUSTOMER = 4


class Rules(NamedTuple):
    """In minutes."""

    rest: float
    """The length of a break."""
    most_work: float
    """Without one."""
    longest: float
    """No longer day is of interest."""


@step
def by_labels(
    doors: Doors, data: Instance, state: State, day_of: tuple[int, int, float], calls: np.ndarray
) -> tuple[float, float]:
    """For a type, a weekday and a lower bound: the day's length, or else the minutes it lacks.

    Where nobody is paid by the hour, any length within the limit stands for the least.
    """
    kind, weekday, at_least = day_of
    longest = min(data.time.max_minutes[kind], NEVER)
    enough = at_least + 1e-9 if data.fleet.minute_cost[kind] else longest
    _look_ahead(doors, data, kind, weekday, calls)

    # The day starts with a loading's time in hand, since its first loading takes none.
    reload = data.time.reload_minutes[kind]
    first = state.waiting[0]
    first.busy = first.work = -reload
    first.ready = data.time.window[data.fleet.home[kind], 0] - reload
    first.latest = NEVER
    first.turn = 0
    count = as_int(1)
    least = lack = inf
    while count and least > enough:
        count -= 1
        label = state.waiting[count]
        turn = as_int(label.turn)
        if turn == len(calls):
            least = min(least, max(label.busy, label.ready - label.latest))
        elif _is_new(state.labels[turn], calls[turn], label):
            rules = Rules(
                doors.break_minutes[kind], doors.most_work[kind] + SLACK, min(longest, least - 1e-9)
            )
            windows = doors.windows[calls[turn].place, weekday]
            count, over = _extend(state.waiting, count, calls[turn], windows, rules)
            lack = min(lack, over)
    return (least, 0.0) if least < inf else (0.0, lack + TIME_TOLERANCE)


@inlined
def _look_ahead(doors: Doors, data: Instance, kind: int, weekday: int, calls: np.ndarray) -> None:
    """For each call: its drive, and what the rest of the day demands even without breaks."""
    home = data.fleet.home[kind]
    left = 0.0
    end = -NEVER
    leaves_by = inf
    for turn in range(len(calls) - 1, -1, -1):
        call = calls[turn]
        origin = calls[turn - 1].place if turn else home
        km = km_between(data.roads, origin, call.place)
        call.way = minutes_between(doors, data.roads, origin, call.place, km)
        call.left = left
        call.end = end
        call.labels = 0
        call.choices = AT_A_CUSTOMER
        if call.place == home:
            call.choices = AT_A_RELOAD if 0 < turn < len(calls) - 1 else NO_BREAK
        windows = doors.windows[call.place, weekday]
        last = len(windows) - 1
        while last and windows[last, 0] + call.stay > leaves_by:
            last -= 1
        call.leaves_by = leaves_by
        leaves_by = min(windows[last, 1] + SLACK, leaves_by - call.stay) - call.way
        end = max(end, windows[0, 0] + call.stay + left)
        left += call.way + call.stay


@inlined
def _is_new(known: np.ndarray, call: Any, label: Any) -> bool:
    """Unless one that has been at this call is as good in every way, or too many have."""
    for old in known[: call.labels]:
        is_as_soon = old.busy <= label.busy + 1e-9 and old.ready <= label.ready + 1e-9
        if is_as_soon and old.latest >= label.latest - 1e-9 and old.work <= label.work:
            return False
    if call.labels == len(known):
        return False
    known[call.labels] = label
    call.labels += 1
    return True


@inlined
def _extend(
    waiting: np.ndarray, count: int, call: Any, windows: np.ndarray, rules: Rules
) -> tuple[int, float]:
    """Replace the label at `count` with its ways through the call, the likeliest on top.

    Returns how many then wait, and the least by which a way has broken a rule.
    """
    label = waiting[count]
    was_busy, was_ready, was_latest, had_worked = label.busy, label.ready, label.latest, label.work
    turn = label.turn + 1
    rest, most, longest = rules
    needs_break = had_worked + call.way + call.stay + call.left > most
    lack = inf
    for choice in range((call.choices if needs_break else NO_BREAK) - 1, -1, -1):
        before = rest * (choice & 1)
        after = rest * (choice >> 1)
        work = (0.0 if before else had_worked + call.way) + call.stay
        overwork = max(had_worked + call.way, work) - most
        if after:
            work = 0.0
        to_come = call.left + rest * max(ceil((work + call.left) / most) - 1, 0)
        if work + call.left <= most:
            work = -NEVER  # It needs no further break, and all such labels are alike in that.
        arrives = was_ready + call.way + before
        busy = was_busy + call.way + before
        for n in range(_last_of_use(windows, max(arrives, was_latest + busy)), -1, -1):
            latest = min(was_latest, windows[n, 1] - busy)
            ends = max(arrives, windows[n, 0]) + call.stay + after
            length = max(busy + call.stay + after + to_come, max(ends + to_come, call.end) - latest)
            over = max(
                overwork, arrives - windows[n, 1] - SLACK, ends - call.leaves_by, length - longest
            )
            if over > 0:
                lack = min(lack, over)
                continue
            new = waiting[count]
            new.busy = busy + call.stay + after
            new.ready = ends
            new.latest = latest
            new.work = work
            new.turn = turn
            count += 1
    return count, lack


@inlined
def _last_of_use(windows: np.ndarray, latest_arrival: float) -> int:
    """Past the window that takes the latest arrival, a day could only end later."""
    n = 0
    while windows[n, 1] < min(latest_arrival, windows[len(windows) - 1, 1]):
        n += 1
    return n
