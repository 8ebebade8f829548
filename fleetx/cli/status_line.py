"""Showing a run's progress."""

import time
from typing import TextIO

from rich.console import Console
from rich.live import Live
from rich.text import Text

from fleetx.plan.solution import relative_gap
from fleetx.report.words import gap_words, money
from fleetx.runtime.progress import Snapshot

# In seconds: when a log gets its first line, and how far apart the others are.
FIRST_LOG = 1.0
LOG = 5.0


class StatusLine:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._due = time.perf_counter() + FIRST_LOG
        self._live = Live(console=Console(file=stream), transient=True, redirect_stdout=False)

    def __call__(self, now: Snapshot, stage: str) -> None:
        parts = [f"{now.seconds:4.0f} s"]
        if now.cost is not None:
            parts.append(f"cost {money(now.cost)}")
        if now.lower_bound is not None:
            parts.append(f"bound {money(now.lower_bound)}")
        if (gap := relative_gap(now.cost, now.lower_bound)) is not None:
            parts.append(f"gap {gap_words(gap)}")
        self.show("  ".join([*parts, stage]))

    def show(self, line: str) -> None:
        """An empty line clears it."""
        if not line:
            self._live.stop()
            self._due = time.perf_counter() + FIRST_LOG
        elif self._live.console.is_interactive:
            self._live.update(Text(line, no_wrap=True, overflow="ellipsis"))
            self._live.start(refresh=True)
        elif time.perf_counter() >= self._due:
            self._due = time.perf_counter() + LOG
            print(line, file=self._stream, flush=True)
