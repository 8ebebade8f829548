"""The processes that cases run in. Threads would queue for the interpreter during the proofs."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from loky import BrokenProcessPool, ProcessPoolExecutor
from loky.backend.reduction import dumps

from fleetx.runtime.collector import spare_the_collector
from fleetx.runtime.errors import FleetxError, InputError
from fleetx.runtime.user_code import Function, Role, load, name_of

# loky would take the memory of a large case for a leak, and start the worker anew.
ENVIRONMENT = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}
WATCH_SECONDS = 0.2


@contextmanager
def workers(count: int) -> Iterator[ProcessPoolExecutor]:
    """They end with the block, or with this process. Unlike Python's, they rerun no script."""
    pool = ProcessPoolExecutor(count, initializer=_follow, initargs=(os.getpid(),), env=ENVIRONMENT)
    try:
        with _deaf_to_ctrl_c():
            pool.submit(os.getpid)  # The first job starts them all.
        yield pool
    except BrokenProcessPool:
        raise FleetxError(
            "the process of a case was killed, perhaps for lack of memory. The finished cases are "
            "kept: run the comparison again, with fewer threads"
        ) from None
    finally:
        pool.shutdown(kill_workers=True)


def check_for_workers(given: str | Function, role: Role) -> None:
    """Raise unless a user's function loads, and can be sent to another process."""
    load(given, role)
    try:
        dumps(given)
    except Exception as error:
        raise InputError(
            f"the {role} {name_of(given)} cannot be sent to the cases' processes: {error}. "
            "Save it in a file, and name it as module:function"
        ) from None


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A process that starts meanwhile stays so, even while it loads its libraries."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _follow(parent: int) -> None:
    """A worker that outlived a killed run would write into the folder of the resumed one."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(WATCH_SECONDS)
        os._exit(1)

    spare_the_collector()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
