"""Answers as a user can paste them, with all that the problem file has under their key already."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.io.read.table_ref import in_full
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import ITS_TABLE, Answer, Finding, with_its_file


def to_show(error: InputError, spec: ProblemSpec) -> Iterator[str | Finding]:
    """Its causes. Beside an open question nothing is settled, since that may rest on the answer."""
    has_question = any(finding.kind == "question" for finding in error.findings)
    files = spec.files()
    for cause in error.unfolded:
        if not isinstance(cause, Finding):
            yield cause
        elif cause.kind != "settled" or not has_question:
            answers = (_completed(answer, spec) for answer in _with_keys(cause, spec))
            yield with_its_file(replace(cause, answers=tuple(answers)), files.get(cause.table, ()))


def _with_keys(finding: Finding, spec: ProblemSpec) -> Iterator[Answer]:
    """A table that the problem file does not name, such as a baseline, has no key to answer at."""
    for answer in finding.answers:
        if finding.table == "adjustments" and answer.key == "columns":
            # The columns that hold for all other tables do not reach this one.
            yield replace(answer, key=finding.table, value={"columns": answer.value})
        elif answer.key != ITS_TABLE:
            yield answer
        elif spec.table(finding.table):
            yield replace(answer, key=finding.table)


def _completed(answer: Answer, spec: ProblemSpec) -> Answer:
    """So `spec.set((answer.key,), answer.value)` gives the answer, and loses nothing."""
    stated = spec.get((answer.key,))
    if spec.table(answer.key):
        stated = in_full(stated)
    return replace(answer, value=_merged(stated, answer.value))


def _merged(stated: Any, value: Any) -> Any:
    if not isinstance(stated, dict) or not isinstance(value, dict):
        return value
    return stated | {key: _merged(stated.get(key), inner) for key, inner in value.items()}
