"""Showing a run's progress."""

import shutil
from typing import TextIO

from fleetx.core.progress import Snapshot
from fleetx.core.solution import relative_gap
from fleetx.report.words import money

# A terminal's line is redrawn this often, in seconds. A log gets a new line less often.
REDRAW, LOG = 0.1, 5.0


class StatusLine:
    def __init__(self, stream: TextIO) -> None:
        self._stream, self._redraws = stream, stream.isatty()
        self._due, self._width = 0.0 if self._redraws else 1.0, 0

    def __call__(self, now: Snapshot, stage: str) -> None:
        if now.seconds < self._due:
            return
        self._due = now.seconds + (REDRAW if self._redraws else LOG)
        parts = [f"{now.seconds:4.0f} s"]
        if now.cost is not None:
            parts.append(f"cost {money(now.cost)}")
        if now.lower_bound is not None:
            parts.append(f"bound {money(now.lower_bound)}")
        if (gap := relative_gap(now.cost, now.lower_bound)) is not None:
            parts.append(f"gap {gap:.2%}")
        line = "  ".join([*parts, stage])
        if self._redraws:
            self._draw(line[: shutil.get_terminal_size().columns - 1])
        else:
            print(line, file=self._stream, flush=True)

    def clear(self) -> None:
        if self._width:
            self._draw("")

    def _draw(self, line: str) -> None:
        print(f"\r{line:<{self._width}}\r", end="", file=self._stream, flush=True)
        self._width = len(line)
