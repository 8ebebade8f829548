"""The fleets to report beside the best one."""

import numpy as np

from fleetx.exact.search.tuning import FLEETS
from fleetx.exact.search.year_pool import Choice, YearPool
from fleetx.plan.solution import FleetBounds, OtherFleet
from fleetx.problem.plan import Plan


def other_fleets(year: YearPool, plan: Plan, bound_of: FleetBounds) -> tuple[OtherFleet, ...]:
    """The cheapest other fleets to own with a plan, and then the nearest tried in vain."""
    seasons = year.seasons
    chosen = seasons.evaluate(plan)
    choices: dict[tuple[int, ...], Choice | None] = {}
    near = [*seasons.best_owned(year.neighbours())]
    for owned in near + [fleet for pool in year.pools for fleet in pool.table.fleets]:
        if choice := year.owning(owned):
            choices[tuple(choice.owned.tolist())] = choice
        elif all(pool.record(owned).moves for pool in year.pools):
            choices[tuple(np.maximum(owned, seasons.least_owned).tolist())] = None
    choices.pop(tuple(chosen.fleet.values()), None)
    fleets = sorted(choices, key=lambda fleet: getattr(choices[fleet], "cost", np.inf))
    most = min(FLEETS.other_fleets, FLEETS.priced_customers // len(plan.assignments))
    others = []
    for fleet in fleets[:most]:
        choice = choices[fleet]
        result = seasons.evaluate(year.plan(choice)) if choice else None
        # A year that leaves someone waiting too long is no plan.
        if result is None or (result.feasible and result.total_cost >= chosen.total_cost):
            named = dict(zip(chosen.fleet, fleet, strict=True))
            cost = result.total_cost if result else None
            others.append(OtherFleet(named, cost, bound_of(np.array(fleet))))
    return tuple(others)
