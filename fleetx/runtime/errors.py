"""The failures that a user can cause and mend."""

import re
from collections import defaultdict
from collections.abc import Sequence

# More faults of one kind than this are told as one.
MOST_ALIKE = 5
_PARTICULARS = re.compile(r"'.*'|-?\d+(?:[.,:]\d+)*")


class Fault(str):
    """A message that may be one of thousands with the same cause."""

    kind: str
    where: str


def fault(text: str, cause: str, where: str) -> Fault:
    """Faults are alike if their causes differ only in values. `where` is short, as `row 7` is."""
    found = Fault(text)
    found.kind, found.where = _PARTICULARS.sub("", cause), where
    return found


class FleetxError(Exception):
    """A failure to show as a message, with no traceback. It may have several causes."""

    exit_code = 2

    def __init__(self, *causes: str) -> None:
        self.causes, self.unfolded = _folded(causes), causes
        super().__init__(*self.causes)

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


def _folded(causes: Sequence[str]) -> tuple[str, ...]:
    kinds = defaultdict[str, list[Fault]](list)
    for cause in causes:
        if isinstance(cause, Fault):
            kinds[cause.kind].append(cause)
    told = []
    for cause in causes:
        if not isinstance(cause, Fault) or len(alike := kinds[cause.kind]) <= MOST_ALIKE:
            told.append(cause)
        elif cause is alike[0]:
            places = [*dict.fromkeys(other.where for other in alike if other.where != cause.where)]
            rest = f"{len(alike) - 1:,} more" + f": {some(places)}" * bool(places)
            told.append(f"{cause.rstrip('.')}. The same goes for {rest}")
    return tuple(told)
