"""Showing a run's progress."""

import shutil
import time
from typing import TextIO

from fleetx.core.progress import Snapshot
from fleetx.core.solution import relative_gap
from fleetx.report.words import money

# A terminal's line is redrawn this often, in seconds. A log gets a new line less often.
REDRAW, LOG = 0.1, 5.0


class StatusLine:
    def __init__(self, stream: TextIO) -> None:
        self._stream, self._redraws = stream, stream.isatty()
        self._due = self._first_due = 0.0 if self._redraws else 1.0
        self._started, self._width = time.perf_counter(), 0

    def reading(self, text: str) -> None:
        """An empty text ends it, and a solve then starts with a clock of its own."""
        if not text:
            self.clear()
            self._due = self._first_due
        elif self._is_due(time.perf_counter() - self._started):
            self._show(text)

    def __call__(self, now: Snapshot, stage: str) -> None:
        if not self._is_due(now.seconds):
            return
        parts = [f"{now.seconds:4.0f} s"]
        if now.cost is not None:
            parts.append(f"cost {money(now.cost)}")
        if now.lower_bound is not None:
            parts.append(f"bound {money(now.lower_bound)}")
        if (gap := relative_gap(now.cost, now.lower_bound)) is not None:
            parts.append(f"gap {gap:.2%}")
        self._show("  ".join([*parts, stage]))

    def clear(self) -> None:
        if self._width:
            self._draw("")

    def _is_due(self, seconds: float) -> bool:
        if is_due := seconds >= self._due:
            self._due = seconds + (REDRAW if self._redraws else LOG)
        return is_due

    def _show(self, line: str) -> None:
        if self._redraws:
            self._draw(line[: shutil.get_terminal_size().columns - 1])
        else:
            print(line, file=self._stream, flush=True)

    def _draw(self, line: str) -> None:
        print(f"\r{line:<{self._width}}\r", end="", file=self._stream, flush=True)
        self._width = len(line)
