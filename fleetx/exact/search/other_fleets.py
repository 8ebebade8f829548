"""The fleets to report beside the best one."""

import numpy as np

from fleetx.exact.search.fleet_search import nearest_fleets
from fleetx.exact.search.kernel.plan_arrays import fleet_of
from fleetx.exact.search.pool import SolutionPool
from fleetx.exact.search.tuning import FLEETS
from fleetx.plan.solution import FleetBounds, OtherFleet


def other_fleets(pool: SolutionPool, bound_of: FleetBounds) -> tuple[OtherFleet, ...]:
    """The cheapest other fleets with a plan, and then the nearest that were tried in vain."""
    assert pool.best
    best = tuple(fleet_of(pool.instance, pool.best.arrays).tolist())
    solved = [fleet for fleet, record in pool.records.items() if record.best and fleet != best]
    nearest = (tuple(fleet.tolist()) for fleet in nearest_fleets(pool))
    tried = [f for f in nearest if f in pool.records and pool.records[f].moves]
    # A fleet that holds one with a plan has not failed: it only has a vehicle to spare.
    tried = [f for f in tried if not any(min(np.subtract(f, s)) >= 0 for s in [best, *solved])]
    fleets = sorted(dict.fromkeys(solved + tried), key=lambda fleet: pool.records[fleet].cost)
    prepared, others = pool.prepared, []
    most = min(FLEETS.other_fleets, FLEETS.priced_customers // len(prepared.services))
    for fleet in fleets[:most]:
        found = pool.records[fleet].best
        cost = prepared.evaluate(pool.plan(found)).total_cost if found else None
        bound = bound_of(np.array(fleet))
        others.append(OtherFleet(dict(zip(prepared.types, fleet, strict=True)), cost, bound))
    return tuple(others)
