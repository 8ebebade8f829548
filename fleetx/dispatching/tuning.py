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


class Trials(NamedTuple):
    """Dispatching the history, as `solve` does."""

    moves: int = 30  # For each stop.
    time_share: float = 0.04  # Of the time limit, for each. A longer history is sampled.
    least_seconds: float = 1  # It is at least this, since a small sample misses the rare days.
    most_share: float = 0.15  # But no more than this share.
    least_days: int = 10  # In a sample.
    seconds_per_day: float = 0.002  # About what one takes, beside its stops.
    seconds_per_stop: float = 0.00006
    seconds_per_place: float = 0.0003  # The same, where stops have places.


class Sizing(NamedTuple):
    """The search for room. A share is of the time that is left."""

    first_share: float = 0.25  # For the plan for mean demand.
    attempt_share: float = 0.12  # For each plan with room, but the last.
    most_attempts: int = 6
    least_time: float = 1.3  # For another attempt, in the seconds of a trial.
    step: float = 0.1  # The room that cuts the late share by a factor of e, at a guess.
    least_step: float = 1.04  # Factors nearer than this are not told apart.
    most_factor: float = 3
    least_late: float = 0.001  # Stands in for no late units, in that guess.
    about_as_near: float = 0.005  # If no plan reaches the rate, so little is not paid for.
    early_end: float = 0.8  # A method that ends within this share of its time has nothing to gain.


TRIALS = Trials()
SIZING = Sizing()
EFFORT = Effort()
AIMS = Aims()
SPLITTING = Splitting()
