"""Arrays that are kept between runs. A cache only saves time, so no fault of it ends a run."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from platformdirs import user_cache_path

from fleetx.io.atomic import atomic_path

Arrays = TypeVar("Arrays", bound=NamedTuple)
# Beyond this, the entries that have been unused for longest go.
MOST_BYTES = 2 * 10**9


def load(key: str, kind: Callable[..., Arrays]) -> Arrays | None:
    # The archive's checksums find damage, and a damaged one can raise anything.
    with suppress(Exception), _path(key).open("rb") as file:
        found = kind(**np.load(file))
        with suppress(OSError):
            _path(key).touch()
        return found
    return None


def store(key: str, arrays: Any) -> None:
    with suppress(OSError):
        with atomic_path(path := _path(key)) as draft:
            np.savez(draft, **arrays._asdict())
        entries = [(own.stat(), own) for own in path.parent.glob("*roads-*.npz") if own != path]
        size = path.stat().st_size
        for status, entry in sorted(entries, key=lambda own: -own[0].st_mtime):
            if (size := size + status.st_size) > MOST_BYTES:
                entry.unlink()


def _path(key: str) -> Path:
    folder = os.environ.get("FLEETX_ROADS_CACHE") or user_cache_path("fleetx") / "roads"
    return Path(folder) / f"roads-{key}.npz"
