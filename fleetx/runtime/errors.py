"""The failures that a user can cause and mend."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from fleetx.runtime.findings import Answer, Finding, Rows

# More faults of one kind than this are told as one.
MOST_ALIKE = 5
_PARTICULARS = re.compile(r"'.*'|-?\d+(?:[.,:]\d+)*")


class Advised(str):
    """A message with the `hint` and the `answers` that its finding is to have."""

    hint: str = ""
    answers: tuple[Answer, ...] = ()


class Fault(Advised):
    """A message that knows its place, and may be one of thousands with the same cause."""

    cause: str
    where: str
    rows: Rows = Rows(())
    key: str = ""


class KeyFault(Fault):
    """One at a key of the problem file, in parts, so that a form can show it at its field."""

    place: tuple[str | int, ...]
    reason: str
    """The message without its place."""


def advised(text: str, hint: str, *answers: Answer) -> Advised:
    found = Advised(text)
    found.hint = hint
    found.answers = answers
    return found


def continued(cause: str, more: str) -> str:
    """Both texts in one, with any advice that the first has."""
    if isinstance(cause, Advised):
        return advised(cause + more, cause.hint, *cause.answers)
    return cause + more


def cause_of(error: ValueError) -> str:
    """Its message. `str` would strip one that is `Advised` of its advice."""
    message = error.args[0] if error.args else None
    return message if isinstance(message, Advised) else str(error)


def fault(text: str, cause: str, where: str, rows: Rows = Fault.rows) -> Fault:
    """Faults are alike if their causes differ only in values. `where` is short, as `row 7` is."""
    found = Fault(text)
    found.cause = _PARTICULARS.sub("", cause)
    found.where = where
    found.rows = rows
    for message in (text, cause):
        if isinstance(message, Advised):
            found.hint = message.hint
            found.answers = message.answers
    return found


def key_fault(file: str, place: tuple[str | int, ...], key: str, reason: str) -> KeyFault:
    """`key` is the name of `place`, and is empty for a fault of the whole file."""
    found = KeyFault(f"{file}, {key}: {reason}" if key else f"{file}: {reason}")
    found.cause = _PARTICULARS.sub("", reason)
    found.where = key
    found.key = key
    found.place = place
    found.reason = reason
    if isinstance(reason, Advised):
        found.hint = reason.hint
    return found


def fault_in_rows(place: str, rows: Sequence[int] | Rows, cause: str, cell: str = "") -> Fault:
    """`cell` says where in the row, as `column Date` does."""
    if not isinstance(rows, Rows):
        rows = Rows(tuple(map(int, rows)))
    where = " and ".join(f"row {row}" for row in rows)
    text = f"{', '.join(filter(None, (place, where, cell)))}: {cause}"
    return fault(text, cause, where, rows)


def as_finding(cause: str | Finding) -> Finding:
    if isinstance(cause, Fault):
        rows = cause.rows
        return Finding(
            "fault",
            str(cause),
            rows=rows.numbers,
            key=cause.key,
            column=rows.column,
            file=rows.file,
            sheet=rows.sheet,
            hint=cause.hint,
            answers=cause.answers,
        )
    if isinstance(cause, Advised):
        return Finding("fault", str(cause), hint=cause.hint, answers=cause.answers)
    return cause if isinstance(cause, Finding) else Finding("fault", cause)


class FleetxError(Exception):
    """A failure to show as a message, with no traceback. It may have several causes."""

    exit_code = 2

    def __init__(self, *causes: str | Finding) -> None:
        self.unfolded = causes
        self.findings = tuple(map(as_finding, _folded(causes)))
        """The faults and questions, and what was settled on the way."""
        self.causes = tuple(str(found) for found in self.findings if found.kind != "settled")
        super().__init__(*self.causes)

    def __str__(self) -> str:
        return "\n".join(self.causes)


class InputError(FleetxError):
    """A file, an option or a plan is wrong."""


class SolverError(FleetxError):
    """The solver is missing or unlicensed, or the model is too large for it."""


class LicenceError(SolverError):
    """The solver runs, but its licence does not cover a model of this size."""


class HeuristicError(FleetxError):
    """A user's heuristic raised, or returned no valid plan."""


class ExtensionError(FleetxError):
    """A user's change to the linopy model raised, or cannot be solved."""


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


def _folded(causes: Sequence[str | Finding]) -> list[str | Finding]:
    by_kind = defaultdict[tuple[str, ...], list[Fault]](list)
    for cause in causes:
        if isinstance(cause, Fault):
            by_kind[_kind_of(cause)].append(cause)
    told: list[str | Finding] = []
    for cause in causes:
        if not isinstance(cause, Fault) or len(by_kind[_kind_of(cause)]) <= MOST_ALIKE:
            told.append(cause)
        elif cause is by_kind[_kind_of(cause)][0]:
            told.append(_as_one(by_kind[_kind_of(cause)]))
    return told


def _kind_of(found: Fault) -> tuple[str, ...]:
    """The rows of faults that are told as one must have one file and sheet."""
    return found.cause, found.rows.file, found.rows.sheet


def _as_one(alike: Sequence[Fault]) -> Finding:
    first = alike[0]
    text = f"{first.rstrip('.')}. The same goes for {len(alike) - 1:,} more"
    if places := [*dict.fromkeys(other.where for other in alike if other.where != first.where)]:
        text += f": {some(places)}"
    rows = tuple(dict.fromkeys(row for other in alike for row in other.rows))
    has_one_column = all(other.rows.column == first.rows.column for other in alike)
    column = first.rows.column if has_one_column else ""
    return replace(as_finding(first), text=text, rows=rows, column=column)
