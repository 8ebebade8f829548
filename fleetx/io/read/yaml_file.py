"""A YAML file as text values with their line numbers.

YAML's own typing would turn the name `007` into 7 and `NO` into false, so every value stays text
until the schema says what it is.
"""

import re
from pathlib import Path
from typing import Any, Self

import yaml

from fleetx.io.read.validation import KeyPath, key_name
from fleetx.io.read.written import NO_COLUMN, is_a_column, with_plain_spaces
from fleetx.io.tables.text import decode
from fleetx.runtime.errors import InputError, KeyFault, advised, key_fault

MOST_BYTES = 1_000_000
MOST_VALUES = 200_000  # With each alias written out.
MOST_LEVELS = 20
NULLS = ("", "~", "null", "Null", "NULL")
BYTE_ORDER_MARK = "\ufeff"


def to_parse(text: str) -> str:
    """The same lines, without what an editor or a web page adds unseen."""
    return with_plain_spaces(text).removeprefix(BYTE_ORDER_MARK).replace("\r\n", "\n")


def no_keys(path: Path) -> InputError:
    text = f"{path}: expected one set of keys"
    return InputError(advised(text, "One such is `customers: customers.csv`"))


class YamlFile:
    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.text = text
        """With its own line ends, and with any byte order mark."""
        self._lines: dict[KeyPath, int] = {}
        self._count = 0
        self.keys = self._read_keys()

    @classmethod
    def from_bytes(cls, path: Path, data: bytes) -> Self:
        """All but plain UTF-8 gets a mark, by which an editor knows it once it is saved as that."""
        text = decode(path, data)
        return cls(path, text if text.encode() == data else BYTE_ORDER_MARK + text)

    def fault(self, place: KeyPath, cause: str) -> KeyFault:
        """A message that names the file, the nearest line and the key."""
        lines = (self._lines.get(place[:depth]) for depth in range(len(place), 0, -1))
        line = next(filter(None, lines), None)
        where = f"{self.path}, line {line}" if line else str(self.path)
        return key_fault(where, place, key_name(place), cause)

    def _read_keys(self) -> dict[str, Any]:
        try:
            documents = list(yaml.compose_all(to_parse(self.text), yaml.BaseLoader))
        except RecursionError:
            raise InputError(f"{self.path}: nested more than {MOST_LEVELS} levels deep") from None
        except yaml.YAMLError as error:
            raise InputError(_syntax_fault(self.path, error)) from None
        values = [self._value(document, ()) for document in documents]
        contents = [value for value in values if value is not None] or [{}]
        if len(contents) > 1 or not isinstance(contents[0], dict):
            raise no_keys(self.path)
        return contents[0]

    def _value(self, node: yaml.Node, place: KeyPath) -> Any:
        self._lines.setdefault(place, node.start_mark.line + 1)
        self._count += 1
        if self._count > MOST_VALUES or len(place) > MOST_LEVELS:
            raise InputError(
                f"{self.path}: with its aliases written out, it passes the limit of "
                f"{MOST_VALUES:,} values or {MOST_LEVELS} levels"
            )
        if isinstance(node, yaml.SequenceNode):
            return [self._value(item, (*place, n)) for n, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, place)
        assert isinstance(node, yaml.ScalarNode)
        if node.style is None and node.value in NULLS:
            return NO_COLUMN if is_a_column(place) else None
        return node.value.strip()

    def _mapping(self, node: yaml.MappingNode, place: KeyPath) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = key_node.value
            line = key_node.start_mark.line + 1
            if not isinstance(key, str):
                raise InputError(f"{self.path}, line {line}: a key must be plain text")
            if key in keys and not key.isdigit():
                raise InputError(f"{self.path}, line {line}: {key} is given twice")
            self._lines[(*place, key)] = line
            keys[key] = self._value(value_node, (*place, key))
        inherited = keys.pop("<<", [])
        for base in inherited if isinstance(inherited, list) else [inherited]:
            if not isinstance(base, dict):
                raise InputError(self.fault((*place, "<<"), "only a set of keys can be merged"))
            keys = base | keys
        # A key with no value keeps its default. One made of digits is half of a number like 8,4.
        return {key: value for key, value in keys.items() if value is not None or key.isdigit()}


def _syntax_fault(path: Path, error: yaml.YAMLError) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"{path}: not valid YAML: {str(error).splitlines()[0]}"
    problem = error.problem or ""
    context = error.context or ""
    hint = ""
    if "'\\t'" in problem:
        hint = ". Use spaces, not tabs"
    elif re.search("escape", problem + context):
        hint = ". Write a Windows path without double quotes, or with /"
    elif re.search("alias", problem + context):
        hint = '. A value that starts with * needs quotes, as in "*.csv"'
    elif error.context_mark and error.context_mark.line != error.problem_mark.line:
        hint = f" ({context} from line {error.context_mark.line + 1})"
    return f"{path}, line {error.problem_mark.line + 1}: not valid YAML: {problem}{hint}"
