"""The fleets to report beside the best one."""

import numpy as np

from fleetx.exact.search.fleet_search import nearest_fleets, neighbours_of
from fleetx.exact.search.kernel.plan_arrays import fleet_of
from fleetx.exact.search.pool import SolutionPool
from fleetx.exact.search.tuning import FLEETS
from fleetx.exact.search.year_pool import Choice, YearPool
from fleetx.plan.solution import FleetBounds, OtherFleet
from fleetx.problem.plan import Plan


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
    for fleet in fleets[: _most_to_report(len(prepared.services))]:
        found = pool.records[fleet].best
        cost = prepared.evaluate(pool.plan(found)).total_cost if found else None
        bound = bound_of(np.array(fleet))
        others.append(OtherFleet(dict(zip(prepared.types, fleet, strict=True)), cost, bound))
    return tuple(others)


def other_owned_fleets(year: YearPool, plan: Plan, bound_of: FleetBounds) -> tuple[OtherFleet, ...]:
    """What the nearest other fleets to own would cost, with the seasons' plans that are known."""
    seasons, chosen, others = year.seasons, year.seasons.evaluate(plan), []
    rivals = [c for c in _nearest_years(year) if [*c.owned] != [*chosen.fleet.values()]]
    for choice in rivals[: _most_to_report(len(plan.assignments))]:
        result = seasons.evaluate(seasons.plan_of(year.plans(choice)))
        if result.feasible and result.total_cost >= chosen.total_cost:
            fleet = dict(zip(chosen.fleet, choice.owned.tolist(), strict=True))
            others.append(OtherFleet(fleet, result.total_cost, bound_of(choice.owned)))
    return tuple(others)


def _nearest_years(year: YearPool) -> list[Choice]:
    """The best year with each neighbour of the best fleet to own, the cheapest first."""
    # Rented vehicles may carry any part of the demand.
    to_own = year.pools[0].instance._replace(demand=np.zeros(1), max_count=year.seasons.most_owned)
    near = map(year.owning, neighbours_of(to_own, year.best.owned) if year.best else ())
    choices = {tuple(choice.owned): choice for choice in near if choice}
    return sorted(choices.values(), key=lambda choice: choice.cost)


def _most_to_report(customers: int) -> int:
    return min(FLEETS.other_fleets, FLEETS.priced_customers // customers)
