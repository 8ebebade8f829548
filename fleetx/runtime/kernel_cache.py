"""Where compiled kernels are kept: a folder for each version of their source."""

import hashlib
import os
import re
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

_COMPILED = re.compile(rb"@step|@inlined|@merged|@kernel|NamedTuple|numba")
_ENGINE = ("exact", "prepare", "problem", "runtime")
_IMPORT = re.compile(rb"from fleetx\.([\w.]+) import (\([^)]*\)|.*)")
_CONSTANT = re.compile(rb"\b[A-Z][A-Z_0-9]+\b")


def folder(within: str = "") -> Path:
    home = within or os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("fleetx")
    return Path(home) / source_digest()


@cache
def source_digest() -> str:
    return digest_of(Path(__file__).parents[1])


def digest_of(package: Path) -> str:
    """Numba notices a change to a kernel's own file, but not to those of its steps or constants."""
    paths = (path for name in _ENGINE for path in (package / name).rglob("*.py"))
    sources = {path: path.read_bytes() for path in paths}
    used = [path for path, source in sources.items() if _COMPILED.search(source)]
    for path in used:
        for module, names in _IMPORT.findall(sources[path]):
            home = package.joinpath(*module.decode().split("."))
            for file in (home.with_suffix(".py"), home / "__init__.py"):
                if file in sources and file not in used and _CONSTANT.search(names):
                    used.append(file)
    return hashlib.sha256(b"".join(sources[path] for path in sorted(used))).hexdigest()[:16]
