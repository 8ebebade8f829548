"""The folder that the page works in, and that no name or path may lead out of."""

import filecmp
import os
import re
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import Any

from fleetx.io.read.assembly import TABLES
from fleetx.io.stored.plan_file import schedule_beside
from fleetx.runtime.errors import InputError

PROBLEM = "problem.yaml"
TABLE_SUFFIXES, MAP_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx"), (".pbf", ".osm")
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
            raise InputError(f"{name} is outside this folder. Drop the file on the page instead")
        return self.root / name

    def files_of(self, keys: Mapping[str, Any]) -> dict[str, Path]:
        """Those that a problem names, by key. Call this before anything reads the problem."""
        files = {}
        for key in (*TABLES, "today", "roads"):
            given = keys.get(key)
            if isinstance(name := given.get("file") if isinstance(given, dict) else given, str):
                # The reader trims a name, and tries a Windows path with its slashes turned.
                name = name.strip().replace("\u00a0", " ")
                plain, turned = self.inside(name), self.inside(name.replace("\\", "/"))
                files[key] = plain if self._exists(plain) else turned
        if "today" in files and files["today"].name:
            self.inside(schedule_beside(files["today"]))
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
        name = PureWindowsPath(safe_name(given_name))
        yield self.root / name.name
        for copy in count(2):
            yield self.root / f"{name.stem}-{copy}{name.suffix}"

    @staticmethod
    def _exists(path: Path) -> bool:
        try:
            return path.exists()
        except OSError:
            return False


def safe_name(given: str) -> str:
    """An upload's name, with no folder and nothing that a file system would take amiss."""
    name = PureWindowsPath(re.sub(r"[^\w .()+\\/-]", "_", given).rstrip(" ."))
    if name.suffix.casefold() not in (*TABLE_SUFFIXES, *MAP_SUFFIXES):
        raise InputError(f"{name.name}: expected a table as CSV or XLSX, or a map as .osm.pbf")
    stem = name.stem.strip(" .-")[:LONGEST_NAME] or "table"
    is_device = re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", stem)
    return "_" * bool(is_device) + stem + name.suffix.casefold()
