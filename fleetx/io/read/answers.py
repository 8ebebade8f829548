"""Answers as a user can paste them, with all that the problem file has under their key already."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.io.read.table_ref import in_full
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import Answer, Finding


def to_show(error: InputError, spec: ProblemSpec) -> Iterator[str | Finding]:
    """Its causes. Beside an open question nothing is settled, since that may rest on the answer."""
    has_question = any(finding.kind == "question" for finding in error.findings)
    for cause in error.unfolded:
        if not isinstance(cause, Finding):
            yield cause
        elif cause.kind != "settled" or not has_question:
            answers = tuple(_completed(answer, spec) for answer in cause.answers)
            yield replace(cause, answers=answers)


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
