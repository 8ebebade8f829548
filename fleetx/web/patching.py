"""Changing YAML text only where its data changes.

A library that loads and dumps the whole file moves comments, and can break a list that has them.
"""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from fleetx.whatif.stating import on_one_line

Patch = tuple[int, int, str]
"""From where to where, and the text to put there."""
COMMENT = re.compile(r"(?:^|(?<=\s))#.*", re.MULTILINE)
_QUOTED = re.compile(r"""(#.*)|"[^"\n]*"|'[^'\n]*'""")


def patched(text: str, old: dict[str, Any], new: dict[str, Any]) -> str:
    """`old` is the text's data. Comments inside a part that goes are kept at the end."""
    text += "\n" * (bool(text) and not text.endswith("\n"))
    roots = (own for own in yaml.compose_all(text, yaml.BaseLoader) if own.value != "")
    if not (root := next(roots, None)):
        return text + "".join(f"{_entry(key, value, 0)}\n" for key, value in new.items())
    lost = list[str]()
    for start, end, put in sorted(_patches(text, root, old, new), key=lambda own: -own[1]):
        lost[:0] = COMMENT.findall(_QUOTED.sub(lambda own: own[1] or "", text[start:end]))
        line, rest = text.rfind("\n", 0, start) + 1, text.index("\n", end)
        if not put and not (text[line:start] + text[end:rest]).strip():
            start, end = line, rest + 1
        text = text[:start] + put + text[end:]
    return text + "".join(f"{own}\n" for own in lost)


def _patches(text: str, node: Any, old: Any, new: Any) -> Iterator[Patch]:
    if old == new:
        return
    if not _is_patched_within(node, old, new):
        yield node.start_mark.index, _end(node), on_one_line(new)
    elif isinstance(old, dict):
        yield from _of_keys(text, node, old, new)
    else:
        yield from _of_items(text, node, old, new)


def _is_patched_within(node: Any, old: Any, new: Any) -> bool:
    if isinstance(node, yaml.ScalarNode) or type(old) is not type(new):
        return False
    if not node.flow_style:
        return bool(new) or (node.start_mark.column == 0 and isinstance(old, dict))
    own = [key.value for key, _ in node.value] if isinstance(old, dict) else None
    return len(old) == len(new) and own in (None, [*new])


def _of_keys(text: str, node: Any, old: dict[str, Any], new: dict[str, Any]) -> Iterator[Patch]:
    stated, column = (
        {key.value: (key, value) for key, value in node.value},
        node.value[0][0].start_mark.column,
    )
    added = (key for key in new if key not in stated and new[key] != old.get(key))
    if lines := "".join(f"\n{' ' * column}{_entry(key, new[key], column)}" for key in added):
        yield (end := text.index("\n", _end(node))), end, lines
    for name, (key, value) in stated.items():
        if old.get(name) == new.get(name):
            continue
        if name not in new:
            yield key.start_mark.index, _end(value), ""
        elif node.flow_style or _is_patched_within(value, old.get(name), new[name]):
            yield from _patches(text, value, old.get(name), new[name])
        else:
            yield key.start_mark.index, _end(value), _entry(name, new[name], column)


def _of_items(text: str, node: Any, old: list[Any], new: list[Any]) -> Iterator[Patch]:
    items = [*zip(node.value, old, strict=True)]
    dashes = [text.rfind("-", 0, item.start_mark.index) for item in node.value]
    if len(new) > len(old):
        indent = " " * (dashes[-1] - text.rfind("\n", 0, dashes[-1]) - 1)
        lines = "".join(f"\n{indent}- {on_one_line(own)}" for own in new[len(old) :])
        yield (end := text.index("\n", _end(node))), end, lines
    wanted, spare = [*new], len(old) - len(new)
    for (item, was), dash in zip(items, dashes, strict=True):
        if spare > 0 and [was] != wanted[:1]:
            spare -= 1
            yield dash, _end(item), ""
        else:
            yield from _patches(text, item, was, wanted.pop(0))


def _entry(key: str, value: Any, column: int) -> str:
    """A list of records has a line for each."""
    if isinstance(value, list) and any(isinstance(own, dict) for own in value):
        return f"{key}:" + "".join(f"\n{' ' * column}  - {on_one_line(own)}" for own in value)
    return f"{on_one_line(key)}: {on_one_line(value)}"


def _end(node: Any) -> int:
    """A block's own mark lies beyond the comments that follow it."""
    if isinstance(node, yaml.ScalarNode) or node.flow_style:
        return node.end_mark.index - (getattr(node, "style", None) in ("|", ">"))
    last = node.value[-1]
    return _end(last[1] if isinstance(last, tuple) else last)
