"""Running jobs side by side. A job is an iterator that yields after each small piece of work."""

import math
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import chain
from typing import TypeVar

Job = Iterator[None]
Step = TypeVar("Step")
Relayed = TypeVar("Relayed")
Result = TypeVar("Result")


def run_jobs(jobs: list[Job], is_done: Callable[[], bool], tick: Callable[[], None]) -> None:
    """Give each job a thread until `is_done`. This thread calls `tick`, and so hears Ctrl-C."""
    failed = threading.Event()

    def work(job: Job) -> None:
        try:
            for _ in job:
                if failed.is_set() or is_done():
                    return
        except BaseException:
            failed.set()
            raise

    with ThreadPoolExecutor(len(jobs)) as pool:
        running = [pool.submit(work, job) for job in jobs]
        try:
            while wait(running, timeout=0.1).not_done:
                tick()
        finally:
            failed.set()
    for future in running:
        future.result()


def relayed(
    steps: Generator[Step, None, Result], change: Callable[[Step], Relayed]
) -> Generator[Relayed, None, Result]:
    """Like `map`, but the generator's result is kept."""
    while True:
        try:
            step = next(steps)
        except StopIteration as end:
            return end.value
        yield change(step)


class Timed(Job):
    """A job that counts its own seconds, and ends once it has had so many."""

    def __init__(self, job: Job, seconds: float = math.inf) -> None:
        self._job, self._limit, self.seconds, self.has_ended = job, seconds, 0.0, False

    def __next__(self) -> None:
        started = time.perf_counter()
        self.has_ended = self.seconds >= self._limit or next(self._job, self) is self
        self.seconds += time.perf_counter() - started
        if self.has_ended:
            raise StopIteration


def beside(proof: Job, searches: list[Job], share: float) -> list[Job]:
    """The first thread proves and then searches. If it is the only one, it takes turns."""
    first = proof if len(searches) > 1 else taking_turns(proof, searches[0], share)
    return [chain(first, searches[0]), *searches[1:]]


def taking_turns(first: Job, second: Job, share: float) -> Job:
    """Give the first job this share of the time, until either ends."""
    lead = 0.0
    while True:
        job, weight = (first, 1 - share) if lead <= 0 else (second, -share)
        started = time.perf_counter()
        try:
            next(job)
        except StopIteration:
            return
        lead += weight * (time.perf_counter() - started)
        yield
