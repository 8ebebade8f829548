"""Compiling kernels with Numba, once for each version of their source.

The options here and the type in `reference.py` are private to Numba, so pyproject.toml bounds its
version. docs/architecture.md says what each of them gives.
"""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a step anew for each width of integer and each literal. These make them one type.
as_int = cast(Callable[[Any], int], np.int64)
as_bool = cast(Callable[[Any], bool], np.bool_)


def step(function: Function) -> Function:
    """Compile a function that only kernels call. It must not allocate or return an array.

    Steps do without reference counting, and without the wrappers that let Python call them.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It lets other threads run, and is cached on disk."""
    compiled = numba.njit(error_model="numpy", nogil=True, no_cfunc_wrapper=True)(function)
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(Path(usual or user_cache_path("fleetx")) / _source_digest())
    try:
        compiled.enable_caching()
    except RuntimeError:
        pass  # No folder is writable, so each run compiles.
    finally:
        numba.config.CACHE_DIR = usual
    return cast(Function, compiled)


@cache
def _source_digest() -> str:
    """Numba notices a change to a kernel's own file, but not to the files of its steps."""
    digest, package = hashlib.sha256(), Path(__file__).parents[1]
    folders = (package / name for name in ("bounds", "compiled", "core", "search"))
    for path in sorted(path for folder in folders for path in folder.rglob("*.py")):
        if re.search(rb"@step|@kernel|NamedTuple|numba", source := path.read_bytes()):
            digest.update(source)
    return digest.hexdigest()[:16]


@contextmanager
def on_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if anything in the block is not in the cache."""

    class FirstCompile(event.Listener):
        seen = False

        def on_start(self, _: event.Event) -> None:
            if not self.seen:
                self.seen = True
                announce()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", FirstCompile()):
        yield
