"""Answers as a user can paste them, with all that the problem file has under their key already."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import Finding


def to_show(error: InputError, keys: Mapping[str, Any]) -> Iterator[str | Finding]:
    """Its causes. Beside an open question nothing is settled, since that may rest on the answer."""
    has_question = any(finding.kind == "question" for finding in error.findings)
    for cause in error.unfolded:
        if not isinstance(cause, Finding):
            yield cause
        elif cause.kind != "settled" or not has_question:
            answers = (replace(a, value=_merged(keys.get(a.key), a.value)) for a in cause.answers)
            yield replace(cause, answers=tuple(answers))


def _merged(stated: Any, value: Any) -> Any:
    if not isinstance(value, dict) or not stated:
        return value
    # A table is its file's name until it has settings.
    keys = stated if isinstance(stated, dict) else {"file": stated}
    return keys | {key: _merged(keys.get(key), inner) for key, inner in value.items()}
