"""Taking a file into the folder, and naming it in the problem."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.io.roads.osm.file import form_of
from fleetx.io.tables.source import Source
from fleetx.runtime.errors import InputError
from fleetx.web.folder import MAP_SUFFIXES, Folder
from fleetx.web.preview import guessed_columns, guessed_key


class Upload(NamedTuple):
    key: str
    name: str
    """In the folder."""
    columns: dict[str, str]
    """The headers that the reader would not find by itself."""


def taken_in(folder: Folder, spec: ProblemSpec, draft: Path) -> Upload:
    """A file that no reader would take is refused, and stays out of the folder."""
    try:
        if draft.suffix in MAP_SUFFIXES:
            form_of(draft)
            return Upload("roads", folder.keep(draft, draft.name), columns={})
        source = Source(draft, spec.habits)
        key = guessed_key(source)
        columns = guessed_columns(source, key, has_orders="orders" in spec.written)
    except InputError as error:
        causes = (cause.replace(str(draft), draft.name) for cause in error.causes)
        raise InputError(*causes) from None
    return Upload(key, folder.keep(draft, draft.name), columns)


def naming(spec: ProblemSpec, upload: Upload, earlier: Sequence[Upload] = ()) -> Edits:
    """It takes its key's place, but joins the orders among the `earlier` files of the same drop.

    A newer export of orders keeps the choice of lines that was made for the last.
    """
    key = upload.key
    if key == "roads":
        return {(key, "file"): upload.name}
    parts = [other.name for other in earlier if other.key == key == "orders"]
    if parts:
        return {(key, "file"): [*dict.fromkeys([*parts, upload.name])]}
    edits: Edits = {} if spec.table(key) else {(key,): None}
    return edits | {
        (key, "file"): upload.name,
        (key, "columns"): upload.columns or None,
        (key, "sheet"): None,
        (key, "sheets"): None,
    }


def renaming(folder: Folder, spec: ProblemSpec, old: str, new: str) -> Edits:
    """The table under one key, which has one file, goes under another."""
    path = folder.files_of(spec)[old][0]
    has_orders = "orders" in spec.written and old != "orders"
    columns = guessed_columns(Source(path, spec.habits), new, has_orders)
    upload = Upload(new, path.relative_to(folder.root).as_posix(), columns)
    return {(old,): None} | naming(spec, upload)
