"""The further steps of the exact method for a year of seasons."""

from dataclasses import replace

import numpy as np

from fleetx.exact.bounds.branch_and_price.year_prover import YearProof
from fleetx.exact.schedule import still_moves
from fleetx.exact.search.fleet_search import neighbours_of
from fleetx.exact.search.tuning import FLEETS
from fleetx.exact.search.year_pool import YearPool
from fleetx.plan.solution import OPTIMALITY_GAP, OtherFleet
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.seasons import Seasons
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.errors import InfeasibleError, NoPlanError, SolverError
from fleetx.runtime.progress import Progress


def trace(part: Prepared) -> Prepared:
    """A season's search leaves the vehicles' cost to the year. A trace keeps their order."""
    return replace(part, ownership_cost=1e-12 * part.ownership_cost)


def stands_still(year: YearPool) -> bool:
    return year.idle_moves > sum(still_moves(len(part.services)) for part in year.seasons.parts)


def closed_by_mip(
    seasons: Seasons, plan: Plan | None, bound: float, progress: Progress
) -> tuple[Plan | None, float]:
    """The linopy model closes whatever gap is left."""
    cost = seasons.evaluate(plan).total_cost if plan else np.inf
    if cost <= bound * (1 + OPTIMALITY_GAP) or any(part.travel.days.keys for part in seasons.parts):
        return plan, bound
    from fleetx.paper.mip import solve_model
    from fleetx.paper.model.blueprint import Blueprint
    from fleetx.prepare.whole_year import whole_year

    try:
        blueprint = Blueprint(whole_year(seasons), known_plan=plan)
        outcome = solve_model(blueprint, Options(), progress, progress.clock.must_stop)
    except InfeasibleError:
        raise
    except (SolverError, NoPlanError):
        return plan, bound
    parts = [outcome.plan.in_season(part.services.span) for part in seasons.parts]
    return seasons.plan_of(parts), max(bound, outcome.lower_bound or 0)


def other_fleets(year: YearPool, plan: Plan, prover: YearProof) -> tuple[OtherFleet, ...]:
    """What the nearest other fleets to own would cost, with the seasons' plans that are known."""
    seasons, others = year.seasons, list[OtherFleet]()
    if not year.best:
        return ()
    types, chosen = seasons.parts[0].types, seasons.evaluate(plan)
    # Rented vehicles may carry any part of the demand.
    to_own = year.pools[0].instance._replace(demand=np.zeros(1), max_count=seasons.most_owned)
    near = map(year.owning, neighbours_of(to_own, year.best.owned))
    choices = {tuple(choice.owned): choice for choice in near if choice}
    choices.pop(tuple(chosen.fleet.values()), None)
    most = min(FLEETS.other_fleets, FLEETS.priced_customers // len(plan.assignments))
    for choice in sorted(choices.values(), key=lambda choice: choice.cost)[:most]:
        result = seasons.evaluate(seasons.plan_of(year.plans(choice)))
        if result.feasible and (cost := result.total_cost) >= chosen.total_cost:
            fleet = dict(zip(types, choice.owned.tolist(), strict=True))
            others.append(OtherFleet(fleet, cost, prover.bound_owning(choice.owned)))
    return tuple(others)
