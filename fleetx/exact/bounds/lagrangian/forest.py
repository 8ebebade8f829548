"""The forest on the customers that gains most under given multipliers, by Prim's method.

Every pair of customers is tried, so no leg is left out of the proof. The figures are rows of single
precision, and the inner loops have no branch, so that they run on vector registers.
"""

from typing import NamedTuple

import numpy as np

from fleetx.runtime.jit import as_int, kernel, step

# The rows of `figures[row, customer]`.
HEIGHT = 0  # A multiplier on load: the kilometres that a full load pays for, each way.
LEAVING = 1  # A multiplier on leaving the customer once.
ARRIVING = 2  # And one on arriving once.
CLIMB = 3  # The share of a difference in height that a leg makes up, if its lower end is here.
READY = 4  # The earliest minute to leave.
CLOSES = 5  # The latest minute to arrive.
CLUSTER = 6
X, Y, Z = 7, 8, 9
ROWS = 10

ROOT = -1


class Legs(NamedTuple):
    table: np.ndarray
    """`[2, from, to]`: kilometres, and their transpose. If it is empty, they are straight lines."""
    minutes_per_km: np.float32


class Forest(NamedTuple):
    """By customer."""

    parent: np.ndarray
    """Or `ROOT`."""
    gain: np.ndarray
    """By how much the multipliers of the leg to its parent pass that leg's length."""
    is_outward: np.ndarray
    """Whether the leg is driven from the parent."""


def empty_forest(customers: int) -> Forest:
    return Forest(
        parent=np.zeros(customers, np.int32),
        gain=np.zeros(customers, np.float32),
        is_outward=np.zeros(customers, np.int32),
    )


@kernel
def span(legs: Legs, given: np.ndarray, forest: Forest) -> None:
    """Those who still wait are kept at the front of each row, with the best leg that they have."""
    count = given.shape[1]
    figures = given.copy()
    waiting = np.arange(count)
    best = Forest(
        np.full(count, ROOT, np.int32), np.zeros(count, np.float32), np.zeros(count, np.int32)
    )
    there = np.zeros(count, np.float32)
    back = np.zeros(count, np.float32)
    slot = as_int(0)
    for left in range(count - 1, -1, -1):
        newest = waiting[slot]
        forest.parent[newest] = best.parent[slot]
        forest.gain[newest] = best.gain[slot]
        forest.is_outward[newest] = best.is_outward[slot]

        # The last of those who wait takes its slot.
        waiting[slot] = waiting[left]
        best.parent[slot] = best.parent[left]
        best.gain[slot] = best.gain[left]
        best.is_outward[slot] = best.is_outward[left]
        for row in range(ROWS):
            figures[row, slot] = figures[row, left]

        here = given[:, newest]
        if legs.table.size:
            for other in range(left):
                there[other] = legs.table[0, newest, waiting[other]]
                back[other] = legs.table[1, newest, waiting[other]]
        else:
            _measure(figures, here, there[:left], back)
        _weigh(figures, here, there[:left], back, legs.minutes_per_km)
        _offer(best, newest, there[:left], back)
        slot = _greatest(best.gain[:left].view(np.int32))


@step
def _measure(figures: np.ndarray, here: np.ndarray, there: np.ndarray, back: np.ndarray) -> None:
    x, y, z = here[X], here[Y], here[Z]
    for other in range(len(there)):
        dx = figures[X, other] - x
        dy = figures[Y, other] - y
        dz = figures[Z, other] - z
        there[other] = back[other] = np.sqrt(dx * dx + dy * dy + dz * dz)


@step
def _weigh(
    figures: np.ndarray, here: np.ndarray, there: np.ndarray, back: np.ndarray, pace: np.float32
) -> None:
    """Turn the kilometres of the legs into their gains. One that no trip can drive has none."""
    height, leaving, arriving, climb = here[HEIGHT], here[LEAVING], here[ARRIVING], here[CLIMB]
    ready, closes, cluster = here[READY], here[CLOSES], here[CLUSTER]
    nothing = np.float32(0)
    for other in range(len(there)):
        rise = figures[HEIGHT, other] - height
        climbed = max(climb * rise, -figures[CLIMB, other] * rise)
        outward = climbed + leaving + figures[ARRIVING, other] - there[other]
        inward = climbed + arriving + figures[LEAVING, other] - back[other]
        is_mate = figures[CLUSTER, other] == cluster
        may_go = ready + pace * there[other] <= figures[CLOSES, other]
        may_come = figures[READY, other] + pace * back[other] <= closes
        there[other] = outward if is_mate & may_go else nothing
        back[other] = inward if is_mate & may_come else nothing


@step
def _offer(best: Forest, newest: int, outward: np.ndarray, inward: np.ndarray) -> None:
    parent = np.int32(newest)
    for other in range(len(outward)):
        gain = max(outward[other], inward[other])
        known = best.gain[other]
        way = np.int32(outward[other] >= inward[other])
        old_parent = best.parent[other]
        old_way = best.is_outward[other]
        best.parent[other] = parent if gain > known else old_parent
        best.is_outward[other] = way if gain > known else old_way
        best.gain[other] = gain if gain > known else known


@step
def _greatest(bits: np.ndarray) -> int:
    """No gain is negative, so their bits are in the same order, and those compare faster."""
    most = np.int32(0)
    for slot in range(len(bits)):
        most = max(most, bits[slot])
    for slot in range(len(bits)):
        if bits[slot] == most:
            return slot
    return 0
