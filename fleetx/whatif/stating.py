"""Each case's own problem.yaml. It names copies of the tables, so later edits cannot change it."""

import hashlib
import re
import shutil
from pathlib import Path
from typing import Any

import yaml

from fleetx.io.atomic import atomic_path
from fleetx.io.read.yaml_file import YamlFile
from fleetx.io.stored.plan_file import schedule_beside
from fleetx.whatif.cases import TABLES

FILE_NAME, HEADING = "problem.yaml", "# A case of fleetx compare.\n"
# These go without quotes, so that any YAML reader takes them as they are meant.
PLAIN = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?|true|false")


class TableCopies:
    """In a folder that is named for their content, so that all cases share one copy."""

    def __init__(self, out: Path) -> None:
        self._out, self._known = out, dict[tuple[Path, bool], str]()

    def path_of(self, table: Path, is_plan: bool) -> str:
        """From a case's folder. A plan brings its schedule."""
        if (table, is_plan) not in self._known:
            schedule = schedule_beside(table)
            files, digest = (
                [table, *[schedule] * (is_plan and schedule.is_file())],
                hashlib.sha256(),
            )
            for path in files:
                with path.open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
            folder = f"{TABLES}/{digest.hexdigest()[:12]}"
            for path in files:
                if not (copy := self._out / folder / path.name).exists():
                    with atomic_path(copy) as draft:
                        shutil.copyfile(path, draft)
            self._known[table, is_plan] = f"../{folder}/{table.name}"
        return self._known[table, is_plan]


def statement(
    source: YamlFile, tables: dict[str, Path], copies: TableCopies, heading: str = HEADING
) -> str:
    data = dict(source.data)
    for key, table in tables.items():
        path = copies.path_of(table, is_plan=key == "today")
        data[key] = data[key] | {"file": path} if isinstance(data[key], dict) else path
    style: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 1000}
    return heading + yaml.dump(data, Dumper=_Dumper, default_flow_style=None, **style)


def on_one_line(value: Any) -> str:
    style: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 10**9}
    return yaml.dump([value], Dumper=_Dumper, default_flow_style=True, **style).strip()[1:-1]


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.ScalarNode:
        if PLAIN.fullmatch(text):
            return self.represent_scalar(self.resolve(yaml.ScalarNode, text, (True, False)), text)
        return self.represent_str(text)

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_representer(str, _Dumper.represent_text)
