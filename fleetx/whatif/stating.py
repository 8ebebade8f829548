"""Each case's own problem.yaml. It names copies of the tables, so later edits cannot change it."""

import hashlib
import shutil
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from fleetx.io.atomic import atomic_path
from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.io.stored.plan_file import schedule_beside
from fleetx.runtime.yaml_text import as_yaml_lines
from fleetx.whatif.cases import TABLES

FILE_NAME = "problem.yaml"
HEADING = "# A case of fleetx compare.\n"


class TableCopies:
    """Each is in a folder that is named for its content, so that all cases share one copy."""

    def __init__(self, out: Path) -> None:
        self._out = out
        self._known: dict[tuple[str, tuple[Path, ...]], list[str]] = {}

    def names_of(self, key: str, paths: tuple[Path, ...]) -> list[str]:
        """The copies of the files under a key, as a case's folder sees them."""
        if (key, paths) not in self._known:
            names = []
            earlier = Counter[str]()
            for path in paths:
                folder = self._copy(files_read_with(key, path), earlier[path.name])
                names.append(f"../{folder}/{path.name}")
                earlier[path.name] += 1
            self._known[key, paths] = names
        return self._known[key, paths]

    def _copy(self, files: Sequence[Path], namesakes: int) -> str:
        """Two files of one table stay two, though their names and contents be the same."""
        digest = hashlib.sha256(bytes(namesakes))
        for path in files:
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        folder = f"{TABLES}/{digest.hexdigest()[:12]}"
        for path in files:
            copy = self._out / folder / path.name
            if not copy.exists():
                with atomic_path(copy) as draft:
                    shutil.copyfile(path, draft)
        return folder


def files_read_with(key: str, path: Path) -> list[Path]:
    """The file itself, and with today's plan its schedule."""
    if key == "today" and schedule_beside(path).is_file():
        return [path, schedule_beside(path)]
    return [path]


def statement(spec: ProblemSpec, copies: TableCopies, heading: str = HEADING) -> str:
    for key, paths in spec.files().items():
        names = copies.names_of(key, paths)
        spec = spec.set((key, "file"), names if len(names) > 1 else names[0])
    return heading + as_yaml_lines(spec.written)
