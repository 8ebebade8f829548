"""Taking a file into the folder, and naming it in the problem."""

from pathlib import Path
from typing import Any

from fleetx.io.read.validation import KeyPath
from fleetx.io.roads.osm.file import form_of
from fleetx.io.tables.source import Source
from fleetx.runtime.errors import InputError
from fleetx.web.folder import MAP_SUFFIXES, Folder
from fleetx.web.preview import guessed_columns, guessed_key, source_of

Edits = dict[KeyPath, Any]


def taken_in(folder: Folder, keys: dict[str, Any], draft: Path, name: str) -> Edits:
    """A file that no reader would take is refused, and stays out of the folder."""
    try:
        if draft.suffix in MAP_SUFFIXES:
            form_of(draft)
            return {("roads", "file"): folder.keep(draft, name)}
        key = guessed_key(source_of(keys, "", draft))
        columns = guessed_columns(source_of(keys, "", draft), key, "orders" in keys)
    except InputError as error:
        raise InputError(*(own.replace(str(draft), draft.name) for own in error.causes)) from None
    return naming(keys, key, folder.keep(draft, name), columns)


def naming(keys: dict[str, Any], key: str, file: str, columns: dict[str, str]) -> Edits:
    """A newer export of orders keeps the choice of lines that was made for the last."""
    if isinstance(keys.get(key), dict):
        return {(key, "file"): file, (key, "columns"): columns or None, (key, "sheet"): None}
    return {(key,): {"file": file, "columns": columns} if columns else file}


def renaming(folder: Folder, keys: dict[str, Any], old: str, new: str) -> Edits:
    """The table under one key goes under another."""
    path = folder.files_of(keys)[old]
    source: Source = source_of(keys, "", path)
    columns = guessed_columns(source, new, "orders" in keys and old != "orders")
    return {(old,): None} | naming({}, new, path.relative_to(folder.root).as_posix(), columns)
