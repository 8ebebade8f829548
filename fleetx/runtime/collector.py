"""Python's garbage collector, in a process that is all ours."""

import atexit
import gc


def spare_the_collector() -> None:
    """Looking for cycles among the libraries' objects took a second, and as long again at exit."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
