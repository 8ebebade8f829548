"""The folder that the page works in, and that no name or path may lead out of."""

import filecmp
import os
import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path, PureWindowsPath

from fleetx.io.read.problem_spec import FILE_KEYS, ProblemSpec
from fleetx.io.stored.plan_file import schedule_beside
from fleetx.runtime.errors import InputError

PROBLEM = "problem.yaml"
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
PACKED_SUFFIXES = (".gz", ".zip")
MAP_SUFFIXES = (".pbf", ".osm")
LONGEST_NAME = 60


class Folder:
    def __init__(self, path: Path) -> None:
        self.root = path.resolve()

    def inside(self, name: str | Path) -> Path:
        """Raises `InputError` if it leads elsewhere, as a link may."""
        try:
            is_inside = (self.root / name).resolve().is_relative_to(self.root)
        except (OSError, RuntimeError, ValueError):
            is_inside = False
        if not is_inside:
            shown = self.shortened(str(name))
            raise InputError(f"{shown} is outside this folder. Drop the file on the page instead")
        return self.root / name

    def files_of(self, spec: ProblemSpec) -> dict[str, tuple[Path, ...]]:
        """Those that a problem names, by key. Call this before anything reads the problem."""
        # First the names as they stand, so that no pattern looks into another folder.
        for key in FILE_KEYS:
            for name in spec.file_names(key):
                self.inside(spec.path.parent / name.replace("\\", "/"))
        files = spec.files()
        for key, paths in files.items():
            for path in paths:
                self.inside(path)
                if key == "today" and path != self.root:
                    self.inside(schedule_beside(path))
        return files

    def shortened(self, message: str) -> str:
        """Without the folders in it, which all the page's files share."""
        run = r"runs/\d+/(\.\./tables/\w+/)?".replace("/", r"[\\/]")
        return re.sub(rf"{re.escape(str(self.root))}[\\/]({run})?", "", message)

    def keep(self, draft: Path, given_name: str) -> str:
        """Move a file into the folder, under a name that takes no other's place."""
        for target in self.places_for(given_name):
            if not os.path.lexists(target):
                draft.replace(target)
                break
            if not target.is_symlink() and filecmp.cmp(draft, target, shallow=False):
                break
        return target.name

    def places_for(self, given_name: str) -> Iterator[Path]:
        """Under that name, and then with ever higher numbers."""
        stem, ending = _stem_and_ending(safe_name(given_name))
        yield self.root / f"{stem}{ending}"
        for copy in count(2):
            yield self.root / f"{stem}-{copy}{ending}"


def safe_name(given: str) -> str:
    """An upload's name, with no folder and nothing that a file system would take amiss."""
    name = PureWindowsPath(re.sub(r"[^\w .()+\\/-]", "_", given).rstrip(" ."))
    if name.suffix.casefold() not in (*TABLE_SUFFIXES, *PACKED_SUFFIXES, *MAP_SUFFIXES):
        raise InputError(
            f"{name.name}: expected a table as CSV or XLSX, also packed as .gz or .zip, or a map "
            "as .osm.pbf"
        )
    stem, ending = _stem_and_ending(name.name)
    stem = stem.strip(" .-")[:LONGEST_NAME] or "table"
    # Windows takes these for devices, whatever their ending.
    if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", stem):
        stem = f"_{stem}"
    return stem + ending.casefold()


def _stem_and_ending(name: str) -> tuple[str, str]:
    """`a.csv.gz` ends in `.csv.gz`."""
    path = PureWindowsPath(name)
    inner = PureWindowsPath(path.stem)
    if path.suffix.casefold() in PACKED_SUFFIXES and inner.suffix.casefold() in TABLE_SUFFIXES:
        return inner.stem, inner.suffix + path.suffix
    return path.stem, path.suffix
