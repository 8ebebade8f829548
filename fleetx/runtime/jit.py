"""Compiling kernels with Numba, once for each version of their source.

The options and the cache here, and the type in `reference.py`, are private to Numba, so
pyproject.toml bounds its version. docs/architecture.md says what each of them gives.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event
from numba.core.runtime import rtsys

from fleetx.runtime import kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a step anew for each width of integer and each literal. These make them one type.
as_int = cast(Callable[[Any], int], np.int64)
as_bool = cast(Callable[[Any], bool], np.bool_)


def step(function: Function, **more: object) -> Function:
    """Compile a function that only kernels call. It must not allocate or return an array.

    Steps do without reference counting, and without the wrappers that let Python call them.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **options, **more)(function))


def inlined(function: Function) -> Function:
    """A step that is so hot that a call would cost more than its work."""
    return step(function, forceinline=True)


def merged(function: Function) -> Function:
    """A step with one caller and many callees. On its own, it would optimise those once more."""
    return step(function, inline="always")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It lets other threads run, and is cached on disk."""
    compiled = numba.njit(error_model="numpy", nogil=True, no_cfunc_wrapper=True)(function)
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(kernel_cache.folder(usual))
    try:
        compiled._cache = _Cache(function)
    except RuntimeError:
        pass  # No folder is writable, so each run compiles.
    finally:
        numba.config.CACHE_DIR = usual
    return cast(Function, compiled)


class _Cache(caching.FunctionCache):
    """A cache only saves time, so a damaged or unwritable one must not end a run."""

    def _index_key(self, *arguments: Any) -> Any:
        """The folder's name has the digest too, but Numba may fall back to `__pycache__`."""
        return *super()._index_key(*arguments), kernel_cache.source_digest()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba's own would first set up its whole compiler, which takes a third of a second.

        Code that is already compiled needs only the runtime, unless it hashes text.
        """
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:  # Unpickling half a file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):  # It reads the index too.
            super().save_overload(*arguments)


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
