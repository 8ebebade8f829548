"""From the board to what the method returns."""

import numpy as np

from fleetx.core.costing import evaluate
from fleetx.core.problem import Problem
from fleetx.core.solution import OtherFleet
from fleetx.search.board import Board, FleetBounds
from fleetx.search.fleet_search import Explorer
from fleetx.search.layout import fleet_of, plan_of

OTHER_FLEETS = 5
# Pricing a plan of thousands of customers takes a good part of a second.
PRICED_CUSTOMERS = 20_000


def other_fleets(
    problem: Problem, board: Board, explorer: Explorer, bound_of: FleetBounds | None
) -> tuple[OtherFleet, ...]:
    """The cheapest other fleets with a plan, and then the nearest that were tried in vain."""
    assert board.best
    best = tuple(fleet_of(board.instance, board.best.layout).tolist())
    solved = [fleet for fleet, record in board.records.items() if record.best and fleet != best]
    nearest = (tuple(fleet.tolist()) for fleet in explorer.nearest_fleets())
    tried = [f for f in nearest if f in board.records and board.records[f].moves]
    # A fleet that holds one with a plan has not failed: it only has a vehicle to spare.
    tried = [f for f in tried if not any(min(np.subtract(f, s)) >= 0 for s in [best, *solved])]
    fleets = sorted(dict.fromkeys(solved + tried), key=lambda fleet: board.records[fleet].cost)
    names = [kind.name for kind in problem.vehicle_types]
    others = []
    for fleet in fleets[: min(OTHER_FLEETS, PRICED_CUSTOMERS // len(problem.customers))]:
        found, cost, bound = board.records[fleet].best, None, None
        if found:
            cost = evaluate(problem, plan_of(problem, board.instance, found.layout)).total_cost
        if bound_of:
            bound = min(bound_of(np.array(fleet)), np.inf if cost is None else cost)
        others.append(OtherFleet(dict(zip(names, fleet, strict=True)), cost, bound))
    return tuple(others)
