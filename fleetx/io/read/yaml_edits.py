"""Changing a YAML file only where its values change, so that its comments and layout stay."""

from collections import Counter
from contextlib import suppress
from typing import Any

import yaml_edit

from fleetx.io.read.yaml_file import BYTE_ORDER_MARK, YamlFile, to_parse
from fleetx.runtime.errors import InputError
from fleetx.runtime.yaml_text import as_yaml, as_yaml_lines, has_records

Container = yaml_edit.Mapping | yaml_edit.Sequence


def edited(file: YamlFile, keys: dict[str, Any]) -> YamlFile:
    """The file with these keys. It is read back, since an edit may reach further than its place."""
    with suppress(yaml_edit.YamlError, InputError):
        text = _text_with(to_parse(file.text), file.keys, keys)
        result = YamlFile(file.path, _in_the_form_of(file.text, text))
        if result.keys == keys:
            return result
    raise InputError(
        f"that part of {file.path.name} cannot be changed alone, as when an anchor shares it. "
        "Edit the file itself"
    )


def _in_the_form_of(original: str, text: str) -> str:
    """The reverse of `to_parse`. A line that has not changed is the very same as before."""
    mark = BYTE_ORDER_MARK if original.startswith(BYTE_ORDER_MARK) else ""
    line_end = "\r\n" if "\r\n" in original else "\n"
    old_lines = original.removeprefix(mark).splitlines(keepends=True)
    unchanged = {to_parse(line): line for line in old_lines}
    lines = text.splitlines(keepends=True)
    return mark + "".join(unchanged.get(line, line.replace("\n", line_end)) for line in lines)


def _text_with(text: str, old: dict[str, Any], new: dict[str, Any]) -> str:
    """The comments of a part that goes are kept, at the end."""
    text = _with_line_end(text)
    tree = yaml_edit.YamlFile.parse(text)
    comments = _comments_in(tree)
    roots = (document.as_mapping() for document in tree.documents())
    root = next((root for root in roots if root is not None), None)
    if root is None:
        return text + as_yaml_lines(new)
    if not new:
        return _as_lines(comments)
    _update_keys(root, old, new)
    return _with_line_end(str(tree)) + _as_lines(comments - _comments_in(tree))


def _update_keys(node: yaml_edit.Mapping, old: dict[str, Any], new: dict[str, Any]) -> None:
    for key, value in new.items():
        if value != old.get(key) and not _updated_within(node.get(key), old.get(key), value):
            node[key] = _node_for(value, node)
    for key in old.keys() - new.keys():
        node.remove(key)


def _update_items(node: yaml_edit.Sequence, old: list[Any], new: list[Any]) -> None:
    kept = list(old)
    for index, value in enumerate(new):
        while len(kept) > len(new) and kept[index] != value:
            del kept[index]
            del node[index]
        if index >= len(kept):
            node.append(_node_for(value, node))
        elif value != kept[index] and not _updated_within(node[index], kept[index], value):
            node[index] = _node_for(value, node)
    del node[len(new) :]


def _updated_within(node: yaml_edit.Node | None, old: Any, new: Any) -> bool:
    """False where the node has to be replaced as a whole."""
    if node is None or not new or type(old) is not type(new):
        return False
    if (keys := node.as_mapping()) is not None:
        _update_keys(keys, old, new)
    elif (items := node.as_sequence()) is not None:
        _update_items(items, old, new)
    else:
        return False
    return True


def _node_for(value: Any, parent: Container) -> Any:
    if has_records(value) and not parent.is_flow_style():
        return yaml_edit.Document.parse(as_yaml_lines(value)).as_sequence()
    return yaml_edit.Document.parse(f"value: {as_yaml(value)}\n")["value"]


def _comments_in(tree: yaml_edit.YamlFile) -> Counter[str]:
    return Counter(comment.text() for comment in tree.comments())


def _as_lines(comments: Counter[str]) -> str:
    return "".join(f"{comment}\n" for comment in comments.elements())


def _with_line_end(text: str) -> str:
    return text + "\n" if text and not text.endswith("\n") else text
