"""The folder's problem, with the page's own table of adjustments, and a way back from each change.

The user may edit either file too while the page is open.
"""

import os
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from fleetx.io.atomic import staged_folder, write_text
from fleetx.io.ownership import not_ours
from fleetx.io.read.adjustments import adjustments_text, read_adjustment_cells
from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.io.read.yaml_file import MOST_BYTES
from fleetx.io.tables.text import read_bytes
from fleetx.runtime.errors import InputError
from fleetx.web.folder import PROBLEM, Folder

ADJUSTMENTS = "adjustments.csv"
EDITED_ELSEWHERE = "The problem was changed outside this page, which now shows it as it is"

Cells = Mapping[str, Mapping[str, str]]
"""By customer, and then by column."""


class EditedElsewhereError(InputError):
    pass


class _Version(NamedTuple):
    spec: ProblemSpec
    tables: dict[str, bytes]
    """By name: the table of adjustments, if the problem names one that the page wrote."""


class _Step(NamedTuple):
    words: str
    before: _Version
    after: _Version
    field: Hashable
    """What is typed into one field in a row makes one step."""


class Document:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._last_seen: bytes | None = None
        self._done: list[_Step] = []
        self._undone: list[_Step] = []
        self.path = folder.root / PROBLEM
        self.spec = ProblemSpec.from_text(self.path, "")
        """It has no keys while the file is missing, or cannot be read.

        It stays an edit of the file as the user last wrote it. So a key that is taken out and
        given again comes back to its place and its comments.
        """
        self.fault = ""
        """Why the file cannot be read."""
        self.revision = 0
        """It rises with each change, so that every tab can tell."""
        self.outside_revision = 0
        """That of the last change that was not the page's."""
        self.reload()

    @property
    def is_blank(self) -> bool:
        """Whether nothing would be lost by writing over it, not even a comment."""
        return not self.fault and not self.spec.text().strip()

    @property
    def to_undo(self) -> str:
        """What the last change was, or empty."""
        return self._done[-1].words if self._done else ""

    @property
    def to_redo(self) -> str:
        return self._undone[-1].words if self._undone else ""

    def reload(self) -> bool:
        """Take in the file, and say whether it has changed."""
        before = self._last_seen, self.fault
        try:
            exists = self._folder.inside(PROBLEM).exists()
            data = read_bytes(self.path, MOST_BYTES) if exists else b""
            if (data, "") != before:
                self._last_seen = data
                self.spec = ProblemSpec.from_bytes(self.path, data)
                self.fault = ""
        except InputError as error:
            self.spec = ProblemSpec.from_text(self.path, "")
            self.fault = error.causes[0]
        if (self._last_seen, self.fault) == before:
            return False
        # To undo an earlier step would now write over the user's own edit.
        self._done.clear()
        self._undone.clear()
        self.revision += 1
        self.outside_revision = self.revision
        return True

    def change(self, edits: Edits, words: str, field: Hashable = None) -> None:
        """`words` name the change, as in `Undo: pin 3 customers`."""
        self._require_as_last_seen()
        self._step_to(self.spec.set_all(edits), self._own_tables(), words, field)

    def write(self, text: str, words: str) -> None:
        self._require_as_last_seen()
        self._step_to(ProblemSpec.from_text(self.path, text), {}, words)

    def adjustments(self) -> Cells:
        paths = self._folder.files_of(self.spec).get("adjustments", ())
        return read_adjustment_cells(paths[0]) if paths else {}

    def adjust(self, cells: Cells, words: str) -> None:
        """These become the whole table. One that the user has edited stays, beside a new one."""
        self._require_as_last_seen()
        if cells == self.adjustments():
            return
        name = next(iter(self._own_tables()), None) or self._spare_name()
        spec = self.spec.set(("adjustments",), name if cells else None)
        self._step_to(spec, {name: adjustments_text(cells).encode()} if cells else {}, words)

    def undo(self) -> None:
        self._require_as_last_seen()
        if self._done:
            self._restore(self._done[-1].before)
            self._undone.append(self._done.pop()._replace(field=None))

    def redo(self) -> None:
        self._require_as_last_seen()
        if self._undone:
            self._restore(self._undone[-1].after)
            self._done.append(self._undone.pop())

    def _step_to(
        self, spec: ProblemSpec, tables: dict[str, bytes], words: str, field: Hashable = None
    ) -> None:
        before = _Version(self.spec, self._own_tables())
        if (spec.written, tables) == (before.spec.written, before.tables):
            return
        after = _Version(spec, tables)
        self._restore(after)
        if field and self._done and self._done[-1].field == field and not self._undone:
            before = self._done.pop().before
        self._done.append(_Step(words, before, after, field))
        self._undone.clear()

    def _restore(self, version: _Version) -> None:
        text = version.spec.text()  # First, since it may raise.
        root = self._folder.root
        for name, content in version.tables.items():
            if not_ours(root, [name]):
                raise InputError(f"{name} was changed outside this page, and so stays as it is")
            if self._own_tables().get(name) != content:
                with staged_folder(root, outdated=()) as stage:
                    (stage / name).write_bytes(content)
        write_text(self.path.resolve(), text)
        self.spec = version.spec
        self._last_seen = text.encode()
        self.revision += 1

    def _own_tables(self) -> dict[str, bytes]:
        root = self._folder.root
        paths = (root / name for name in self.spec.file_names("adjustments"))
        present = (path for path in paths if path.parent == root and path.is_file())
        return {path.name: path.read_bytes() for path in present if not not_ours(root, [path.name])}

    def _spare_name(self) -> str:
        """A table of the page's that the problem has ceased to name will do too."""
        for path in self._folder.places_for(ADJUSTMENTS):
            if not os.path.lexists(path) or not not_ours(path.parent, [path.name]):
                break
        return path.name

    def _require_as_last_seen(self) -> None:
        if self.reload():
            raise EditedElsewhereError(f"{EDITED_ELSEWHERE}. Make your last edit again")
        if self.fault:
            raise InputError(self.fault)
