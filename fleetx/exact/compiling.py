"""Compiling the search in another process, while this one reads or its user types.

The search is compiled once with doors and once without. Nothing here loads the compiler.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from subprocess import DEVNULL, Popen

from filelock import FileLock, Timeout

from fleetx.runtime import kernel_cache

# What the other process may be asked for.
PLAIN = "plain"
DOORS = "doors"
OTHERS = "all-but-the-search"


class Compiler:
    def __init__(self) -> None:
        self._doors: bool | None = None
        self._process: Popen[bytes] | None = None

    def prepare(self, doors: bool) -> None:
        """Start on this search, and give up the other. It returns at once."""
        if doors != self._doors:
            self.close()
            self._doors = doors
            if not _sign_of(doors).exists() and _can_be_cached():
                self._process = start_compiling(DOORS if doors else PLAIN)

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()


def start_compiling(part: str) -> "Popen[bytes] | None":
    """Whatever that process fails to do, the one that needs it does later."""
    if (os.cpu_count() or 1) > 1 and sys.executable and not getattr(sys, "frozen", False):
        command = [sys.executable, "-P", "-m", "fleetx.exact.warm_up", part]
        paths = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        with suppress(OSError):
            return Popen(command, env=paths, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
    return None


@contextmanager
def in_turn(doors: bool, on_waiting: Callable[[], None]) -> Iterator[None]:
    """The block compiles this search. It first waits for any process that is doing so."""
    sign = _sign_of(doors)
    if sign.exists():
        yield
        return
    lock = FileLock(sign.with_suffix(".lock"))
    with ExitStack() as held:
        with suppress(OSError):
            try:
                held.enter_context(lock.acquire(blocking=False))
            except Timeout:
                on_waiting()
                held.enter_context(lock)
        yield
        with suppress(OSError):
            sign.touch()


def _sign_of(doors: bool) -> Path:
    """A file that says that this search is in the cache."""
    return kernel_cache.folder() / f"{DOORS if doors else PLAIN}.done"


def _can_be_cached() -> bool:
    with suppress(OSError):
        kernel_cache.folder().mkdir(parents=True, exist_ok=True)
    return os.access(kernel_cache.folder(), os.W_OK)
