"""Compiling kernels with Numba, once for each version of their source.

The options and the cache here, and the type in `reference.py`, are private to Numba, so
pyproject.toml bounds its version. docs/architecture.md says what each of them gives.
"""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event
from numba.core.runtime import rtsys
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

_COMPILED = re.compile(rb"@step|@inlined|@merged|@kernel|NamedTuple|numba")
_ENGINE = ("exact", "prepare", "problem", "runtime")
_IMPORT = re.compile(rb"from fleetx\.([\w.]+) import (\([^)]*\)|.*)")
_CONSTANT = re.compile(rb"\b[A-Z][A-Z_0-9]+\b")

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
    numba.config.CACHE_DIR = str(Path(usual or user_cache_path("fleetx")) / _source_digest())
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
        return *super()._index_key(*arguments), _source_digest()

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


@cache
def _source_digest() -> str:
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
