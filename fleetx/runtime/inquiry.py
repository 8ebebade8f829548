"""Gathering the findings of one reading, so that a user gets them all at once.

A reader takes the right reading and calls `settle`, or calls `ask` and reads on. Outside an
`inquiry`, what is settled goes to the logger, and a question is raised at once.
"""

import logging
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from itertools import islice

from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import MOST_ROWS, Answer, Finding, Rows

# In `confirmed`, this word stands for every name. An answer has it in place of a long list.
ALL, MOST_LISTED = "all", 20


@dataclass
class Inquiry:
    confirmed: Mapping[str, Collection[str]] = field(default_factory=dict)
    """By topic: what the problem file says is right as it stands."""
    findings: list[Finding] = field(default_factory=list)
    table: str = ""
    """The one that is being read."""


_CURRENT = ContextVar[Inquiry | None]("inquiry", default=None)


@contextmanager
def inquiry(confirmed: Mapping[str, Collection[str]] | None = None) -> Iterator[Inquiry]:
    """Raises `InputError` with all its findings, unless each is settled."""
    current = Inquiry(confirmed or {})
    token = _CURRENT.set(current)
    try:
        yield current
    except InputError as error:
        raise InputError(*current.findings, *error.unfolded) from None
    finally:
        _CURRENT.reset(token)
    if any(finding.kind != "settled" for finding in current.findings):
        raise InputError(*current.findings)


def settle(
    text: str, rows: Iterable[int] = (), key: str = "", table: str = "", hint: str = ""
) -> None:
    """Say which reading was taken, where the right one is clear."""
    _add(_at(rows, Finding("settled", text, table, key=key, hint=hint)))


def ask(
    text: str,
    *answers: Answer,
    rows: Iterable[int] = (),
    key: str = "",
    table: str = "",
    hint: str = "",
) -> None:
    """Two readings are plausible, and the plan depends on which."""
    key = key or answers[0].key
    question = Finding("question", f"{text}.", table, key=key, answers=answers, hint=hint)
    _add(_at(rows, question))


def ask_unless_confirmed(
    text: str,
    *answers: Answer,
    topic: str,
    names: Sequence[str],
    meaning: str,
    remedy: str = "",
    rows: Iterable[int] = (),
    table: str = "",
) -> None:
    """A question whose last answer is that these `names` are right as they stand.

    `remedy` is the way out that no key offers, such as correcting a cell.
    """
    key = f"confirmed.{topic}"
    if is_confirmed(topic, *names):
        settle(f"{text}. You have confirmed that {meaning}", rows, key, table)
        return
    listed = [*dict.fromkeys([*_confirmed(topic), *names])]
    insist = Answer("confirmed", {topic: listed if len(listed) <= MOST_LISTED else ALL}, meaning)
    question = f"{text}. {remedy}" if remedy else text
    ask(question, *answers, insist, rows=rows, key=key, table=table)


def is_confirmed(topic: str, *names: str) -> bool:
    confirmed = set(_confirmed(topic))
    return ALL in confirmed or confirmed.issuperset(names)


def log_settled(findings: Iterable[Finding]) -> None:
    for finding in findings:
        if finding.kind == "settled":
            logging.getLogger(__name__).warning(finding.message)


def _confirmed(topic: str) -> Collection[str]:
    current = _CURRENT.get()
    return current.confirmed.get(topic, ()) if current else ()


def _at(rows: Iterable[int], finding: Finding) -> Finding:
    finding = replace(finding, rows=tuple(map(int, islice(rows, MOST_ROWS))))
    if isinstance(rows, Rows):
        return replace(finding, file=rows.file, sheet=rows.sheet, column=rows.column)
    return finding


def _add(finding: Finding) -> None:
    if current := _CURRENT.get():
        current.findings.append(replace(finding, table=finding.table or current.table))
    elif finding.kind == "settled":
        log_settled([finding])
    else:
        raise InputError(finding)
