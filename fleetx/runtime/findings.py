"""What a reader has to say about an input, as data."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, Self

from fleetx.runtime.yaml_text import as_yaml

Kind = Literal["settled", "question", "fault"]
# A finding about a million lines names only the first.
MOST_ROWS = 100
# In an answer, this stands for a number that only the user knows.
BLANK = "SIZE"
# As an answer's key: that of the table which is being read. The problem file's reader fills it in.
ITS_TABLE = ""


@dataclass(frozen=True)
class Answer:
    """A key of the problem file, with the value that ends a question."""

    key: str
    value: Any
    meaning: str
    """What the user says by it, to follow the word `if`."""

    @property
    def has_a_blank(self) -> bool:
        return BLANK in self.meaning.split()

    def __str__(self) -> str:
        return f"If {self.meaning}, put `{self.key}: {as_yaml(self.value)}` in the problem file."


@dataclass(frozen=True)
class Rows:
    """Row numbers that know more of their place, as the fields of a `Finding` name it."""

    numbers: tuple[int, ...]
    file: str = ""
    sheet: str = ""
    column: str = ""

    def __iter__(self) -> Iterator[int]:
        return iter(self.numbers)


@dataclass(frozen=True)
class Finding:
    kind: Kind
    text: str
    table: str = ""
    """The key that names the table, such as `orders`. Empty for the problem file itself."""
    rows: tuple[int, ...] = ()
    """As a spreadsheet numbers them."""
    key: str = ""
    """The key of the problem file that it concerns, such as `orders.repeats`."""
    answers: tuple[Answer, ...] = ()
    column: str = ""
    """The user's header, where it is about one cell of each row."""
    file: str = ""
    """The name of the file that the rows are in, without its folder."""
    sheet: str = ""
    """Their sheet, or their file in an archive. It is needed where a table has several."""
    hint: str = ""
    """What follows the text for those who edit the problem file. A form has no use for it."""

    @property
    def message(self) -> str:
        """The text with its hint."""
        if not self.hint:
            return self.text
        stop = "" if self.text.endswith((".", "?")) else "."
        return f"{self.text}{stop} {self.hint}"

    @property
    def answers_to_tell(self) -> tuple[Answer, ...]:
        """A fault may have an answer for each header, and its hint says the same in short."""
        return () if self.kind == "fault" else self.answers

    def __str__(self) -> str:
        return " ".join([self.message, *map(str, self.answers_to_tell)])

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> Self:
        """The reverse of `dataclasses.asdict`."""
        answers = tuple(Answer(**answer) for answer in fields["answers"])
        return cls(**{**fields, "rows": tuple(fields["rows"]), "answers": answers})


def with_its_file(finding: Finding, files: Iterable[Path]) -> Finding:
    """Its `file` is that of these with which its text starts, unless it is known already."""
    if finding.file or not finding.table:
        return finding
    named = (file for file in files if finding.text.startswith((f"{file}:", f"{file},")))
    return replace(finding, file=next((file.name for file in named), ""))


def without_folders(findings: Iterable[Finding], files: Iterable[Path]) -> Iterator[Finding]:
    """A solution travels with its findings, and its folders are nobody's business."""
    folders = sorted({f"{file.parent}{os.sep}" for file in files}, key=len, reverse=True)
    for finding in findings:
        folder = next(filter(finding.text.startswith, folders), "")
        yield replace(finding, text=finding.text.removeprefix(folder))
