"""The folder's problem.yaml, which the user may also edit while the page is open."""

from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.io.read.yaml_file import MOST_BYTES
from fleetx.io.tables.text import read_bytes
from fleetx.runtime.errors import InputError
from fleetx.web.folder import PROBLEM, Folder


class EditedElsewhereError(InputError):
    pass


class Document:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._last_seen: bytes | None = None
        self.path = folder.root / PROBLEM
        self.spec = ProblemSpec.from_text(self.path, "")
        """It has no keys while the file is missing, or cannot be read."""
        self.fault = ""
        """Why the file cannot be read."""
        self.reload()

    @property
    def is_blank(self) -> bool:
        """Whether nothing would be lost by writing over it, not even a comment."""
        return not self.fault and not self.spec.text().strip()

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
        return (self._last_seen, self.fault) != before

    def change(self, edits: Edits) -> None:
        edited = self.spec.set_all(edits)
        self._require_as_last_seen()
        if edited.written != self.spec.written:
            self._save(edited)

    def write(self, text: str) -> None:
        self._require_as_last_seen()
        self._save(ProblemSpec.from_text(self.path, text))

    def _require_as_last_seen(self) -> None:
        if self.reload():
            raise EditedElsewhereError(
                f"{PROBLEM} was changed elsewhere, and the page now shows that. Make your last "
                "edit again"
            )
        if self.fault:
            raise InputError(self.fault)

    def _save(self, spec: ProblemSpec) -> None:
        self.spec = spec.save()
        self._last_seen = self.spec.text().encode()
