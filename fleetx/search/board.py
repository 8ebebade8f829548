"""What the threads of one run share: the best plan, and what is known of each fleet."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from fleetx.core.progress import Progress
from fleetx.search.annealer import Annealer, Found, Scales
from fleetx.search.instance import Instance
from fleetx.search.layout import UNSERVED, Layout, empty_layout, fleet_of

Fleet = tuple[int, ...]
FleetBounds = Callable[[np.ndarray], float]

POLISH_MOVES_PER_CUSTOMER = 10
POLISH_HEAT = 0.4


@dataclass
class Record:
    best: Found | None = None
    promise: float | None = None
    """If the fleet was suggested: the least that it might cost."""
    moves: int = 0
    """The effort spent on it."""
    last_run: int = 0

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else np.inf


class Board:
    def __init__(self, instance: Instance, scales: Scales, progress: Progress, seed: int) -> None:
        self.instance, self.scales, self.progress = instance, scales, progress
        self.best: Found | None = None
        self.records: dict[Fleet, Record] = {}
        self.fleet_bounds: Callable[[], FleetBounds] = lambda: lambda fleet: 0.0
        """Gives a function from a fleet to a cost that its plans cannot go below."""
        self.favourite = int(
            np.where(
                instance.max_count > 0, instance.ownership_cost / instance.capacity, np.inf
            ).argmin()
        )
        """The type to buy when a plan needs one more vehicle."""
        self.idle_moves = 0
        """The effort spent since the best plan was found."""
        self.lock = threading.RLock()
        self._random = np.random.default_rng(seed)
        self._annealer = self.new_annealer()

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else np.inf

    def new_annealer(self) -> Annealer:
        return Annealer(self.instance, self.scales, self._random.spawn(1)[0])

    def record(self, fleet: np.ndarray) -> Record:
        with self.lock:
            return self.records.setdefault(tuple(fleet.tolist()), Record())

    def post(self, found: Found | None) -> None:
        if found is None:
            return
        with self.lock:
            record = self.record(fleet_of(self.instance, found.layout))
            if found.cost < record.cost:
                record.best = found
            if found.cost < self.cost * (1 - 1e-9):
                self.best, self.idle_moves = found, 0
                self.progress.report(cost=found.cost)

    def suggest(self, fleet: np.ndarray, promise: float) -> None:
        if fleet.any():
            record = self.record(fleet)
            record.promise = min(promise, np.inf if record.promise is None else record.promise)

    def post_first_plans(self) -> None:
        """One greedy plan for each vehicle type."""
        nothing = empty_layout(self.instance, 0 * self.instance.max_count)
        for kind in np.argsort(self.instance.ownership_cost / self.instance.capacity):
            if self.instance.max_count[kind] and not (self.best and self.progress.seconds > 1):
                self.post(self._annealer.complete(nothing, kind))

    def post_layout(self, layout: Layout) -> None:
        """Post a layout, mended if need be. For one thread only, like `polish`."""
        self.post(self._annealer.complete(layout, self.favourite))

    def polish(self, layout: Layout) -> Iterator[None]:
        """Turn a nearly finished layout into a plan."""
        if (layout.vehicle != UNSERVED).all():
            self.post_layout(layout)
        moves = POLISH_MOVES_PER_CUSTOMER * len(layout.vehicle)
        yield from self.run(self._annealer, layout, moves, POLISH_HEAT)

    def run(
        self,
        annealer: Annealer,
        layout: Layout,
        moves: int,
        heat: float,
        free_fleet: bool = False,
        urgency: Callable[[], float] = lambda: 0,
    ) -> Iterator[None]:
        """Anneal a layout, and post the plans found on the way and the mended last one."""
        last = yield from annealer.cool(
            layout, moves, heat, self.post, free_fleet=free_fleet, urgency=urgency
        )
        self.post(annealer.complete(last, self.favourite))
        self.idle_moves += moves
