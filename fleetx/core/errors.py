"""The failures that a user can cause and mend."""

from collections.abc import Sequence


class FleetxError(Exception):
    """A failure to show as a message, with no traceback. It may have several causes."""

    exit_code = 2

    def __init__(self, *causes: str) -> None:
        super().__init__(*causes)
        self.causes = causes

    def __str__(self) -> str:
        return "\n".join(self.causes)


class InputError(FleetxError):
    """A file, an option or a plan is wrong."""


class SolverError(FleetxError):
    """The solver is missing or unlicensed, or the model is too large for it."""


class HeuristicError(FleetxError):
    """A user's heuristic raised, or returned no valid plan."""


class NoPlanError(FleetxError):
    """The run ended with no feasible plan."""

    exit_code = 3


class InfeasibleError(NoPlanError):
    """It is proven that no feasible plan exists."""


class FleetLimitError(InfeasibleError):
    """It is proven that the vehicles that may be had are too few."""


def some(names: Sequence[str], most: int = 10, between: str = ", ") -> str:
    """A list that is short enough for a message."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return between.join(names[:most]) + rest
