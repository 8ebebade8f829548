"""Deciding which fleet to anneal next, and for how long.

A move cannot buy or sell a vehicle that serves dozens of customers, so the fleet is searched from
outside. Each return to a fleet doubles the length of its run.
"""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from fleetx.search.annealer import Annealer
from fleetx.search.board import Board, Record
from fleetx.search.instance import Instance
from fleetx.search.layout import empty_layout, fleet_of, refitted

FIRST_RUN_PER_CUSTOMER = 25
# The shares of all moves for the best fleet, for suggested ones, and for the best's neighbours.
SHARES = {"best": 0.5, "suggested": 0.3, "neighbour": 0.2}
LARGEST_SWAP = 3
# The share of a change in ownership cost that is guessed to reach the total.
KEPT_SHARE = 0.3


class Explorer:
    def __init__(self, board: Board, deadline: float) -> None:
        self._board, self._deadline = board, deadline
        self._first_run = FIRST_RUN_PER_CUSTOMER * len(board.instance.demand)
        self._spent = dict.fromkeys(SHARES, 0)
        self._best_run = self._first_run

    def explore(self) -> Iterator[None]:
        """Endless work for one thread. It yields after each small piece."""
        annealer = self._board.new_annealer()
        while True:
            with self._board.lock:
                arm, fleet = self._choose()
                record = self._board.record(fleet)
                moves = max(self._first_run, 2 * record.last_run)
                if arm == "best":
                    moves = self._best_run = max(moves, int(1.5 * self._best_run))
                record.last_run = moves
                record.moves += moves
                self._spent[arm] += moves
            yield from self._run(annealer, arm, fleet, record, moves)
            # Past the deadline a run makes no move, and so has not yielded.
            yield

    def try_neighbours(self, count: int, moves: int) -> Iterator[None]:
        """Give a short run to the fleets nearest the best, to learn what they would cost."""
        board, annealer = self._board, self._board.new_annealer()
        assert board.best
        for fleet in self.nearest_fleets()[:count]:
            if (record := board.record(fleet)).moves < moves:
                record.moves += moves
                yield from board.run(
                    annealer, refitted(board.instance, board.best.layout, fleet), moves, 0.8
                )

    def nearest_fleets(self) -> list[np.ndarray]:
        """The best fleet's neighbours, the closest in ownership cost first."""
        assert self._board.best
        data = self._board.instance
        best = fleet_of(data, self._board.best.layout)
        return sorted(neighbours(data, best), key=lambda f: abs((f - best) @ data.ownership_cost))

    def _choose(self) -> tuple[str, np.ndarray]:
        board = self._board
        if board.best is None:
            # Only max_count can leave a run with no plan, and then the full fleet is the best hope.
            return "suggested", np.minimum(board.instance.max_count, len(board.instance.demand))
        best, bound_of = fleet_of(board.instance, board.best.layout), board.fleet_bounds()
        for arm in sorted(SHARES, key=lambda arm: self._spent[arm] / SHARES[arm]):
            if arm == "best":
                break
            if arm == "suggested":
                promised = [
                    (r.promise, f) for f, r in board.records.items() if r.promise is not None
                ]
                fleets = [np.array(fleet) for _, fleet in sorted(promised)]
            else:
                fleets = sorted(
                    self.nearest_fleets(), key=lambda fleet: self._prospect(fleet, best)
                )
            fleets = [f for f in fleets if (f != best).any() and bound_of(f) < board.cost]
            if fleets:
                effort = np.array([board.record(fleet).moves + self._first_run for fleet in fleets])
                return arm, fleets[int((effort * (2 + np.arange(len(fleets)))).argmin())]
            self._spent[arm] = int(self._spent["best"] * SHARES[arm] / SHARES["best"])
        return "best", best

    def _prospect(self, fleet: np.ndarray, best: np.ndarray) -> float:
        """What a fleet's plan costs; if it has none yet, a guess from what it costs to own."""
        board = self._board
        guess = board.cost + KEPT_SHARE * float((fleet - best) @ board.instance.ownership_cost)
        return board.record(fleet).cost if board.record(fleet).best else guess

    def _run(
        self, annealer: Annealer, arm: str, fleet: np.ndarray, record: Record, moves: int
    ) -> Iterator[None]:
        board, started = self._board, self._board.progress.seconds
        time_left = max(self._deadline - started, 1e-3)
        # A run that would leave too little time for a longer one takes all of the time.
        if arm == "best" and 2.5 * moves > time_left * annealer.moves_per_second:
            moves = int(3 * time_left * annealer.moves_per_second) + 1
        start = record.best or board.best
        layout = (
            refitted(board.instance, start.layout, fleet)
            if start
            else empty_layout(board.instance, fleet)
        )
        heat = 1.0 if moves > 8 * self._first_run else 0.75
        yield from board.run(
            annealer,
            layout,
            moves,
            heat,
            free_fleet=arm == "best" and board.instance.routed,
            urgency=lambda: (board.progress.seconds - started) / time_left,
        )


def neighbours(data: Instance, fleet: np.ndarray) -> list[np.ndarray]:
    """One vehicle more or fewer, or a few of one type swapped for about their capacity in another.

    Fleets that `max_count` forbids, or that could not carry the demand, are left out.
    """
    one = np.eye(len(fleet), dtype=int)
    changes = [*-one, *one]
    for sold, bought in permutations(range(len(fleet)), 2):
        for count in range(1, LARGEST_SWAP + 1):
            even = count * data.capacity[sold] / data.capacity[bought]
            for new in {int(np.floor(even)), int(np.ceil(even))} | ({1} if count == 1 else set()):
                if new and (count == 1 or new < 2 * LARGEST_SWAP):
                    changes.append(new * one[bought] - count * one[sold])
    fleets = fleet + np.unique(changes, axis=0)
    room = fleets @ data.capacity * data.day_count.sum()
    possible = ((fleets >= 0) & (fleets <= data.max_count)).all(axis=1) & (
        room >= data.demand.sum()
    )
    return list(fleets[possible])
