"""Telling how a long piece of routing is going."""

from collections.abc import Callable

Tell = Callable[[str], None]
"""Hears a line for the user, and an empty one at the end."""
WIDTH = 30


def bar(title: str, share: float) -> str:
    share = min(share, 1)
    done = "#" * int(WIDTH * share)
    return f"{title} [{done.ljust(WIDTH, '.')}] {share:.0%}"
