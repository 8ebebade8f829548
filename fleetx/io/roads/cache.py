"""Arrays that are kept between runs. A cache only saves time, so no fault of it ends a run.

An entry is NumPy's archive, which has checksums and can hold no code. diskcache and joblib
unpickle what they find, and by default return a damaged table as if it were whole.
"""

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
    path = _path(key)
    try:
        with path.open("rb") as file:
            arrays = kind(**np.load(file, allow_pickle=False))
    except Exception:  # A damaged archive can raise anything.
        return None
    with suppress(OSError):
        path.touch()
    return arrays


def store(key: str, arrays: Any) -> None:
    path = _path(key)
    with suppress(OSError):
        with atomic_path(path) as draft:
            np.savez(draft, **arrays._asdict())
        _make_room(path)


def _make_room(newest: Path) -> None:
    # The pattern also takes in the drafts of killed runs, and none of a user's files.
    others = [entry for entry in newest.parent.glob("*roads-*.npz") if entry != newest]
    size = newest.stat().st_size
    for entry in sorted(others, key=lambda entry: entry.stat().st_mtime, reverse=True):
        size += entry.stat().st_size
        if size > MOST_BYTES:
            entry.unlink()


def _path(key: str) -> Path:
    folder = os.environ.get("FLEETX_ROADS_CACHE") or user_cache_path("fleetx") / "roads"
    return Path(folder) / f"roads-{key}.npz"
