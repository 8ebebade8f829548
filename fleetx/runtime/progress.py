"""The record of a run's cost and bound."""

import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from fleetx.runtime.clock import Clock


class Snapshot(NamedTuple):
    """The best cost and bound at one moment. Either is None until there is one."""

    seconds: float
    cost: float | None
    lower_bound: float | None


Listener = Callable[[Snapshot, str], None]
"""Called with the state of the run and a few words on what it is doing, from any thread."""


def raised(value: float | None, amount: float) -> float | None:
    return None if value is None else value + amount


class Progress:
    """What a method tells its caller while it runs. Threads may share it."""

    def __init__(self, clock: Clock, listener: Listener | None = None) -> None:
        self.offer: Callable[[Callable[[], Any]], None] = lambda make: None
        """Takes a function that makes the best plan so far, in case the caller wants it."""
        self.clock, self.history = clock, list[Snapshot]()
        self._listener, self._stage, self._lock = listener, "", threading.Lock()

    @property
    def lower_bound(self) -> float | None:
        return self.history[-1].lower_bound if self.history else None

    def aside(self, label: str = "") -> "Progress":
        """For work on a stand-in problem: the same clock and stages, but costs that don't count."""
        lead = f"{label}: " if label else ""
        return Progress(self.clock, lambda _, stage: self.report(stage=lead + stage))

    def on(self, clock: Clock) -> "Progress":
        """For a solve that has a part of the time."""
        return self._relaying(clock, 0)

    def plus(self, amount: float) -> "Progress":
        """For work on a problem in which every plan costs this much less."""
        return self._relaying(self.clock, amount) if amount else self

    def _relaying(self, clock: Clock, amount: float) -> "Progress":
        def relay(now: Snapshot, stage: str) -> None:
            cost, bound = raised(now.cost, amount), raised(now.lower_bound, amount)
            self.report(cost=cost, lower_bound=bound, stage=stage)

        relaying = Progress(clock, relay)
        relaying.offer = self.offer
        return relaying

    def report(
        self, *, cost: float | None = None, lower_bound: float | None = None, stage: str = ""
    ) -> None:
        """Note a feasible plan's cost, a proven bound or a new stage. Worse values are ignored."""
        with self._lock:
            last = self.history[-1] if self.history else Snapshot(0, None, None)
            now = Snapshot(
                self.clock.seconds,
                min((c for c in (last.cost, cost) if c is not None), default=None),
                max((b for b in (last.lower_bound, lower_bound) if b is not None), default=None),
            )
            if now[1:] != last[1:]:
                self.history.append(now)
            self._stage = stage or self._stage
            if self._listener:
                self._listener(now, self._stage)

    def history_ending_at(self, cost: float, bound: float | None) -> tuple[Snapshot, ...]:
        self.report(cost=cost, lower_bound=bound)
        return ending_at(self.history[:-1], Snapshot(self.clock.seconds, cost, bound))


def ending_at(history: Sequence[Snapshot], last: Snapshot) -> tuple[Snapshot, ...]:
    """A history, closed by the checked result. Rounding cannot take an entry past that."""
    _, cost, bound = last
    entries = (
        Snapshot(
            seconds,
            None if its_cost is None or cost is None else max(its_cost, cost),
            None if its_bound is None or bound is None else min(its_bound, bound),
        )
        for seconds, its_cost, its_bound in history
    )
    return (*entries, last)
