"""A YAML file as text values with their line numbers.

YAML's own typing would turn the name `007` into 7 and `NO` into false, so every value stays text
until the schema says what it is.
"""

import re
from copy import copy
from pathlib import Path
from typing import Any

import yaml

from fleetx.io.read.validation import KeyPath, key_name
from fleetx.io.tables.text import decode, read_bytes
from fleetx.runtime.errors import InputError, fault

# Values are counted with each alias written out.
MOST_YAML_BYTES, MOST_YAML_VALUES, MOST_YAML_DEPTH = 1_000_000, 200_000, 20


class YamlFile:
    def __init__(self, path: Path, text: str | None = None) -> None:
        """`text` stands for the file, which then need not exist."""
        self.path, self._lines, self._count = path, dict[KeyPath, int](), 0
        text = decode(path, read_bytes(path, MOST_YAML_BYTES)) if text is None else text
        try:
            documents = list(yaml.compose_all(text.replace("\u00a0", " "), yaml.BaseLoader))
        except RecursionError:
            raise InputError(f"{path}: nested more than {MOST_YAML_DEPTH} levels deep") from None
        except yaml.YAMLError as error:
            raise InputError(_syntax_fault(path, error)) from None
        contents = [data for node in documents if (data := self._convert(node, ())) is not None]
        if len(contents) != 1 or not isinstance(contents[0], dict):
            raise InputError(
                f"{path}: expected one set of keys, such as `customers: customers.csv`"
            )
        self.data: dict[str, Any] = contents[0]

    def with_data(self, data: dict[str, Any]) -> "YamlFile":
        """As if the file had been edited."""
        (edited := copy(self)).data = data
        return edited

    def fault(self, place: KeyPath, cause: str) -> str:
        """A message that names the file, the nearest line and the key."""
        known = (self._lines.get(place[:depth]) for depth in range(len(place), 0, -1))
        line = next(filter(None, known), None)
        key = key_name(place)
        parts = [str(self.path), f"line {line}" if line else "", key]
        return fault(f"{', '.join(filter(None, parts))}: {cause}", cause, key, key=key)

    def _convert(self, node: yaml.Node, place: KeyPath) -> Any:
        self._lines.setdefault(place, node.start_mark.line + 1)
        self._count += 1
        if self._count > MOST_YAML_VALUES or len(place) > MOST_YAML_DEPTH:
            raise InputError(
                f"{self.path}: with its aliases written out, it passes the limit of "
                f"{MOST_YAML_VALUES:,} values or {MOST_YAML_DEPTH} levels"
            )
        if isinstance(node, yaml.SequenceNode):
            return [self._convert(item, (*place, n)) for n, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, place)
        assert isinstance(node, yaml.ScalarNode)
        is_null = node.style is None and node.value in ("", "~", "null", "Null", "NULL")
        if is_null and place[-2:-1] == ("columns",):
            return ""  # No header stands for this column.
        return None if is_null else node.value.strip()

    def _mapping(self, node: yaml.MappingNode, place: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for key_node, value in node.value:
            key, line = key_node.value, key_node.start_mark.line + 1
            if not isinstance(key, str):
                raise InputError(f"{self.path}, line {line}: a key must be plain text")
            if key in own and not key.isdigit():
                raise InputError(f"{self.path}, line {line}: {key} is given twice")
            self._lines[(*place, key)] = line
            own[key] = self._convert(value, (*place, key))
        inherited = own.pop("<<", [])
        for base in inherited if isinstance(inherited, list) else [inherited]:
            if not isinstance(base, dict):
                raise InputError(self.fault((*place, "<<"), "only a set of keys can be merged"))
            own = base | own
        # A key with no value keeps its default. One made of digits is half of a number like 8,4.
        return {key: value for key, value in own.items() if value is not None or key.isdigit()}


def _syntax_fault(path: Path, error: yaml.YAMLError) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"{path}: not valid YAML: {str(error).splitlines()[0]}"
    problem, hint = error.problem or "", ""
    if "'\\t'" in problem:
        hint = ". Use spaces, not tabs"
    elif re.search("escape", problem + (error.context or "")):
        hint = ". Write a Windows path without double quotes, or with /"
    elif error.context_mark and error.context_mark.line != error.problem_mark.line:
        hint = f" ({error.context} from line {error.context_mark.line + 1})"
    return f"{path}, line {error.problem_mark.line + 1}: not valid YAML: {problem}{hint}"
