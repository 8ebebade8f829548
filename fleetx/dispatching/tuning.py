"""The numbers that steer a dispatch."""

from typing import NamedTuple


class Effort(NamedTuple):
    least_seconds: float = 8  # The default time limit, for all dates together.
    seconds_per_stop: float = 0.0005  # It is at least this for each stop that is due.
    most_moves: int = 400  # For each stop. A small day ends there, before its time is up.
    split_rounds: int = 3  # So often, what is left out is cut to the room that there is.
    split_effort: float = 0.3  # For each of those rounds, as a share of the day's first search.


class Aims(NamedTuple):
    """Charges that put the aims in their order. The unit is about the dearest trip to one stop."""

    moved: float = 2  # For a stop on another vehicle than its own.
    overdue: float = 10  # For leaving out what is late already.
    due: float = 100  # For leaving out what is due today.
    by_size: float = 20  # Each of those two is so many times more for each mean lot that it holds.


class Splitting(NamedTuple):
    least_piece: float = 0.01  # Of a vehicle's capacity. Less is not worth a stop of its own.
    time_share: float = 0.5  # Of a driver's spare time, to unload a piece. The rest is the detour.


EFFORT = Effort()
AIMS = Aims()
SPLITTING = Splitting()
