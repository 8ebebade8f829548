"""What any method needs before and after it, where a year has seasons."""

from dataclasses import replace

import numpy as np

from fleetx.exact.warm_up import warm_up
from fleetx.plan.solution import Outcome
from fleetx.prepare.estimate import priced_by_stop
from fleetx.prepare.seasons import Seasons
from fleetx.prepare.whole_year import whole_year
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runners.geography import Method, tidied
from fleetx.runtime.progress import Progress


def solve_by_season(
    method: Method, seasons: Seasons, options: Options, progress: Progress
) -> Outcome:
    if options.method != "exact":
        is_steady = len(seasons.parts) == 1 and not seasons.most_rented.any()
        # By the kilometre, the stand-in's costs and bound say nothing certain about the true cost.
        routed = seasons.parts[0].travel.routed
        whole = priced_by_stop(seasons.as_steady().linear()) if is_steady else whole_year(seasons)
        outcome = method(whole, options, progress.aside() if routed else progress)
        outcome = replace(outcome, lower_bound=None) if routed else outcome
    else:
        from fleetx.exact.solve import solve_year

        outcome = solve_year(seasons, options, progress)
    plans = [_in_use(outcome.plan.in_season(part.services.span)) for part in seasons.parts]
    if seasons.problem.has_places:
        _tidy(seasons, plans, options, progress)
    return replace(outcome, plan=seasons.plan_of(plans))


def _in_use(plan: Plan) -> Plan:
    """A season on its own knows nothing of renting."""
    return replace(plan, assignments=tuple(replace(a, rented=False) for a in plan.assignments))


def _tidy(seasons: Seasons, plans: list[Plan], options: Options, progress: Progress) -> None:
    """Each season in turn, with the vehicles that it has, and a share of the time that is left."""
    clock, deadlines = progress.clock, progress.clock.deadlines
    for n, part in enumerate(seasons.parts):
        warm_up(clock, doors=bool(part.travel.days.doors))
        left = (deadlines.compacting - clock.seconds) / (len(plans) - n)
        clock.deadlines = deadlines._replace(compacting=clock.seconds + left)
        solved = part if options.method == "exact" else priced_by_stop(part.linear())
        patterns = [
            plan.indexed(own.problem).pattern
            for own, plan in zip(seasons.parts, plans, strict=True)
        ]
        allowed = seasons.waits.allowed(patterns, [own is part for own in seasons.parts])[n]
        solved = replace(
            solved,
            services=replace(solved.services, allowed=allowed),
            ownership_cost=0 * part.ownership_cost,
            max_count=np.array([[*plans[n].vehicles.values()].count(kind) for kind in part.types]),
        )
        plans[n] = tidied(part, solved, plans[n], options, progress)
    clock.deadlines = deadlines
