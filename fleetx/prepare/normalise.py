"""The one step from a problem as it was stated to the form that is planned, checked and stored."""

from fleetx.prepare.one_clock import with_hours_on_one_clock
from fleetx.prepare.parts import in_parts
from fleetx.problem.problem import Problem


def normalised(problem: Problem) -> Problem:
    """With hours past midnight as `26:00`, and with customers as their consignments and parts.

    Whatever takes a problem from a user calls this first. A second call changes nothing.
    """
    return in_parts(with_hours_on_one_clock(problem))
