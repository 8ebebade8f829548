"""Summaries of the times of a run of stops, which join in constant time (Vidal et al., 2013)."""

from typing import NamedTuple

import numpy as np

from fleetx.runtime.jit import step

# Where a node stores its two segments: the day up to its end, and from its start on.
HEAD = 0
TAIL = 4


class Segment(NamedTuple):
    minutes: float
    """Its least length, waiting included."""
    late: float
    """The minutes by which the clock would have to be put back to keep its windows."""
    earliest: float
    """The starts that give those two lie between this and `latest`."""
    latest: float


@step
def joined(first: Segment, drive: float, second: Segment) -> Segment:
    offset = first.minutes - first.late + drive
    wait = max(second.earliest - offset - first.latest, 0.0)
    late = max(first.earliest + offset - second.latest, 0.0)
    return Segment(
        first.minutes + drive + wait + second.minutes,
        first.late + late + second.late,
        max(second.earliest - offset, first.earliest) - wait,
        min(second.latest - offset, first.latest) + late,
    )


@step
def end_of(segment: Segment) -> float:
    """At the earliest."""
    return segment.earliest + segment.minutes - segment.late


@step
def stored(cells: np.ndarray, at: int) -> Segment:
    return Segment(cells[at], cells[at + 1], cells[at + 2], cells[at + 3])


@step
def store(cells: np.ndarray, at: int, segment: Segment) -> None:
    cells[at], cells[at + 1], cells[at + 2], cells[at + 3] = segment


@step
def forget(cells: np.ndarray, at: int) -> None:
    cells[at + 1] = -1.0  # No lateness is negative.


@step
def is_known(cells: np.ndarray, at: int) -> bool:
    return cells[at + 1] >= 0
