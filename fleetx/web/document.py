"""problem.yaml, edited key by key. Its comments and its other keys stay as they are."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from fleetx.io.atomic import write_text
from fleetx.io.read.validation import KeyPath
from fleetx.io.read.yaml_file import MOST_YAML_BYTES, YamlFile
from fleetx.io.tables.text import decode, read_bytes
from fleetx.runtime.errors import InputError
from fleetx.web.folder import PROBLEM, Folder
from fleetx.web.patching import COMMENT, patched


class EditedElsewhereError(InputError):
    pass


class Document:
    def __init__(self, folder: Folder) -> None:
        self._folder, self.path = folder, folder.root / PROBLEM
        self.text, self.fault = "", ""
        """The file as it was last seen, and why it cannot be edited."""
        self.source: YamlFile | None = None
        self.reload()

    @property
    def keys(self) -> dict[str, Any]:
        return self.source.data if self.source else {}

    def get(self, place: KeyPath) -> Any:
        value: Any = self.keys
        for step in place:
            if isinstance(value, str) and step == "file":
                return value
            is_there = isinstance(value, list) and step in range(len(value))
            value = (
                value[step] if is_there else value.get(step) if isinstance(value, dict) else None
            )
        return value

    def reload(self) -> bool:
        """Take in the file, and say whether it has changed."""
        before = self.text, self.fault
        try:
            exists = self._folder.inside(PROBLEM).exists()
            text = decode(self.path, read_bytes(self.path, MOST_YAML_BYTES)) if exists else ""
            if (text, "") != before:
                self.text = text
                self.source, self.fault = self._parsed(text), ""
        except InputError as error:
            self.source, self.fault = None, error.causes[0]
        return (self.text, self.fault) != before

    def change(self, edits: Mapping[KeyPath, Any]) -> None:
        """None takes a key or an item out. An index past a list's end adds to it."""
        if self.reload():
            raise EditedElsewhereError(
                f"{PROBLEM} was changed elsewhere, and the page now shows that. Make your last "
                "edit again"
            )
        if self.fault:
            raise InputError(self.fault)
        keys = self.keys
        for place, value in edits.items():
            keys = with_put(keys, place, value) or {}
        if keys == self.keys:
            return
        with suppress(InputError, ValueError):
            text = patched(self.text.replace("\r\n", "\n"), self.keys, keys)
            if (((source := self._parsed(text)) and source.data) or {}) == keys:
                return self.write(text)
        raise InputError(
            f"that part of {PROBLEM} cannot be changed alone, as when an anchor shares it. Edit "
            "the file itself"
        )

    def write(self, text: str) -> None:
        source = self._parsed(text)
        is_for_windows = "\r\n" in self.text
        text = re.sub(r"\r?\n", "\r\n" if is_for_windows else "\n", text)
        write_text(self._folder.inside(PROBLEM).resolve(), text)
        self.text, self.source = text, source

    def _parsed(self, text: str) -> YamlFile | None:
        return YamlFile(self.path, text) if COMMENT.sub("", text).strip() else None


def with_put(node: Any, place: KeyPath, value: Any) -> Any:
    """A copy. A table is its file's name until it has settings, and an empty set of keys goes."""
    if not place:
        return value
    step, rest = place[0], place[1:]
    if isinstance(step, int):
        items = [*node] if isinstance(node, list) else []
        item = with_put(items[step] if step < len(items) else None, rest, value)
        # An item of a list stays while it is being filled in.
        items[step : step + 1] = [item or {}] if rest else [item] * (item is not None)
        return items or None
    keys = dict(node) if isinstance(node, dict) else {"file": node} if node else {}
    keys[step] = with_put(keys.get(step), rest, value)
    keys = {key: own for key, own in keys.items() if own is not None}
    return keys["file"] if [*keys] == ["file"] else keys or None
