"""For a small problem, the linopy model closes whatever gap the tree leaves."""

import numpy as np

from fleetx.plan.solution import OPTIMALITY_GAP
from fleetx.prepare.seasons import Seasons
from fleetx.prepare.whole_year import whole_year
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.errors import InfeasibleError, NoPlanError, SolverError
from fleetx.runtime.progress import Progress


def close_with_mip(
    seasons: Seasons, plan: Plan | None, bound: float, progress: Progress
) -> tuple[Plan, float] | None:
    """Returns the plan and the bound that then stand, or None if the model gave neither."""
    cost = seasons.evaluate(plan).total_cost if plan else np.inf
    if cost <= bound * (1 + OPTIMALITY_GAP) or progress.clock.must_stop():
        return None
    from fleetx.paper.mip import solve_model
    from fleetx.paper.model.sizing import plain_blueprint

    try:
        whole = whole_year(seasons) if seasons.problem.is_seasonal else seasons.parts[0]
        blueprint = plain_blueprint(whole, plan=plan)
        if not blueprint:
            return None
        outcome = solve_model(blueprint, Options(), progress, progress.clock.must_stop)
    except InfeasibleError:
        raise
    except (SolverError, NoPlanError):
        return None
    parts = [outcome.plan.in_season(part.services.span) for part in seasons.parts]
    return seasons.plan_of(parts), max(bound, outcome.lower_bound or 0)
