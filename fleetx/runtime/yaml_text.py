"""Values as YAML text, in the way that a user would write them in a problem file."""

import re
from collections.abc import Iterable
from typing import Any

import yaml

_TEXT = yaml.resolver.Resolver.DEFAULT_SCALAR_TAG
_NUMBER_FLAG_OR_DATE = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?|true|false|\d{4}-\d\d-\d\d")


def as_yaml(value: Any) -> str:
    """On one line."""
    # Within a list, it gets the quotes that it needs anywhere, and no mark for the document's end.
    in_a_list = yaml.dump(
        [value],
        Dumper=_Dumper,
        default_flow_style=True,
        sort_keys=False,
        allow_unicode=True,
        width=10**9,
    )
    return in_a_list.strip()[1:-1]


def as_yaml_lines(value: dict[str, Any] | list[Any]) -> str:
    """With a line for each key, and for each record of a list."""
    if isinstance(value, list):
        return "".join(f"- {as_yaml(item)}\n" for item in value)
    lines = []
    for key, inner in value.items():
        if has_records(inner):
            lines.append(f"{as_yaml(key)}:\n{as_yaml_lines(inner)}")
        else:
            lines.append(f"{as_yaml(key)}: {as_yaml(inner)}\n")
    return "".join(lines)


def has_records(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


class _Dumper(yaml.BaseDumper):
    def represent_text(self, value: object) -> yaml.ScalarNode:
        """`007` and `NO` get quotes, so that other programs too read them as text."""
        text = str(value)
        is_text = yaml.resolver.Resolver().resolve(yaml.ScalarNode, text, (True, False)) == _TEXT
        is_plain = is_text or _NUMBER_FLAG_OR_DATE.fullmatch(text)
        return self.represent_scalar(_TEXT, text, style=None if is_plain else '"')

    def represent_null(self, _: None) -> yaml.ScalarNode:
        return self.represent_scalar(_TEXT, "null")

    def represent_keys(self, keys: dict[Any, Any]) -> yaml.MappingNode:
        return self.represent_mapping(yaml.resolver.Resolver.DEFAULT_MAPPING_TAG, keys)

    def represent_items(self, items: Iterable[Any]) -> yaml.SequenceNode:
        return self.represent_sequence(yaml.resolver.Resolver.DEFAULT_SEQUENCE_TAG, items)

    def choose_scalar_style(self) -> str:
        style = super().choose_scalar_style()
        return '"' if style == "'" else style

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_multi_representer(object, _Dumper.represent_text)
_Dumper.add_multi_representer(type(None), _Dumper.represent_null)
_Dumper.add_multi_representer(dict, _Dumper.represent_keys)
_Dumper.add_multi_representer(list, _Dumper.represent_items)
_Dumper.add_multi_representer(tuple, _Dumper.represent_items)
